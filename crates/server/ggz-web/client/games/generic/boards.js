// A grid with a look of its own: squares with chessmen, or lines with stones.

import { h } from "../../dom.js";
import { listOf, textOf } from "./values.js";

/** @import { Child } from "../../dom.js" */

const FOOT = "M10 35v-2.5q0-2 2-2h16q2 0 2 2V35z";
// Drawn, because fonts differ and phones turn the black pawn into an emoji. Each has its outline and its details.
const CHESSMEN = [
  [
    "king",
    "M18.5 3.5h3v3h3v3h-3V14c4-4 11-2 10 4-.6 4-4 6.5-4.5 12.5H13c-.5-6-3.9-8.5-4.5-12.5-1-6 6-8 10-4V9.5h-3v-3h3z",
    "M20 15v11",
  ],
  ["queen", "M12.5 30.5 6.5 12l7 8L13 8.5l4.5 10L20 6l2.5 12.5 4.5-10-.5 11.5 7-8-6 18.5z", "M14 26.5h12"],
  ["rook", "M11 7h4v3h3V7h4v3h3V7h4v7l-3 2.5v10l2 4H12l2-4v-10L11 14z", "M15.5 16.5h9M15.5 26.5h9"],
  [
    "bishop",
    "M20 4.5A2 2 0 0 0 18.7 8C15 11 12.5 14.5 12.5 18.5q0 3.5 3.5 5.5h-2v2.5h3l-3 4h12l-3-4h3V24h-2q3.5-2 3.5-5.5c0-4-2.5-7.5-6.2-10.5A2 2 0 0 0 20 4.5z",
    "m22.5 13-3 5",
  ],
  [
    "knight",
    "M13 30.5c0-5.5 5.5-7 6.5-12.5-2 2-4 2-6.5 4.5-1.5 1.5-5.5-.5-4.5-3 2-4 3.5-7.5 6.5-10l.5-4.5L19 8c8 .5 11 8.5 9.5 22.5z",
    "M15.2 13.5h.6",
  ],
  [
    "pawn",
    "M20 9a4.3 4.3 0 0 0-2.6 7.7H15v2.5h2.5q0 6.3-4.5 11.3h14q-4.5-5-4.5-11.3H25v-2.5h-2.4A4.3 4.3 0 0 0 20 9z",
    "",
  ],
];
/** In the order of those, first the white ones and then the black. */
const GLYPHS = [..."♔♕♖♗♘♙♚♛♜♝♞♟"];
/** @type {Record<string, [string, string]>} The class and the words for each other sign. */
const SIGNS = {
  "●": ["stone.black", "black stone"],
  "○": ["stone.white", "white stone"],
  "▪": ["territory.black", "black territory"],
  "▫": ["territory.white", "white territory"],
};

/** @param {Record<string, any>} piece */
export const hasLook = (piece) => piece?.piece === "grid" && ["checkered", "lines"].includes(piece.look);

/**
 * The picture and the words for a chessman or a stone.
 * @param {string} text
 * @returns {{face: Child, words: string} | null}
 */
export function figure(text) {
  if (Object.hasOwn(SIGNS, text)) return { face: h(`span.${SIGNS[text][0]}`), words: SIGNS[text][1] };
  const index = GLYPHS.indexOf(text);
  if (index < 0) return null;
  const [colour, [name, outline, details]] = [index < 6 ? "white" : "black", CHESSMEN[index % 6]];
  const paths = [h("path", { d: outline + FOOT }), h("path.details", { d: details })];
  return { face: h("svg.chessman", { viewBox: "0 0 40 40", class: colour }, paths), words: `${colour} ${name}` };
}

/**
 * What stands by a seat's name, if the view's board says what each plays.
 * @param {unknown} view
 * @param {number} seat
 */
export function sideOf(view, seat) {
  const side = figure(textOf(listOf([view].flat().map(Object).find(hasLook)?.sides)[seat]));
  return side && h("span.side", { role: "img", "aria-label": side.words }, side.face);
}

/**
 * As in a spreadsheet. A board of lines has no `i`.
 * @param {number} column
 * @param {unknown} [look]
 * @returns {string}
 */
export function letterOf(column, look) {
  const number = column + Number(look === "lines" && column >= 8);
  return (number >= 26 ? letterOf(Math.floor(number / 26) - 1) : "") + String.fromCharCode(97 + (number % 26));
}

/**
 * Whether a crossing of a square board has a dot.
 * @param {number} size
 * @param {number} row
 * @param {number} column
 */
export function isStarPoint(size, row, column) {
  const [edge, middle] = [size < 13 ? 2 : 3, (size - 1) / 2];
  const lines = [edge, size - 1 - edge, ...(size > 13 || row === column ? [middle] : [])];
  return size >= 9 && lines.includes(row) && lines.includes(column);
}
