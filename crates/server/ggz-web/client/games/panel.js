// The clocks and offers of a game whose own protocol has no words for them. They come by way of the lobby.

import { changed, state } from "../state/store.js";
import { acts, clockFace } from "./generic/controls.js";
import { withNames } from "./generic/values.js";

export class Panel {
  isResigning = false;
  #sitting;
  /** @type {import("../net/messages.js").PanelNews} */
  #news = { clocks: [], running: [], acts: [], offer: null, agreed: [], ending: "" };
  #heardAt = 0;
  #ticker = 0;

  /** @param {import("../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
  }

  /** What the controls need, in the form of the referee's JSON. */
  get state() {
    const { acts, offer, agreed } = this.#news;
    return { acts: acts[this.#sitting.seat ?? -1], offer: offer && { act: offer, agreed } };
  }

  /** How the match has ended, if that was not by its rules. */
  get ending() {
    return withNames(this.#news.ending, this.nameOf);
  }

  /** Whether we have asked for a rematch and wait for an answer, if the server has told of that. */
  get wantsAgain() {
    const { offer, agreed } = this.#news;
    return this.#heardAt ? offer === "rematch" && agreed.includes(this.#sitting.seat ?? -1) : undefined;
  }

  nameOf = (/** @type {number} */ seat) => this.#sitting.name(seat);

  /** @param {import("../net/messages.js").PanelNews} news */
  follow(news) {
    this.#news = news;
    this.#heardAt = performance.now();
    this.isResigning &&= Boolean(this.state.acts?.includes("resign"));
    this.stop();
    if (news.running.length > 0) this.#ticker = setInterval(changed, 500);
  }

  stop() {
    clearInterval(this.#ticker);
  }

  /** @param {{act: string}} request */
  send({ act }) {
    state.link?.send("act", act);
  }

  /** @param {number} seat */
  clock(seat) {
    const left = this.#news.clocks[seat];
    if (left === undefined || this.#sitting.table.seats[seat]?.type === "bot") return "";
    return clockFace(this.#news.running.includes(seat) ? left - (performance.now() - this.#heardAt) : left);
  }

  view() {
    return this.#sitting.isAtTable && acts(this);
  }
}
