// Tic-Tac-Toe: its protocol and its board.

import { h } from "../dom.js";
import { int, packet } from "../net/wire.js";
import { Cursor } from "./cursor.js";
import { EMPTY, MOVE_MS, nextMover, winnersOf, winningCells } from "./duel.js";

const FROM_SERVER = { players: 1, move: 2, gameOver: 3, yourTurn: 4, verdict: 5, sync: 6 };
const TO_SERVER = { move: 0 };
const MARKS = ["X", "O"];

export class TicTacToe {
  /** @type {number[] | null} */
  winners = null;
  #sitting;
  /** @type {number[]} */
  #cells = Array(9).fill(EMPTY);
  #last = -1;
  #sent = -1;
  #isAsked = false;
  #cursor = new Cursor(4);

  /** @param {import("../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.#sitting = sitting;
  }

  get turn() {
    return nextMover(this.#cells);
  }

  /** @param {import("../net/wire.js").Reader} stream */
  take(stream) {
    const input = stream.packet();
    switch (input.int()) {
      case FROM_SERVER.players:
        this.#isAsked = false;
        break;
      case FROM_SERVER.move:
        this.#mark(input.int(), input.int());
        break;
      case FROM_SERVER.gameOver:
        this.winners = winnersOf(input.char());
        this.#isAsked = false;
        break;
      case FROM_SERVER.yourTurn:
        this.#isAsked = true;
        break;
      case FROM_SERVER.verdict:
        if (input.char() !== 0) break;
        this.#mark(this.turn, this.#sent);
        return MOVE_MS;
      case FROM_SERVER.sync:
        this.#restore(input.chars(10).slice(1));
    }
    return 0;
  }

  /** @param {number} seat */
  badge(seat) {
    return mark(seat);
  }

  view() {
    const line = winningCells(this.#cells, 3, 3);
    const squares = this.#cells.map((owner, square) => {
      const label = `Row ${Math.floor(square / 3) + 1}, column ${(square % 3) + 1}: ${MARKS[owner] ?? "empty"}`;
      const play = this.#isAsked && owner === EMPTY && (() => this.#play(square));
      const classes = [square === this.#last && "last", line.includes(square) && "won"];
      const content = owner === EMPTY ? play && h("span.ghost", {}, mark(this.turn)) : mark(owner);
      return h("button", { ...this.#cursor.button(square, label, play), class: classes }, content);
    });
    return h("div.board.tictactoe", this.#cursor.grid("Board", 3), squares);
  }

  /** @param {number} square */
  #play(square) {
    this.#isAsked = false;
    this.#sent = square;
    this.#sitting.send(packet(int(TO_SERVER.move), int(square)));
  }

  /**
   * @param {number} seat
   * @param {number} square
   */
  #mark(seat, square) {
    this.#sitting.narrate(seat, `marked row ${Math.floor(square / 3) + 1}, column ${(square % 3) + 1}`);
    this.#cells[square] = seat;
    this.#last = square;
  }

  /**
   * Someone who arrives after the end is not told the result.
   * @param {number[]} cells
   */
  #restore(cells) {
    const [won] = winningCells(cells, 3, 3);
    this.#cells = cells;
    if (won !== undefined) this.winners = [cells[won]];
    else this.winners = cells.includes(EMPTY) ? null : [];
  }
}

/** @param {number} seat */
function mark(seat) {
  const path = seat === 0 ? "M22 22 78 78M78 22 22 78" : "M50 19a31 31 0 1 0 .01 0";
  const props = { viewBox: "0 0 100 100", class: `seat-${seat}`, role: "img", "aria-label": MARKS[seat] };
  return h("svg.mark", props, h("path", { d: path, pathLength: 1 }));
}
