// ConnectX: its protocol, its board, and the choice of that board's size.

import { h, submits } from "../dom.js";
import { bare, int } from "../net/wire.js";
import { changed } from "../state/store.js";
import { Cursor } from "./cursor.js";
import { EMPTY, MOVE_MS, nextMover, skipRoster, winnersOf, winningCells } from "./duel.js";

const FROM_SERVER = {
  seat: 0,
  players: 1,
  move: 2,
  gameOver: 3,
  yourTurn: 4,
  verdict: 5,
  sync: 6,
  options: 7,
  choose: 8,
};
const TO_SERVER = { move: 0, options: 2 };
/** Each seat's piece in a sync. */
const CODES = [3, 2];
const COLOURS = ["red", "yellow"];
const CLASSIC = { height: 6, width: 7, length: 4 };

export class ConnectX {
  /** @type {number[] | null} */
  winners = null;
  #sitting;
  #size = CLASSIC;
  #isChosen = false;
  /** @type {number[] | null} The least and most width, height and length, while we are to choose. */
  #limits = null;
  #complaint = "";
  /** @type {number[]} Row by row, from the bottom. */
  #cells = Array(CLASSIC.height * CLASSIC.width).fill(EMPTY);
  #last = -1;
  #isAsked = false;
  #cursor = new Cursor(3);

  /** @param {import("../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
  }

  get turn() {
    if (this.#limits) return this.#sitting.seat;
    return this.#isChosen ? nextMover(this.#cells) : null;
  }

  get headline() {
    if (this.#limits) return "Choose the board";
    return this.#isChosen ? "" : "The board is being chosen";
  }

  get remark() {
    return this.#isChosen && !this.winners ? `${this.#size.length} in a row wins` : "";
  }

  /** @param {import("../net/wire.js").Reader} input */
  take(input) {
    const opcode = input.int();
    switch (opcode) {
      case FROM_SERVER.seat:
        input.int();
        break;
      case FROM_SERVER.players:
        skipRoster(input);
        this.#isAsked = false;
        break;
      case FROM_SERVER.move:
        this.#drop(input.int());
        this.#isAsked = false;
        break;
      case FROM_SERVER.gameOver:
        this.winners = winnersOf(input.char());
        this.#isAsked = false;
        break;
      case FROM_SERVER.yourTurn:
        this.#isAsked = true;
        break;
      case FROM_SERVER.verdict: {
        const [status, column] = [input.char(), input.int()];
        if (status !== 0) break;
        this.#drop(column);
        return 1.3 * MOVE_MS;
      }
      case FROM_SERVER.sync: {
        const [height, width, length] = input.chars(4);
        const byColumn = input.chars(height * width);
        this.#resize([height, width, length]);
        this.#cells = byColumn.map((_, cell) =>
          CODES.indexOf(byColumn[(cell % width) * height + Math.floor(cell / width)]),
        );
        break;
      }
      case FROM_SERVER.options:
        this.#resize(input.chars(3));
        break;
      case FROM_SERVER.choose:
        this.#limits = input.chars(6);
        break;
      default:
        throw new RangeError(`unknown opcode ${opcode}`);
    }
    return 0;
  }

  /** @param {number} seat */
  badge(seat) {
    return h("span.piece", { class: COLOURS[seat], role: "img", "aria-label": COLOURS[seat] });
  }

  view() {
    if (this.#limits) return this.#form(this.#limits);
    const { width, height, length } = this.#size;
    const line = this.winners ? winningCells(this.#cells, width, length) : [];
    const columns = Array.from({ length: width }, (_, column) => this.#column(column, line));
    const style = { "--columns": width, "--rows": height };
    return h(
      "div.board.connectx",
      { ...this.#cursor.grid("Board", width), style, class: line.length > 0 && "decided" },
      columns,
    );
  }

  /**
   * @param {number} column
   * @param {number[]} line
   */
  #column(column, line) {
    const { width, height } = this.#size;
    const cells = Array.from({ length: height }, (_, row) => row * width + column);
    const free = cells.find((cell) => this.#cells[cell] === EMPTY);
    const play = this.#isAsked && free !== undefined && (() => this.#play(column));
    const pieces = cells.flatMap((cell) => COLOURS[this.#cells[cell]] ?? []);
    const holes = cells.map((cell, row) => {
      const classes = [COLOURS[this.#cells[cell]], cell === this.#last && "last", line.includes(cell) && "won"];
      const piece = classes[0] && h("span.piece", { class: classes, style: { "--fall": height - row } });
      const ghost = play && cell === free && h("span.piece.ghost", { class: COLOURS[nextMover(this.#cells)] });
      return h("span.hole", {}, piece, ghost);
    });
    return h(
      "button",
      this.#cursor.button(column, `Column ${column + 1}: ${pieces.join(", ") || "empty"}`, play),
      holes,
    );
  }

  /** @param {number[]} limits */
  #form(limits) {
    const field = (/** @type {keyof typeof CLASSIC} */ name, /** @type {string} */ label, /** @type {number} */ at) => {
      const values = Array.from({ length: limits[at + 1] - limits[at] + 1 }, (_, index) => limits[at] + index);
      const options = values.map((value) => h("option", { selected: value === CLASSIC[name] }, value));
      return h("label.field", {}, label, h("select", { name }, options));
    };
    const onsubmit = submits((value) => {
      const [height, width, length] = ["height", "width", "length"].map((name) => Number(value(name)));
      this.#complaint = length > Math.max(height, width) ? `${length} in a row does not fit on that board.` : "";
      if (this.#complaint) return changed();
      this.#resize([height, width, length]);
      this.#sitting.send(bare(int(TO_SERVER.options), [height, width, length]));
    });
    return h(
      "form.panel.options",
      { onsubmit, "aria-label": "Board size" },
      h("div.fields", {}, field("width", "Columns", 0), field("height", "Rows", 2), field("length", "In a row", 4)),
      this.#complaint && h("p.problem", { role: "alert" }, this.#complaint),
      h("button.button.primary", {}, "Use this board"),
    );
  }

  /** @param {number[]} size */
  #resize([height, width, length]) {
    this.#size = { height, width, length };
    this.#cells = Array(height * width).fill(EMPTY);
    this.#cursor.index = Math.floor(width / 2);
    this.#isChosen = true;
    this.#limits = null;
    this.#last = -1;
  }

  /** @param {number} column */
  #play(column) {
    this.#isAsked = false;
    this.#sitting.send(bare(int(TO_SERVER.move), int(column)));
  }

  /** @param {number} column */
  #drop(column) {
    this.#sitting.narrate(nextMover(this.#cells), `played column ${column + 1}`);
    this.#last = this.#cells.findIndex((owner, cell) => owner === EMPTY && cell % this.#size.width === column);
    this.#cells[this.#last] = nextMover(this.#cells);
  }
}
