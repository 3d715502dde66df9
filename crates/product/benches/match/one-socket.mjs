// The steps of the web client, for the peers' benchmark: one WebSocket with the channel inside it, and an overview.

import { once } from "node:events";
import { createRequire } from "node:module";

// Not imported, since the type checker runs where it is not installed.
const WebSocket = createRequire(import.meta.url)("ws");

const [ROOM, GAME, CHANNEL] = [1, 0, 0];
const [SEAT, MOVE, GAME_OVER, YOUR_TURN] = [0, 2, 3, 4];
const DRAW = 2;
let guests = 0;

/** A player, who keeps the last notice of each type and all of the game's bytes. */
class Player {
  bytes = Buffer.alloc(0);
  /** @type {Map<string, any>} */
  notices = new Map();
  /** @type {Set<() => void>} */
  #waiting = new Set();
  /** @type {Error | undefined} */
  #error;

  /** @param {string} host */
  constructor(host) {
    this.socket = new WebSocket(`ws://${host}/ws`, { perMessageDeflate: false });
    this.socket.on("error", (/** @type {Error} */ error) => this.#note(error));
    this.socket.on("close", () => this.#note(new Error("ggzd closed a connection")));
    this.socket.on("message", (/** @type {Buffer} */ message, /** @type {boolean} */ isBinary) => {
      if (isBinary) this.bytes = Buffer.concat([this.bytes, message.subarray(1)]);
      else this.#hear(JSON.parse(message.toString()));
      this.#note();
    });
  }

  /** @type {(type: string, data?: unknown) => void} */
  send(type, data) {
    this.socket.send(JSON.stringify({ type, data }));
  }

  /**
   * Gives the first truthy value of `test`.
   * @param {() => any} test
   */
  until(test) {
    return new Promise((resolve, reject) => {
      const check = () => {
        const value = test();
        if (!value && !this.#error) return;
        this.#waiting.delete(check);
        if (value) resolve(value);
        else reject(this.#error);
      };
      this.#waiting.add(check);
      check();
    });
  }

  /**
   * Waits for a Tic-Tac-Toe packet: its length in two bytes, a code in four, and then its parts.
   * @type {(code: number, test?: (parts: Buffer) => boolean) => Promise<unknown>}
   */
  packet(code, test = () => true) {
    return this.until(() => {
      const { bytes } = this;
      for (let at = 0, end; at + 2 <= bytes.length && (end = at + bytes.readUInt16BE(at)) <= bytes.length; at = end) {
        if (bytes.readInt32BE(at + 2) === code && test(bytes.subarray(at + 6, end))) return true;
      }
    });
  }

  async leave() {
    this.send("leave", { force: true });
    await this.until(() => this.notices.get("left"));
    this.socket.close();
    await once(this.socket, "close");
  }

  /** @param {{type: string, data: any}} notice */
  #hear({ type, data }) {
    if (type === "ping") this.send("pong");
    else if (type === "result" && data.code !== "ok") this.#note(new Error(`ggzd refused: ${JSON.stringify(data)}`));
    else this.notices.set(type, data);
  }

  /** @param {Error} [error] */
  #note(error) {
    this.#error ??= error;
    for (const check of this.#waiting) check();
  }
}

/**
 * Asks for everything at once, since the server answers in order.
 * @type {(host: string, request: string, data: unknown) => Promise<Player>}
 */
async function seat(host, request, data) {
  const player = new Player(host);
  await once(player.socket, "open");
  player.send("overview");
  player.send("login", { kind: "guest", name: `p${guests++}` });
  player.send("enter", ROOM);
  player.send("open_channel", CHANNEL);
  player.send(request, data);
  await player.until(() => player.notices.get("joined"));
  return player;
}

/** @param {string} host */
async function table(host) {
  const first = await seat(host, "launch", { game: GAME, seats: [{ type: "open" }, { type: "open" }] });
  const second = await seat(host, "join", { table: first.notices.get("joined").table });
  return { players: [first, second], close: () => second.leave().then(() => first.leave()) };
}

/** @param {string} host */
export async function open(host) {
  const { players, close } = await table(host);
  await Promise.all([players[0].packet(YOUR_TURN), players[1].packet(SEAT)]);
  return {
    /** @type {(mover: number, cell: number) => Promise<unknown>} */
    move(mover, cell) {
      players[mover].socket.send(Buffer.from([CHANNEL, 0, 10, 0, 0, 0, 0, 0, 0, 0, cell]));
      return players[1 - mover].packet(MOVE, (parts) => parts.readInt32BE(4) === cell);
    },
    drawn: () => Promise.all(players.map((player) => player.packet(GAME_OVER, ([end]) => end === DRAW))),
    close,
  };
}

/**
 * A table of a `json-1` game, which is not played.
 * @param {string} host
 */
export async function openJson(host) {
  const { players, close } = await table(host);
  await Promise.all(players.map((player) => player.until(() => /"turn": ?0.*\n/.test(player.bytes.toString()))));
  return { close };
}
