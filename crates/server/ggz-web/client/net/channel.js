// A game's own bytes, which travel inside the lobby's connection.

const MOST_BYTES_AT_ONCE = 16 * 1024;

/** Numbers are used in turn, so that the last bytes of one table are not taken for the next one's. */
let lastNumber = 0;

export class Channel {
  #link;
  #number = (lastNumber = (lastNumber + 1) % 256);
  #isOpen = true;
  /** @type {Uint8Array[]} The game's first bytes can overtake the lobby's word that we are seated. */
  #early = [];
  /** @type {(bytes: Uint8Array) => void} */
  #onBytes = (bytes) => this.#early.push(bytes);
  #onClose = () => {};

  /**
   * Opens the channel for the next table. The server needs no time for that.
   * @param {import("./link.js").Link} link
   */
  constructor(link) {
    this.#link = link;
    link.channels.set(this.#number, (bytes) => this.#receive(bytes));
    link.send("open_channel", this.#number);
  }

  /**
   * @param {(bytes: Uint8Array) => void} onBytes
   * @param {() => void} onClose
   */
  listen(onBytes, onClose) {
    this.#onBytes = onBytes;
    this.#onClose = onClose;
    this.#early.splice(0).forEach(onBytes);
    if (!this.#isOpen) onClose();
  }

  /** @param {Uint8Array} bytes */
  send(bytes) {
    for (let start = 0; start < bytes.length; start += MOST_BYTES_AT_ONCE) {
      this.#write(bytes.subarray(start, start + MOST_BYTES_AT_ONCE));
    }
  }

  close() {
    this.#write(new Uint8Array());
    this.#forget();
  }

  /** @param {Uint8Array} bytes none of which closes the channel */
  #write(bytes) {
    if (this.#isOpen) this.#link.write(Uint8Array.of(this.#number, ...bytes));
  }

  /** @param {Uint8Array} bytes */
  #receive(bytes) {
    if (bytes.length > 0) return this.#onBytes(bytes);
    this.#forget();
    this.#onClose();
  }

  #forget() {
    if (this.#isOpen) this.#link.channels.delete(this.#number);
    this.#isOpen = false;
  }
}
