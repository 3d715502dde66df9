// Any game that speaks the turn layer's JSON lines: its view as text, grids and lists, and its moves as buttons.

import { h, submits } from "../dom.js";
import { jsonLine } from "../net/wire.js";
import { changed } from "../state/store.js";
import { Cursor } from "./cursor.js";

export const JSON_PROTOCOL = "json-1";

/** With more moves than this, one is typed. */
const MOST_BUTTONS = 120;
const MOST_DEPTH = 8;

export class Generic {
  /** @type {number | null} */
  turn = null;
  /** @type {number[] | null} */
  winners = null;
  #sitting;
  /** @type {unknown} */
  #view = null;
  /** @type {unknown[]} */
  #moves = [];
  #refusal = "";
  #deadline = 0;
  #clock = 0;
  #cursor = new Cursor();

  /** @param {import("../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
  }

  get remark() {
    const seconds = Math.ceil((this.#deadline - performance.now()) / 1000);
    return this.#refusal || (seconds > 0 ? `${seconds} s left` : "");
  }

  /** @param {import("../net/wire.js").Reader} input */
  take(input) {
    this.follow(JSON.parse(input.line()));
  }

  /** @param {any} message which a game in any language wrote, so nothing in it is taken on trust */
  follow(message) {
    if (message?.type === "refused") this.#refusal = textOf(message.reason);
    if (message?.type !== "state") return;
    const { turn, view, moves, results, seconds } = message;
    this.turn = Number.isInteger(turn) ? turn : null;
    this.winners = Array.isArray(results) ? results.flatMap((result, seat) => (result === "win" ? [seat] : [])) : null;
    this.#view = view;
    this.#moves = Array.isArray(moves) ? moves : [];
    this.#refusal = "";
    this.#deadline = typeof seconds === "number" ? performance.now() + 1000 * seconds : 0;
    this.stop();
    if (this.#deadline) this.#clock = setInterval(changed, 1000);
  }

  stop() {
    clearInterval(this.#clock);
  }

  view() {
    if (this.#view === null && this.turn === null) return null;
    const isAsked = this.turn !== null && this.turn === this.#sitting.seat;
    /** @type {Map<string, unknown>} The moves that have no button yet. */
    const offers = new Map(isAsked ? this.#moves.map((move) => [textOf(move), move]) : []);
    const mustType = isAsked && (offers.size === 0 || offers.size > MOST_BUTTONS);
    const position = this.#draw(this.#view, offers, 0);
    return h("div.board.generic.panel", {}, position, mustType ? this.#form() : this.#buttons([...offers.values()]));
  }

  /**
   * @param {unknown} value
   * @param {Map<string, unknown>} offers
   * @param {number} depth
   * @returns {import("../dom.js").Child}
   */
  #draw(value, offers, depth) {
    if (typeof value !== "object" || value === null || depth > MOST_DEPTH) return h("p.words", {}, textOf(value));
    if (!Array.isArray(value)) {
      const entries = Object.entries(value);
      const rows = entries.map(([key, each]) => [h("dt", {}, key), h("dd", {}, this.#draw(each, offers, depth + 1))]);
      return h("dl", {}, rows);
    }
    if (value.length === 0 || !value.every(Array.isArray)) {
      return h(
        "ul.items",
        {},
        value.map((each) => h("li", {}, this.#draw(each, offers, depth + 1))),
      );
    }
    // Only a view that is one grid is surely a board, on which a cell that reads as a move is that move.
    const cell = (/** @type {unknown} */ content) => {
      const [text, move] = [textOf(content), offers.get(textOf(content))];
      const isMove = depth === 0 && offers.delete(text);
      return h("td", {}, isMove ? h("button.button", { onclick: () => this.#play(move) }, text) : text);
    };
    return h(
      "table.grid",
      {},
      h(
        "tbody",
        {},
        value.map((row) => h("tr", {}, row.map(cell))),
      ),
    );
  }

  /** @param {unknown[]} moves */
  #buttons(moves) {
    this.#cursor.index = Math.max(0, Math.min(this.#cursor.index, moves.length - 1));
    const button = (/** @type {unknown} */ move, /** @type {number} */ index) =>
      h(
        "button.button",
        this.#cursor.button(index, textOf(move), () => this.#play(move)),
        textOf(move),
      );
    return moves.length > 0 && h("div.choices", this.#cursor.grid("Moves", 1), moves.map(button));
  }

  #form() {
    const onsubmit = submits((field, form) => {
      const typed = field("move").trim();
      this.#play(this.#moves.find((move) => textOf(move) === typed) ?? parsed(typed));
      form.reset();
    });
    const input = h("input", {
      name: "move",
      "aria-label": "Your move",
      placeholder: "Your move",
      required: true,
      autocomplete: "off",
    });
    return h("form.line", { onsubmit }, input, h("button.button.primary", {}, "Play"));
  }

  /** @param {unknown} move */
  #play(move) {
    this.#sitting.send(jsonLine({ move }));
  }
}

/** @param {unknown} value */
function textOf(value) {
  if (value === null || value === undefined) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** @param {string} typed */
function parsed(typed) {
  try {
    return JSON.parse(typed);
  } catch {
    return typed;
  }
}
