// Reversi: its protocol and its board. The server names only the square, so the rules are here too.

import { h } from "../dom.js";
import { bare, int } from "../net/wire.js";
import { Cursor } from "./cursor.js";
import { EMPTY, MOVE_MS, skipRoster } from "./duel.js";

const FROM_SERVER = { seat: 0, players: 1, move: 2, gameOver: 3, start: 5, sync: 6 };
const TO_SERVER = { move: 4, again: 8 };
const PASS = -3;
const PASS_MS = 900;
/** Each seat's colour on the wire. */
const CODES = [-1, 1];
const COLOURS = ["black", "white"];

export class Reversi {
  /** @type {number[] | null} */
  winners = null;
  turn = 0;
  wantsAgain = false;
  #sitting;
  #cells = opening();
  #last = -1;
  #isRunning = false;
  #isSent = false;
  #news = "";
  #cursor = new Cursor(19);

  /** @param {import("../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
  }

  get headline() {
    return this.#isRunning ? "" : "Waiting for the game to start";
  }

  get remark() {
    return this.winners ? `Black ${this.#count(0)}, white ${this.#count(1)}` : this.#news;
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
        this.#isRunning = false;
        break;
      case FROM_SERVER.move:
        return this.#move(input.int());
      case FROM_SERVER.gameOver:
        this.winners = [CODES.indexOf(input.int())].filter((seat) => seat !== EMPTY);
        this.#isRunning = false;
        break;
      case FROM_SERVER.start:
        // Unless a game has ended, this means "go on".
        if (this.winners) this.#restore(0, opening());
        this.#isRunning = true;
        this.#isSent = this.wantsAgain = false;
        break;
      case FROM_SERVER.sync: {
        const [turn, ...cells] = input.chars(65).map((code) => CODES.indexOf(code));
        if (turn !== EMPTY) this.#restore(turn, cells);
        break;
      }
      default:
        throw new RangeError(`unknown opcode ${opcode}`);
    }
    return 0;
  }

  again() {
    this.wantsAgain = true;
    this.#sitting.send(bare(int(TO_SERVER.again)));
  }

  /** @param {number} seat */
  badge(seat) {
    const label = `${this.#count(seat)} ${COLOURS[seat]}`;
    return h("span.stone", { class: COLOURS[seat], role: "img", "aria-label": label }, this.#count(seat));
  }

  view() {
    const mayMove = this.#isRunning && !this.#isSent && this.turn === this.#sitting.seat;
    const squares = this.#cells.map((owner, square) => {
      const play = mayMove && flips(this.#cells, square, this.turn).length > 0 && (() => this.#play(square));
      const label = `${nameOf(square)}: ${COLOURS[owner] ?? "empty"}`;
      const props = { ...this.#cursor.button(square, label, play), class: square === this.#last && "last" };
      return h("button", props, owner !== EMPTY && h("span.stone", { class: COLOURS[owner] }));
    });
    return h("div.board.reversi", this.#cursor.grid("Board", 8), squares);
  }

  /** @param {number} seat */
  #count(seat) {
    return this.#cells.filter((owner) => owner === seat).length;
  }

  /** @param {number} square */
  #play(square) {
    this.#isSent = true;
    this.#sitting.send(bare(int(TO_SERVER.move), int(square)));
  }

  /** @param {number} square */
  #move(square) {
    const mover = this.turn;
    const who = mover === this.#sitting.seat ? "You" : this.#sitting.name(mover);
    this.#isSent = false;
    if (square < 0 && square !== PASS) return 0;
    this.turn = 1 - mover;
    this.#news = square === PASS ? `${who} had no move, and passed` : `${who} played ${nameOf(square)}`;
    this.#sitting.narrate(mover, square === PASS ? "passed" : `played ${nameOf(square)}`);
    if (square === PASS) return PASS_MS;
    [square, ...flips(this.#cells, square, mover)].forEach((cell) => (this.#cells[cell] = mover));
    this.#last = square;
    return this.turn === this.#sitting.seat ? 0 : 1.5 * MOVE_MS;
  }

  /**
   * @param {number} turn
   * @param {number[]} cells
   */
  #restore(turn, cells) {
    this.turn = turn;
    this.winners = null;
    this.#cells = cells;
    this.#last = -1;
    this.#news = "";
  }
}

/** @returns {number[]} */
const opening = () => Object.assign(Array(64).fill(EMPTY), { 27: 1, 28: 0, 35: 0, 36: 1 });

/** @param {number} square */
const nameOf = (square) => "abcdefgh"[square % 8] + (Math.floor(square / 8) + 1);

/**
 * The discs that a move would turn over.
 * @param {number[]} cells
 * @param {number} square
 * @param {number} seat
 */
function flips(cells, square, seat) {
  if (cells[square] !== EMPTY) return [];
  const run = (/** @type {number} */ right, /** @type {number} */ down) => {
    const passed = [];
    let [x, y] = [(square % 8) + right, Math.floor(square / 8) + down];
    for (; x >= 0 && x < 8 && cells[8 * y + x] === 1 - seat; x += right, y += down) passed.push(8 * y + x);
    return x >= 0 && x < 8 && cells[8 * y + x] === seat ? passed : [];
  };
  return [-1, 0, 1].flatMap((right) => [-1, 0, 1].flatMap((down) => run(right, down)));
}
