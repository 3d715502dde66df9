// One stay at a table: its people, its channel, and the board that shows its game.

import { Feed } from "../games/feed.js";
import { boardFor } from "../games/index.js";
import { listed } from "../words.js";
import { isFilled, nameOn } from "./seats.js";
import { changed, state } from "./store.js";

/** @import { Channel } from "../net/channel.js" */
/** @import { Game, LeaveReason, LeavingCost, Room, Seat, Table, TableEvent } from "../net/messages.js" */

/** The lobby and the channel each tell of a table's end, and either can be first by this much. */
const OTHER_WORD_MS = 1500;

export class Sitting {
  /** Whether the server has us at the table. The last position stays on show afterwards. */
  isAtTable = true;
  isSuspended = false;
  isLeaving = false;
  /** @type {Seat[]} Who last had each seat, so that a result can name someone who has gone. */
  lineUp = [];
  /** @type {boolean | null} Whether the match is rated, if the server has told of one. */
  isRated = null;
  /** @type {LeavingCost | null} What leaving would cost, if the server has said. */
  leavingCost = null;

  #channel;
  #feed;
  #ending = "";
  /** @type {string[]} Who has lost the match by going. */
  #forfeiters = [];
  #isAborted = false;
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
    if (!this.isAtTable || this.seat === null || this.board.winners) return false;
    return this.leavingCost ? this.leavingCost !== "nothing" : this.table.state === "playing";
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
    if (type === "host") this.isHost = data.name === state.name;
    else if (type === "match_under_way") this.isRated = data.rated;
    else if (type === "leaving_cost") this.leavingCost = data.cost;
    else if (type === "forfeited") this.#forfeiters.push(data.name);
    else if (type === "match_over" || type === "match_aborted") {
      this.leavingCost = "nothing";
      this.#isAborted = type === "match_aborted";
    }
  }

  /** @param {LeaveReason} reason */
  end(reason) {
    this.isAtTable = false;
    if (reason.type === "boot") this.#ending = `${reason.data} removed you from the table.`;
    else if (reason.type === "game_error") this.#ending = "The game stopped because of a fault.";
    else if (this.#forfeiters.length === 1) this.#ending = `${this.#forfeiters[0]} has gone, and forfeits.`;
    else if (this.#forfeiters.length > 1) this.#ending = `${listed(this.#forfeiters)} have gone, and forfeit.`;
    else if (this.#isAborted) this.#ending = "The match has ended with no result.";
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
