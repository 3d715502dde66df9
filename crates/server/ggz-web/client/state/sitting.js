// One stay at a table: its people, its channel, and the board that shows its game.

import { Feed } from "../games/feed.js";
import { boardFor } from "../games/index.js";
import { Panel } from "../games/panel.js";
import { listed } from "../words.js";
import { showAddress } from "./address.js";
import { isAwaited, isFilled, nameOn } from "./seats.js";
import { changed, state } from "./store.js";

/** @import { Channel } from "../net/channel.js" */
/** @import { Game, LeaveReason, LeavingCost, OwnTable, Room, Seat, StoredMatch, Table, TableEvent } from "../net/messages.js" */

/** The lobby and the channel each tell of a table's end, and either can be first by this much. */
const OTHER_WORD_MS = 1500;
const LINES_NARRATED = 8;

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
  /** @type {Record<string, string>} What the launcher has chosen. */
  options = {};
  /** @type {StoredMatch | null} The last match, once the server has stored it. */
  recorded = null;
  /** @type {{id: number, text: string}[]} The last moves in words, for a screen reader. */
  narration = [];
  hasMovedElsewhere = false;

  #channel;
  #feed;
  #ending = "";
  /** @type {string[]} Who has lost the match by going. */
  #forfeiters = [];
  #isAborted = false;
  #isUnderWay = false;
  #decliner = "";
  #isChannelOpen = true;
  #timer = 0;

  /** @param {{room: Room, game: Game, table: Table, seat: number | null, isHost: boolean, channel: Channel}} parts */
  constructor({ room, game, table, seat, isHost, channel }) {
    this.room = room;
    this.game = game;
    this.table = table;
    this.seat = seat;
    this.isHost = isHost;
    /** @type {import("./address.js").Address} */
    this.address = { room: room.plain_name, table: table.id, inviter: state.name };
    this.id = performance.now();
    this.follow(table);
    this.#channel = channel;
    this.panel = new Panel(this);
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

  /** Whether a match is under way whose players go away between moves, which is when that costs nothing. */
  get isSlow() {
    return this.#isUnderWay && this.leavingCost === "nothing";
  }

  /** Whether moves can be made. */
  get isRunning() {
    return this.isFull || this.isSlow;
  }

  get isOurTurn() {
    const { board, seat } = this;
    return this.isAtTable && this.isRunning && !board.winners && seat !== null && board.turn === seat;
  }

  /** Whether leaving would break off a game. */
  get isInPlay() {
    if (!this.isAtTable || this.seat === null || this.board.winners) return false;
    return this.leavingCost ? this.leavingCost !== "nothing" : this.table.state === "playing";
  }

  get names() {
    return this.lineUp.map((_, seat) => nameOn(this.lineUp, seat));
  }

  /** Why the game cannot go on, once all of its moves have been shown. */
  get ending() {
    if (this.#feed.hasFailed) return "The game sent something that this page cannot read.";
    return this.#isChannelOpen || this.#feed.isPaused ? "" : this.#ending;
  }

  /** @param {number} seat */
  name(seat) {
    return (this.lineUp[seat] && (nameOn(this.lineUp, seat) || nameOn(this.table.seats, seat))) ?? "";
  }

  /**
   * @param {number} seat
   * @param {string} deed such as "played c4"
   */
  narrate(seat, deed) {
    const id = (this.narration.at(-1)?.id ?? 0) + 1;
    const text = `${seat === this.seat ? "You" : this.name(seat)} ${deed}.`;
    this.narration = [...this.narration.slice(1 - LINES_NARRATED), { id, text }];
  }

  /** @param {OwnTable[]} ownTables */
  findAmong(ownTables) {
    const own = ownTables.find(({ room, table }) => room === this.room.id && table === this.table.id);
    if (own && this.isAtTable) this.options = own.options;
  }

  /**
   * Takes a stored match for this table's, and says whether it did.
   * @param {StoredMatch} match
   */
  claim(match) {
    const hasPlayed = (/** @type {Seat} */ seat) =>
      seat.type !== "player" || match.players.some(({ name }) => name === seat.data);
    const isOurs = match.game === this.game.name && !this.recorded && !this.isSlow && this.lineUp.every(hasPlayed);
    if (isOurs) this.recorded = match;
    return isOurs;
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
    const present = table.seats.filter((seat) => seat.type === "player").map((seat) => seat.data);
    this.lineUp = table.seats.map((seat, number) => {
      if (isFilled(seat)) return seat;
      if (isAwaited(seat) && this.isSlow) return { ...seat, type: "player" };
      // Whoever has changed seats has not left.
      const last = this.lineUp[number];
      return last && !present.includes(last.data) ? last : { type: "open" };
    });
    if (this.seat !== null && present.includes(state.name)) {
      this.seat = table.seats.findIndex((seat) => seat.type === "player" && seat.data === state.name);
    }
  }

  /** @param {TableEvent} event */
  hear({ type, data }) {
    if (type === "host") this.isHost = data.name === state.name;
    else if (type === "match_under_way") {
      [this.isRated, this.#isUnderWay, this.recorded] = [data.rated, true, null];
      this.leavingCost = null;
    } else if (type === "leaving_cost") {
      this.leavingCost = data.cost;
      this.follow(this.table);
    } else if (type === "private") {
      this.address = { invitation: data.invitation };
      showAddress(this.address);
    } else if (type === "declined") this.#decliner = data.name;
    else if (type === "moved_elsewhere") this.hasMovedElsewhere = true;
    else if (type === "forfeited") this.#forfeiters.push(data.name);
    else if (type === "match_over" || type === "match_aborted") {
      this.leavingCost = "nothing";
      this.#isUnderWay = false;
      this.#isAborted = type === "match_aborted";
    }
  }

  /** @param {LeaveReason} reason */
  end(reason) {
    this.isAtTable = false;
    this.panel.stop();
    if (this.hasMovedElsewhere) this.#ending = "You have come to this table in another tab, or on another device.";
    else if (this.#decliner && this.isRated === null) this.#ending = `${this.#decliner} has declined.`;
    else if (reason.type === "boot") this.#ending = `${reason.data} removed you from the table.`;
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
    this.panel.stop();
  }

  #onChannelClosed() {
    this.#isChannelOpen = false;
    // Only a new session gets a new channel without giving up the seat.
    if (this.isAtTable) this.#timer = setTimeout(() => state.link?.close(), OTHER_WORD_MS);
    changed();
  }
}
