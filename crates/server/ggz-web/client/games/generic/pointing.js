// Making a move by pointing at the items of a view. The terminal's `pointing.rs` has the same rules.

import { keyOf, labelOf, listOf } from "./values.js";

/**
 * An item that stands for a move, or for part of one. Cells are pointed at in their move's order, and
 * cards and dice in any.
 * @typedef {{key: string, isCell: boolean}} Spot
 * @typedef {{play: unknown} | {path: number[]}} Step What choosing something does.
 * @typedef {{move: unknown, parts: string[]}} Candidate
 */

/**
 * What can be chosen, once the spots with the indices of `path` have been pointed at.
 * @param {unknown[]} moves
 * @param {Spot[]} spots
 * @param {number[]} path
 */
export function offers(moves, spots, path) {
  const shown = new Set(spots.map((spot) => spot.key));
  const whole = new Map(moves.map((move) => [keyOf(move), move]));
  const pointed = path.map((index) => spots[index]);
  const inParts = moves
    .filter((move) => !shown.has(keyOf(move)))
    .map((move) => ({ move, parts: listOf(move).map(keyOf) }));
  const firstParts = new Set(inParts.filter(({ parts }) => parts.length > 1).map(({ parts }) => parts[0]));
  const candidates = inParts.filter((candidate) => fits(candidate, pointed));
  const stranded = new Set(candidates);

  /** @type {(Step | null)[]} */
  const onSpots = spots.map((spot, index) => {
    if (path.includes(index)) return { path: path.slice(0, path.indexOf(index)) };
    if (path.length === 0 && whole.has(spot.key)) return { play: whole.get(spot.key) };
    const longer = [...pointed, spot];
    const goingOn = candidates.filter((candidate) => fits(candidate, longer));
    // On a board, another figure can be taken up without putting the first back.
    if (goingOn.length === 0) return spot.isCell && firstParts.has(spot.key) ? { path: [index] } : null;
    for (const candidate of goingOn) stranded.delete(candidate);
    if (goingOn.some(({ parts }) => parts.length > longer.length)) return { path: [...path, index] };
    return { play: (goingOn.find((candidate) => isInOrder(candidate, longer)) ?? goingOn[0]).move };
  });

  /** @type {{label: string, step: Step}[]} What no spot stands for. */
  const others = [...stranded].map(({ move }) => {
    const rest = listOf(move).slice(path.length);
    const label = path.length === 0 || rest.length > 1 ? labelOf(move) : rest.length === 0 ? "Done" : labelOf(rest[0]);
    return { label, step: { play: move } };
  });
  return { onSpots, others };
}

/**
 * @param {Candidate} candidate
 * @param {Spot[]} pointed
 */
const isInOrder = ({ parts }, pointed) => pointed.every((spot, at) => spot.key === parts[at]);

/**
 * Whether pointing at these is a way to begin a move.
 * @param {Candidate} candidate
 * @param {Spot[]} pointed
 */
function fits(candidate, pointed) {
  if (pointed.some((spot) => spot.isCell)) return isInOrder(candidate, pointed);
  const keys = pointed.map((spot) => spot.key);
  const times = (/** @type {string[]} */ all, /** @type {string} */ key) => all.filter((each) => each === key).length;
  return keys.every((key) => times(candidate.parts, key) >= times(keys, key));
}
