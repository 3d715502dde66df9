// A game in any language writes these values, so nothing about them is taken on trust.

/** @param {unknown} value */
export function textOf(value) {
  if (value === null || value === undefined) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/**
 * @param {unknown} value
 * @returns {any[]}
 */
export const listOf = (value) => (Array.isArray(value) ? value : []);

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
export const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * A text that equal values share, whatever the order of their keys.
 * @param {unknown} value
 */
export function keyOf(value) {
  const sorted = (/** @type {Record<string, unknown>} */ object) =>
    Object.fromEntries(Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1)));
  return JSON.stringify(value, (_, part) => (isObject(part) ? sorted(part) : part));
}

/**
 * A move as a button shows it.
 * @param {unknown} move
 * @returns {string}
 */
export function labelOf(move) {
  if (Array.isArray(move)) return move.map(labelOf).join(" ") || "none";
  if (!isObject(move)) return textOf(move);
  return Object.entries(move)
    .map(([key, part]) => `${key} ${labelOf(part)}`)
    .join(", ");
}

/**
 * The text with a name for each `@0`, `@1` and so on.
 * @param {unknown} text
 * @param {(seat: number) => string} nameOf
 */
export const withNames = (text, nameOf) =>
  textOf(text).replace(/@(\d+)/g, (whole, seat) => nameOf(Number(seat)) || whole);
