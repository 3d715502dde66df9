// Any game that speaks the referee's JSON lines.

import { h, submits } from "../../dom.js";
import { jsonLine } from "../../net/wire.js";
import { changed } from "../../state/store.js";
import { Cursor } from "../cursor.js";
import { sideOf } from "./boards.js";
import { acts, clockFace, log, options } from "./controls.js";
import { draw, position } from "./pieces.js";
import { offers } from "./pointing.js";
import { saveButton } from "./transcript.js";
import { isObject, keyOf, labelOf, listOf, textOf, withNames } from "./values.js";

/** @import { Painter } from "./pieces.js" */
/** @import { Spot, Step } from "./pointing.js" */

/**
 * What a board needs of the place at which it is shown.
 * @typedef {{seat: number | null, name: (seat: number) => string, send: (bytes: Uint8Array) => void}} Seating
 */

export const JSON_PROTOCOL = "json-1";

/** With more moves than this, one is typed. */
const MOST_BUTTONS = 120;

export class Generic {
  /** @type {number | null} */
  turn = null;
  /** @type {number[] | null} */
  winners = null;
  /** @type {Record<string, any>} The last state, of which nothing is taken on trust. */
  state = {};
  isResigning = false;
  #seating;
  #refusal = "";
  /** Whether a move waits for its answer. */
  #isSent = false;
  #heardAt = 0;
  #ticker = 0;
  /** @type {number[]} The spots that have been pointed at, towards a move of several parts. */
  #path = [];
  /** @type {Cursor[]} One for each group of buttons, in order. */
  #cursors = [];

  /** @param {Seating} seating */
  constructor(seating) {
    this.#seating = seating;
  }

  get remark() {
    const { seconds, clocks, chosen } = this.state;
    const left = typeof seconds === "number" && !clocks ? Math.ceil(seconds - this.#elapsed() / 1000) : 0;
    const secret = chosen !== undefined && `You chose ${labelOf(chosen)}`;
    const ending = this.winners && sideOf(this.state.view, 0) && withNames(listOf(this.state.log).at(-1), this.nameOf);
    return this.#refusal || ending || secret || (left > 0 ? `${left} s left` : "");
  }

  /** Only some games can start over at their table. */
  get again() {
    const isOffered = listOf(this.state.acts).includes("rematch") || this.wantsAgain;
    return isOffered ? () => this.send({ act: "rematch" }) : undefined;
  }

  get wantsAgain() {
    return this.state.offer?.act === "rematch" && listOf(this.state.offer.agreed).includes(this.#seating.seat);
  }

  nameOf = (/** @type {number} */ seat) => this.#seating.name(seat);

  /** @param {number} seat */
  awaits(seat) {
    return seat === this.turn || listOf(this.state.awaited).includes(seat);
  }

  /** @param {number} seat */
  badge(seat) {
    return sideOf(this.state.view, seat);
  }

  /**
   * A seat's score at the end, and until then its clock.
   * @param {number} seat
   */
  lines(seat) {
    if (this.winners) return [textOf(listOf(this.state.scores)[seat])].filter(Boolean);
    const left = listOf(this.state.clocks)[seat];
    if (typeof left !== "number" || listOf(this.state.seats)[seat]?.type === "bot") return [];
    return [clockFace(this.awaits(seat) ? left - this.#elapsed() : left)];
  }

  /** @param {import("../../net/wire.js").Reader} input */
  take(input) {
    this.follow(JSON.parse(input.line()));
  }

  /** @param {any} message */
  follow(message) {
    this.#isSent = false;
    if (message?.type === "refused") this.#refusal = textOf(message.reason);
    if (message?.type !== "state") return;
    const { turn, view, moves, results, seconds } = message;
    if (keyOf([view, moves]) !== keyOf([this.state.view, this.state.moves])) this.#path = [];
    this.state = message;
    this.turn = Number.isInteger(turn) ? turn : null;
    this.winners = Array.isArray(results) ? results.flatMap((result, seat) => (result === "win" ? [seat] : [])) : null;
    this.isResigning &&= !this.winners;
    this.#refusal = "";
    this.#heardAt = performance.now();
    this.stop();
    if (typeof seconds === "number") this.#ticker = setInterval(changed, 500);
  }

  stop() {
    clearInterval(this.#ticker);
  }

  /** @param {object} request */
  send(request) {
    this.#path = [];
    this.#isSent = "move" in request;
    this.#seating.send(jsonLine(request));
  }

  view() {
    return [this.#position(), this.controls()];
  }

  /** All but the position, which a game's own page shows itself. */
  controls() {
    return [
      acts(this),
      saveButton(this.state.transcript, this.nameOf),
      log(this.state.log, this.nameOf),
      options(this),
    ];
  }

  #elapsed() {
    return performance.now() - this.#heardAt;
  }

  #position() {
    const { view = null, prompt } = this.state;
    if (view === null && this.turn === null) return null;
    const isAsked = this.turn !== null && this.turn === this.#seating.seat;
    const moves = isAsked ? listOf(this.state.moves) : [];
    const { onSpots, others } = offers(moves, this.#spotsIn(view, moves), this.#path);
    const painter = this.#painter(onSpots);
    const isListed = moves.length > 0 && others.length <= MOST_BUTTONS;
    return position(view, painter, () => {
      const buttons = (isListed ? others : []).map(({ label, step }) =>
        h("button.button", painter.button(label, step), label),
      );
      return [
        buttons.length > 0 && h("div.choices", painter.group("Moves", 1), buttons),
        isAsked && (prompt || !isListed) && this.#form(moves, withNames(prompt, this.nameOf)),
      ];
    });
  }

  /**
   * @param {unknown} view
   * @param {unknown[]} moves
   */
  #spotsIn(view, moves) {
    /** @type {Spot[]} */
    const spots = [];
    /** @type {Painter["spot"]} */
    const spot = (value, isCell) => {
      const read = isObject(value) && "written" in value && moves.find((move) => textOf(move) === value.written);
      spots.push({ key: keyOf(read === false || read === undefined ? value : read), isCell });
      return null;
    };
    draw(view, { nameOf: this.nameOf, seat: this.#seating.seat, spot, group: () => ({}) });
    return spots;
  }

  /**
   * A group is asked for after its buttons.
   * @param {(Step | null)[]} steps for each spot
   */
  #painter(steps) {
    let [spots, groups, inGroup] = [0, 0, 0];
    const cursor = () => (this.#cursors[groups] ??= new Cursor());
    const button = (/** @type {string} */ label, /** @type {Step | null} */ step) =>
      cursor().button(inGroup++, label, step !== null && !this.#isSent && (() => this.#choose(step)));
    /** @type {Painter} */
    const painter = {
      nameOf: this.nameOf,
      seat: this.#seating.seat,
      spot: (_value, _isCell, label) => {
        const index = spots++;
        const step = steps[index];
        const begins = step !== null && "path" in step && step.path.length === 1 && step.path[0] === index;
        return {
          ...button(label, step),
          "aria-pressed": this.#path.includes(index) || null,
          class: begins && "begins",
        };
      },
      group: (label, columns) => {
        const own = cursor();
        // The button that had the focus may have been played.
        if (inGroup > 0 && own.index >= inGroup) {
          own.index = inGroup - 1;
          changed();
        }
        [groups, inGroup] = [groups + 1, 0];
        return own.grid(label, columns);
      },
    };
    return { ...painter, button };
  }

  /** @param {Step} step */
  #choose(step) {
    if ("play" in step) return this.send({ move: step.play });
    this.#path = step.path;
    changed();
  }

  /**
   * @param {unknown[]} moves
   * @param {string} prompt
   */
  #form(moves, prompt) {
    const onsubmit = submits((field, form) => {
      const typed = field("move").trim();
      this.send({ move: moves.find((move) => textOf(move) === typed) ?? parsed(typed, Boolean(prompt)) });
      form.reset();
    });
    const label = prompt || "Your move";
    const input = h("input", {
      name: "move",
      "aria-label": label,
      placeholder: "Your move",
      required: true,
      autocomplete: "off",
    });
    return [
      prompt && h("p.sentence", {}, prompt),
      h("form.line", { onsubmit }, input, h("button.button.primary", {}, "Play")),
    ];
  }
}

/**
 * @param {string} typed
 * @param {boolean} isAnswer whether it answers a prompt, for which "true" and "null" are words
 */
function parsed(typed, isAnswer) {
  try {
    return isAnswer && /^[a-z]/.test(typed) ? typed : JSON.parse(typed);
  } catch {
    return typed;
  }
}
