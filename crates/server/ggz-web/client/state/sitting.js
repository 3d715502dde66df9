// One stay at a table: its people, its channel, and the board that shows its game.

import { Feed } from "../games/feed.js";
import { boardFor } from "../games/index.js";
import { isFilled, nameOn } from "./seats.js";
import { changed, state } from "./store.js";

/** @import { Channel } from "../net/channel.js" */
/** @import { Game, LeaveReason, Room, Seat, Table, TableEvent } from "../net/messages.js" */

/** The lobby and the channel each tell of a table's end, and either can be first by this much. */
const OTHER_WORD_MS = 1500;

export class Sitting {
  /** Whether the server has us at the table. The last position stays on show afterwards. */
  isAtTable = true;
  isSuspended = false;
  /** @type {Seat[]} Who last had each seat, so that a result can name someone who has gone. */
  lineUp = [];

  #channel;
  #feed;
  #ending = "";
  /** @type {string | null} Who has lost the match by not coming back. */
  #forfeiter = null;
  #isChannelOpen = true;
  #timer = 0;

  /** @param {{room: Room, game: Game, table: Table, seat: number | null, isHost: boolean, channel: Channel}} parts */
  constructor({ room, game, table, seat, isHost, channel }) {
    this.room = room;
    this.game = game;
    this.table = table;
    this.seat = seat;
    this.isHost = isHost;
    this.address = { room: room.plain_name, table: table.id, inviter: state.name };
    this.id = performance.now();
    this.follow(table);
    this.#channel = channel;
    this.board = boardFor(this);
    this.#feed = new Feed(this.board);
    channel.listen(
      (bytes) => this.#feed.add(bytes),
      () => this.#onChannelClosed(),
    );
  }

  get isFull() {
    return this.table.seats.every(isFilled);
  }

  /** Whether leaving would break off a game. */
  get isInPlay() {
    return this.isAtTable && this.seat !== null && this.table.state === "playing" && !this.board.winners;
  }

  get names() {
    return this.lineUp.map((_, seat) => this.name(seat));
  }

  /** Why the game cannot go on, once all of its moves have been shown. */
  get ending() {
    if (this.#feed.hasFailed) return "The game sent something that this page cannot read.";
    return this.#isChannelOpen || this.#feed.isPaused ? "" : this.#ending;
  }

  /** @param {number} seat */
  name(seat) {
    return this.lineUp[seat] ? nameOn(this.lineUp, seat) : "";
  }

  /** @param {Uint8Array} bytes */
  send(bytes) {
    this.#channel.send(bytes);
    changed();
  }

  /** @param {Table | undefined} table as the room's list has it now */
  follow(table) {
    // A closing table is emptied, which is no news to those who sat at it.
    if (!table || table.state === "done" || !this.isAtTable) return;
    this.table = structuredClone(table);
    this.lineUp = table.seats.map((seat, number) =>
      isFilled(seat) ? seat : (this.lineUp[number] ?? { type: "open" }),
    );
  }

  /** @param {TableEvent} event */
  hear({ type, data }) {
    if (type === "forfeited") this.#forfeiter = data.name;
  }

  /** @param {LeaveReason} reason */
  end(reason) {
    this.isAtTable = false;
    if (reason.type === "boot") this.#ending = `${reason.data} removed you from the table.`;
    else if (reason.type === "game_error") this.#ending = "The game stopped because of a fault.";
    else if (this.#forfeiter) this.#ending = `${this.#forfeiter} has not come back, and forfeits.`;
    else if (reason.type === "game_over") this.#ending = "The table has closed.";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#onChannelClosed(), OTHER_WORD_MS);
  }

  /** Lets go of the channel. What is on the board stays. */
  suspend() {
    this.isAtTable = false;
    this.isSuspended = true;
    clearTimeout(this.#timer);
    this.#channel.close();
    this.board.stop?.();
  }

  #onChannelClosed() {
    this.#isChannelOpen = false;
    // Only a new session gets a new channel without giving up the seat.
    if (this.isAtTable) this.#timer = setTimeout(() => state.link?.close(), OTHER_WORD_MS);
    changed();
  }
}
