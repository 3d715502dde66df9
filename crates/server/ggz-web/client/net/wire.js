// The values and framings of the games' protocols.

/** More bytes are needed than have arrived. */
export class Incomplete extends Error {}

export class Reader {
  offset = 0;
  #bytes;

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.#bytes = bytes;
  }

  get remaining() {
    return this.#bytes.length - this.offset;
  }

  /** @param {number} length */
  bytes(length) {
    if (length < 0) throw new RangeError("a length is negative");
    if (length > this.remaining) throw new Incomplete();
    this.offset += length;
    return this.#bytes.subarray(this.offset - length, this.offset);
  }

  char() {
    return (this.bytes(1)[0] << 24) >> 24;
  }

  /** @param {number} length */
  chars(length) {
    return [...new Int8Array(this.bytes(length))];
  }

  int() {
    return this.bytes(4).reduce((value, byte) => (value << 8) | byte, 0);
  }

  string() {
    return new TextDecoder().decode(this.bytes(this.int()).subarray(0, -1));
  }

  line() {
    const end = this.#bytes.indexOf(0x0a, this.offset);
    if (end < 0) throw new Incomplete();
    return new TextDecoder().decode(this.bytes(end + 1 - this.offset));
  }

  /** A reader for one message that comes after its length. */
  packet() {
    const [high, low] = this.bytes(2);
    return new Reader(this.bytes(((high << 8) | low) - 2));
  }

  /**
   * @template Item
   * @param {() => Item} item
   * @param {number} length which by default is read first
   */
  list(item, length = this.int()) {
    if (length > this.remaining) throw new Incomplete();
    return Array.from({ length }, item);
  }

  /**
   * @template Item
   * @param {() => Item} item
   */
  untilEnd(item) {
    const items = [];
    while (this.remaining > 0) items.push(item());
    return items;
  }
}

/** @param {number} value */
export const int = (value) => [value >> 24, value >> 16, value >> 8, value];

/** @param {...(number | number[])} parts chars, and the bytes of larger values */
export const bare = (...parts) => Uint8Array.from(parts.flat());

/** @param {...(number | number[])} parts */
export function packet(...parts) {
  const length = parts.flat().length + 2;
  return bare(length >> 8, length, ...parts);
}

/** @param {unknown} value */
export const jsonLine = (value) => new TextEncoder().encode(`${JSON.stringify(value)}\n`);
