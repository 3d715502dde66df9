// What the board games for two have in common.

export const EMPTY = -1;
/** Long enough to see one's own move before a bot's answer. */
export const MOVE_MS = 450;

const OPEN_SEAT = 1;
const DRAW = 2;

/**
 * The lobby tells more about the seats, so the game's own list is passed over.
 * @param {import("../net/wire.js").Reader} input
 */
export function skipRoster(input) {
  input.list(() => input.int() !== OPEN_SEAT && input.string(), 2);
}

/** @param {number} code a seat, or the number for a draw */
export const winnersOf = (code) => (code === DRAW ? [] : [code]);

/**
 * The seat that moves next, where the two take turns without passing.
 * @param {number[]} cells
 */
export const nextMover = (cells) => cells.filter((cell) => cell !== EMPTY).length % 2;

/**
 * The cells that lie in a line of at least `length` with one owner.
 * @param {number[]} cells row by row
 * @param {number} width
 * @param {number} length
 */
export function winningCells(cells, width, length) {
  return cells.flatMap((owner, start) =>
    [1, width - 1, width, width + 1].flatMap((step, direction) => {
      const lastColumn = (start % width) + [1, -1, 0, 1][direction] * (length - 1);
      const line = Array.from({ length }, (_, index) => start + index * step);
      const isInside = lastColumn >= 0 && lastColumn < width;
      return owner !== EMPTY && isInside && line.every((cell) => cells[cell] === owner) ? line : [];
    }),
  );
}
