// Draws a view: its pieces, and any other JSON plainly.

import { h } from "../../dom.js";
import { nameOfCard, picture } from "../cards/card.js";
import { figure, hasLook, isStarPoint, letterOf } from "./boards.js";
import { drag } from "./dragging.js";
import { isObject, listOf, textOf, withNames } from "./values.js";

/** @import { Child, Props } from "../../dom.js" */

/**
 * @typedef {object} Painter
 * @property {(seat: number) => string} nameOf
 * @property {number | null} seat Whose view it is.
 * @property {(value: unknown, isCell: boolean, label: string) => Props | null} spot Is told of each item that could be
 *   pointed at, in order, and gives the props that make a button of it.
 * @property {(label: string, columns: number) => Props} group Gives the props for what holds such items.
 */

/** @typedef {{text?: unknown, seat?: unknown, marked?: unknown, faded?: unknown, move?: unknown}} Item */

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
  moves,
};

/** @type {(nameOf: (seat: number) => string, seat: number | null) => Painter} For a view in which nothing can be pointed at. */
export const still = (nameOf, seat) => ({ nameOf, seat, spot: () => null, group: () => ({}) });

/**
 * A whole view, with what can be chosen besides its items. A board with a look of its own gets all the room.
 * @param {unknown} view
 * @param {Painter} painter
 * @param {() => Child} [choices] It is called last, since a painter numbers its buttons in order.
 */
export function position(view, painter, choices = () => null) {
  const [first, ...rest] = [view].flat();
  if (!hasLook(Object(first))) return h("div.board.generic.panel", {}, draw(view, painter), choices());
  const [board, others] = [draw(first, painter), rest.map((part) => draw(part, painter, 1))];
  return [h("div.board.staged", {}, board), h("div.beside", {}, choices(), others)];
}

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
  const isItem =
    isObject(value) && Object.keys(value).every((key) => ["text", "seat", "marked", "faded", "move"].includes(key));
  return isItem ? value : { text: value };
}

/** @param {Item} item */
const classesOf = ({ seat, marked, faded }) => [
  Number.isInteger(seat) && `of-${Number(seat) % COLOURS}`,
  marked && "marked",
  faded && "faded",
];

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
function grid(piece, painter) {
  const { pick, inert, look } = piece;
  const rows = listOf(piece.rows).map((cells) => listOf(cells).map(itemOf));
  const columns = Math.max(1, ...rows.map((each) => each.length));
  const cells = rows
    .flatMap((items, row) => items.map((item, column) => ({ item, row, column })))
    .map((cell, index) => ({ ...cell, index }));
  const isTurned = painter.seat !== null && piece.turned_for === painter.seat;
  const drawn = (isTurned ? cells.reverse() : cells).map(({ item, row, column, index }) => {
    const [letter, number] = [letterOf(column, look), rows.length - row];
    /** @type {Record<string, unknown>} */
    const picks = { index, column, name: letter + number };
    const text = textOf(item.text);
    const shown = hasLook(piece) ? figure(text) : null;
    const owner = Number.isInteger(item.seat) && painter.nameOf(Number(item.seat));
    const content = [shown?.words ?? text, owner, item.faded && "faded"].filter(Boolean).join(", ") || "empty";
    const label = `${pick === "name" ? picks.name : `Row ${row + 1}, column ${column + 1}`}: ${content}`;
    const usual = Object.hasOwn(picks, pick) ? picks[pick] : [row, column];
    const button = inert ? null : painter.spot(item.move ?? usual, true, label);
    const face = shown?.face ?? (text ? h("span", {}, text) : Number.isInteger(item.seat) && h("span.disc"));

    const [top, left] = isTurned ? [rows.length - 1 - row, columns - 1 - column] : [row, column];
    const cell = holder(button, "cell", item, label, face);
    cell.props.style = { "grid-area": `${top + 1} / ${left + 1}`, "--letters": Math.max(1, [...text].length) };
    if (!hasLook(piece)) return cell;
    const marks = {
      dark: (row + column) % 2 === 1,
      star: rows.length === columns && isStarPoint(columns, row, column),
      "first-row": top === 0,
      "last-row": top === rows.length - 1,
      "first-column": left === 0,
      "last-column": left === columns - 1,
    };
    cell.props.class += Object.entries(marks)
      .map(([mark, is]) => (is ? ` ${mark}` : ""))
      .join("");
    Object.assign(cell.props, {
      "data-row": left === 0 ? number : null,
      "data-column": marks["last-row"] ? letter : null,
    });
    return cell;
  });
  const style = { "--columns": columns, "--rows": rows.length };
  const extras = hasLook(piece) ? { class: look, onpointerdown: drag } : {};
  return h("div.cells", { ...painter.group("Board", columns), style, ...extras }, drawn);
}

/** @type {(typeof PIECES)[string]} */
function moves({ items, skipped }) {
  const all = listOf(items).map(textOf);
  const pairs = Array.from({ length: Math.ceil(all.length / 2) }, (_, index) => {
    const number = Number(skipped ?? 0) / 2 + index + 1;
    const halves = all.slice(2 * index, 2 * index + 2).map((move) => h("b", {}, move));
    return h("span.pair", { key: number }, h("span.muted", {}, `${number}.`), halves);
  });
  const list = h("div", { role: "log", "aria-label": "List of moves" }, pairs);
  return h("div.scroller.moves", { tabindex: all.length > 0 ? 0 : null }, list);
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
