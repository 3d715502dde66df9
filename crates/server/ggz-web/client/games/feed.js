// Gives a board the game's bytes, one message at a time and slowly enough to follow. The servers
// never pause, so three bots' cards and the next trick arrive in the same instant.

import { Incomplete, Reader } from "../net/wire.js";
import { savedPace } from "../state/storage.js";
import { changed } from "../state/store.js";

/** A spectator of faster players is this far behind at most, which is about one hand of cards. */
const MOST_BYTES_BEHIND = 6144;

export class Feed {
  isPaused = false;
  hasFailed = false;
  #board;
  #unread = new Uint8Array();

  /** @param {import("./index.js").Board} board */
  constructor(board) {
    this.#board = board;
  }

  /** @param {Uint8Array} bytes */
  add(bytes) {
    if (this.hasFailed) return;
    const joined = new Uint8Array(this.#unread.length + bytes.length);
    joined.set(this.#unread);
    joined.set(bytes, this.#unread.length);
    this.#unread = joined;
    if (!this.isPaused) this.#run();
  }

  #run() {
    let pause = 0;
    try {
      while (this.#unread.length > 0 && pause === 0) {
        const input = new Reader(this.#unread);
        const wanted = this.#board.take(input) ?? 0;
        this.#unread = this.#unread.subarray(input.offset);
        const isHurried = document.hidden || this.#unread.length > MOST_BYTES_BEHIND;
        pause = isHurried ? 0 : wanted * (savedPace.get() ?? 1);
      }
    } catch (error) {
      this.hasFailed = !(error instanceof Incomplete);
      if (this.hasFailed) console.warn(error);
    }
    this.isPaused = pause > 0;
    if (this.isPaused) setTimeout(() => this.#run(), pause);
    changed();
  }
}
