// Draws a view: its pieces, and any other JSON plainly.

import { h } from "../../dom.js";
import { nameOfCard, picture } from "../cards/card.js";
import { isObject, listOf, textOf, withNames } from "./values.js";

/** @import { Child, Props } from "../../dom.js" */

/**
 * @typedef {object} Painter
 * @property {(seat: number) => string} nameOf
 * @property {(value: unknown, isCell: boolean, label: string) => Props | null} spot Is told of each item that could be
 *   pointed at, in order, and gives the props that make a button of it.
 * @property {(label: string, columns: number) => Props} group Gives the props for what holds such items.
 */

/** @typedef {{text?: unknown, seat?: unknown, marked?: unknown, move?: unknown}} Item */

const MOST_DEPTH = 8;
const COLOURS = 6;
const RANKS = ["2", "3", "4", "5", "6", "7", "8", "9", "10", "J", "Q", "K", "A"];
/** Where the pips of each face are, in a square of nine. */
const PIPS = [[4], [2, 6], [2, 4, 6], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];

/** @type {Record<string, (piece: Record<string, any>, painter: Painter) => Child>} */
const PIECES = {
  text: ({ text }, { nameOf }) => h("p.words.sentence", {}, withNames(text, nameOf)),
  grid,
  cards: (piece, painter) => row(piece, painter, "Cards", card),
  dice: (piece, painter) => row(piece, painter, "Dice", die),
  counters,
};

/** @type {(nameOf: (seat: number) => string) => Painter} For a view in which nothing can be pointed at. */
export const still = (nameOf) => ({ nameOf, spot: () => null, group: () => ({}) });

/**
 * @param {unknown} value
 * @param {Painter} painter
 * @returns {Child}
 */
export function draw(value, painter, depth = 0) {
  if (typeof value !== "object" || value === null || depth > MOST_DEPTH) {
    return h("p.words", {}, withNames(value, painter.nameOf));
  }
  if (isPiece(value)) return PIECES[value.piece](value, painter);
  const inner = (/** @type {unknown} */ part) => draw(part, painter, depth + 1);
  const hasPieces = Object.values(value).some((part) => isPiece(part) || listOf(part).some(isPiece));
  if (Array.isArray(value)) {
    if (hasPieces) return value.map(inner);
    if (value.length > 0 && value.every(Array.isArray)) return plainGrid(value, painter, depth === 0);
    const items = value.map((each) => h("li", {}, inner(each)));
    return h("ul.items", {}, items);
  }
  const entries = Object.entries(value).map(([key, part]) => ({ key, heading: withNames(key, painter.nameOf), part }));
  if (!hasPieces) {
    const rows = entries.map(({ heading, part }) => [h("dt", {}, heading), h("dd", {}, inner(part))]);
    return h("dl", {}, rows);
  }
  // A heading over nothing would only puzzle.
  const filled = entries.filter(({ part }) => !(isPiece(part) && part.items?.length === 0));
  return filled.map(({ key, heading, part }) => h("section.part", { key }, h("h3", {}, heading), inner(part)));
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
const isPiece = (value) => isObject(value) && Object.hasOwn(PIECES, value.piece);

/**
 * @param {unknown} value
 * @returns {Item}
 */
function itemOf(value) {
  const isItem = isObject(value) && Object.keys(value).every((key) => ["text", "seat", "marked", "move"].includes(key));
  return isItem ? value : { text: value };
}

/** @param {Item} item */
const classesOf = ({ seat, marked }) => [Number.isInteger(seat) && `of-${Number(seat) % COLOURS}`, marked && "marked"];

/**
 * @param {Props | null} button
 * @param {string} classes
 * @param {Item} item
 * @param {string} label
 * @param {Child} content
 */
function holder(button, classes, item, label, content) {
  const props = button ?? { role: "img", "aria-label": label };
  return h(`${button ? "button" : "span"}.${classes}`, { ...props, class: [...classesOf(item), props.class] }, content);
}

/** @type {(typeof PIECES)[string]} */
function grid({ rows, pick, inert }, painter) {
  const cells = listOf(rows).map((cells) => listOf(cells).map(itemOf));
  const columns = Math.max(1, ...cells.map((each) => each.length));
  let index = 0;
  const drawn = cells.map((items, row) =>
    items.map((item, column) => {
      const usual = pick === "index" ? index : pick === "column" ? column : [row, column];
      index += 1;
      const [text, owner] = [textOf(item.text), Number.isInteger(item.seat) && painter.nameOf(Number(item.seat))];
      const label = `Row ${row + 1}, column ${column + 1}: ${[text, owner].filter(Boolean).join(", ") || "empty"}`;
      const button = inert ? null : painter.spot(item.move ?? usual, true, label);
      const face = text ? h("span", {}, text) : Number.isInteger(item.seat) && h("span.disc");
      const cell = holder(button, "cell", item, label, face);
      cell.props.style = { "grid-area": `${row + 1} / ${column + 1}`, "--letters": Math.max(1, [...text].length) };
      return cell;
    }),
  );
  const style = { "--columns": columns, "--rows": cells.length };
  return h("div.cells", { ...painter.group("Board", columns), style }, drawn);
}

/**
 * @param {Record<string, any>} piece
 * @param {Painter} painter
 * @param {string} name
 * @param {(item: Item, index: number) => {usual: unknown, label: string, face: Child}} describe
 */
function row({ items, inert }, painter, name, describe) {
  const drawn = listOf(items).map((value, index) => {
    const item = itemOf(value);
    const { usual, label, face } = describe(item, index);
    const stands = item.move ?? usual;
    const button = inert || stands === null ? null : painter.spot(stands, false, label);
    return holder(button, "held", item, label, face);
  });
  return h("div.row", painter.group(name, 1), drawn);
}

/** @param {Item} item */
function card({ text = null }) {
  const [, rank, suit] = /^(\w+)([CDHS])$/.exec(textOf(text)) ?? [];
  if (text !== null && !RANKS.includes(rank)) {
    const letters = Math.max(
      2,
      ...textOf(text)
        .split(" ")
        .map((word) => word.length),
    );
    return {
      usual: text,
      label: textOf(text),
      face: h("span.card.worded", { style: { "--letters": letters } }, textOf(text)),
    };
  }
  const known = { face: text === null ? 0 : RANKS.indexOf(rank) + 2, suit: "CDHS".indexOf(suit), deck: 0 };
  return { usual: text, label: nameOfCard(known), face: picture(known, { role: null, "aria-label": null }) };
}

/**
 * @param {Item} item
 * @param {number} index
 */
function die({ text = null }, index) {
  const pips = typeof text === "number" && PIPS[text - 1];
  const pip = (/** @type {number} */ at) =>
    h("i", { style: { "grid-area": `${Math.floor(at / 3) + 1} / ${(at % 3) + 1}` } });
  const face = pips ? h("span.die.pips", {}, pips.map(pip)) : h("span.die", {}, textOf(text) || "?");
  return { usual: index, label: `Die ${index + 1}: ${textOf(text) || "hidden"}`, face };
}

/** @type {(typeof PIECES)[string]} */
function counters({ items }, { nameOf }) {
  const figures = listOf(items)
    .map(listOf)
    .map(([label, figure]) => h("li", {}, h("b", {}, textOf(figure)), h("small", {}, withNames(label, nameOf))));
  return h("ul.counters", {}, figures);
}

/**
 * Only a view that is one grid is surely a board, on which a cell that reads as a move is that move.
 * @param {unknown[][]} rows
 * @param {Painter} painter
 * @param {boolean} isBoard
 */
function plainGrid(rows, painter, isBoard) {
  const cell = (/** @type {unknown} */ content) => {
    const text = textOf(content);
    const button = isBoard && painter.spot({ written: text }, true, text);
    return h("td", {}, button && button.onclick ? h("button.button", { onclick: button.onclick }, text) : text);
  };
  const body = rows.map((cells) => h("tr", {}, cells.map(cell)));
  return h("table.grid", {}, h("tbody", {}, body));
}
