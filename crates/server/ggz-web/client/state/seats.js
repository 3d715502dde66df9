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
 * Whether a seat is kept for them, or they are in it in another tab.
 * @param {Table} table
 * @param {string} name
 */
export const hasOwnSeat = (table, name) =>
  isReservedFor(table, name) || table.seats.some((seat) => seat.type === "player" && isSameName(seat.data, name));

/**
 * @param {Table} table
 * @param {string} name
 */
export const hasSeatFor = (table, name) => hasOwnSeat(table, name) || table.seats.some(isOpen);

/**
 * Words for an open seat. Where four play in pairs, partners sit opposite each other.
 * @param {Seat[]} seats
 * @param {number} number
 */
export function seatInWords(seats, number) {
  const opposite = seats.length === 4 && nameOn(seats, (number + 2) % 4);
  return opposite ? `Sit opposite ${opposite}` : `Take seat ${number + 1}`;
}

/**
 * Those who sit, are awaited or watch.
 * @param {Table} table
 */
export function peopleAt(table) {
  const seated = table.seats.filter((seat) => seat.type === "player" || isAwaited(seat));
  return [...seated.map((seat) => seat.data ?? ""), ...Object.values(table.spectators)];
}

/**
 * The name on a seat, which is empty if it is open. Bots of one name are numbered.
 * @param {Seat[]} seats
 * @param {number} number
 */
export function nameOn(seats, number) {
  if (isClosed(seats[number])) return "";
  if (seats[number].type !== "bot") return seats[number].data ?? "";
  const botName = (/** @type {Seat} */ seat) => (!seat.data || seat.data === "AI" ? "Bot" : seat.data);
  const name = botName(seats[number]);
  const isNamesake = (/** @type {Seat} */ seat) => seat.type === "bot" && botName(seat) === name;
  return seats.filter(isNamesake).length > 1 ? `${name} ${seats.slice(0, number + 1).filter(isNamesake).length}` : name;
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
