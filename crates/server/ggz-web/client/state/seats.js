// Questions about seats, and the layouts that tables are launched with.

import { isSameName } from "../words.js";

/** @import { Game, Seat, Table } from "../net/messages.js" */

/** @param {Seat} seat */
export const isFilled = (seat) => seat.type === "player" || seat.type === "bot";

/** @param {Seat} seat */
export const isOpen = (seat) => seat.type === "open" || seat.type === "abandoned";

/**
 * Whether its player has gone from a match, so that nobody may take it. No person can have this name.
 * @param {Seat} seat
 */
export const isClosed = (seat) => seat.type === "reserved" && seat.data === "[Server]";

/** @param {Seat} seat */
export const isAwaited = (seat) => seat.type === "reserved" && !isClosed(seat);

/**
 * @param {Table} table
 * @param {string} name
 */
export const isReservedFor = (table, name) =>
  table.seats.some((seat) => seat.type === "reserved" && isSameName(seat.data, name));

/**
 * @param {Table} table
 * @param {string} name
 */
export const hasSeatFor = (table, name) => isReservedFor(table, name) || table.seats.some(isOpen);

/**
 * Those who sit, are awaited or watch.
 * @param {Table} table
 */
export function peopleAt(table) {
  const seated = table.seats.filter((seat) => seat.type === "player" || isAwaited(seat));
  return [...seated.map((seat) => seat.data ?? ""), ...Object.values(table.spectators)];
}

/**
 * The name on a seat, which is empty if it is open. Nameless bots are numbered.
 * @param {Seat[]} seats
 * @param {number} number
 */
export function nameOn(seats, number) {
  const isNameless = (/** @type {Seat} */ seat) => seat.type === "bot" && (!seat.data || seat.data === "AI");
  if (isClosed(seats[number])) return "";
  if (!isNameless(seats[number])) return seats[number].data ?? "";
  return seats.filter(isNameless).length > 1 ? `Bot ${seats.slice(0, number + 1).filter(isNameless).length}` : "Bot";
}

/**
 * A game for three or more is most often played by four.
 * @param {Game} game
 */
export const usualSize = (game) =>
  [2, 4].find((size) => game.players_allowed.includes(size)) ?? game.players_allowed[0];

/**
 * The usual table, with the launcher first.
 * @param {Game} game
 * @param {Seat} others
 * @returns {Seat[]}
 */
export const usualSeats = (game, others) => [{ type: "open" }, ...Array(usualSize(game) - 1).fill(others)];
