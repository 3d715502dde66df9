// Tic-Tac-Toe and Connect Four, written plainly, for the search's benchmark.

import * as ggz from "./ggz.mjs";

/** @type {Record<string, {width: number, height: number, length: number, falls: boolean}>} */
const SHAPES = {
  tictactoe: { width: 3, height: 3, length: 3, falls: false },
  connect_four: { width: 7, height: 6, length: 4, falls: true },
};
const DIRECTIONS = [
  [1, 0],
  [0, 1],
  [1, 1],
  [1, -1],
];

export class Lines {
  static options = { game: Object.keys(SHAPES) };

  shape = SHAPES.tictactoe;
  /** @type {(number | null)[]} */
  cells = [];
  count = 0;
  /** @type {number | null} */
  winner = null;

  /** @type {(seats: number, options: ggz.Options) => void} */
  setup(seats, options) {
    this.shape = SHAPES[options.game];
    this.cells = Array(this.shape.width * this.shape.height).fill(null);
  }

  /** @param {number} seat */
  moves(seat) {
    if (seat !== this.count % 2) return [];
    const openToPlay = this.shape.falls ? this.shape.width : this.cells.length;
    return [...Array(openToPlay).keys()].filter((cell) => this.cells[cell] === null);
  }

  /** @type {(seat: number, cell: number) => void} */
  play(seat, cell) {
    while (this.shape.falls && this.cells[cell + this.shape.width] === null) cell += this.shape.width;
    this.cells[cell] = seat;
    this.count++;
    for (const [right, down] of DIRECTIONS) {
      if (this.run(cell, right, down) + 1 + this.run(cell, -right, -down) >= this.shape.length) this.winner = seat;
    }
  }

  /**
   * How many of the same seat's pieces follow a cell.
   * @type {(cell: number, right: number, down: number) => number}
   */
  run(cell, right, down) {
    const { width } = this.shape;
    let [x, y] = [cell % width, Math.floor(cell / width)];
    for (let count = 0; ; count++) {
      [x, y] = [x + right, y + down];
      if (x < 0 || x >= width || this.cells[y * width + x] !== this.cells[cell]) return count;
    }
  }

  view() {
    return this.cells;
  }

  result() {
    if (this.winner === null && this.count < this.cells.length) return null;
    return [0, 1].map((seat) => Number(seat === this.winner));
  }
}

ggz.run(Lines);
