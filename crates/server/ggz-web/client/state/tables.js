// The ways to a table and away from it.

import { Channel } from "../net/channel.js";
import { Refusal } from "../net/refusal.js";
import { showAddress } from "./address.js";
import { isClosed, isOpen, isReservedFor, peopleAt } from "./seats.js";
import { Sitting } from "./sitting.js";
import { savedPlace } from "./storage.js";
import { gameOf, lobby, report, state, update } from "./store.js";

/** @import { Notice, Plan, Seat } from "../net/messages.js" */

/** @param {Plan} plan */
export function launch(plan) {
  return withChannel(true, () => lobby().ask("open_table", plan, "joined", "launch", "join"));
}

/**
 * @param {number} table
 * @param {{spectator?: boolean, seat?: number | null, isHost?: boolean}} [how]
 */
export function join(table, { spectator = false, seat = null, isHost = false } = {}) {
  return withChannel(isHost, () => lobby().ask("join", { table, seat, spectator }, "joined", "join"));
}

export function quickMatch() {
  return withChannel(false, () => lobby().ask("quick_match", { type: "seek", data: null }, "result", "quickmatch"));
}

export const acceptBots = () => stepInSearch("accept_bots");

export async function cancelSearch() {
  await stepInSearch("cancel");
  abandonArrival();
}

export async function leave() {
  const { sitting } = state;
  if (sitting?.isAtTable) {
    await lobby().ask("leave", { force: true, spectator: sitting.seat === null }, "left", "leave");
  }
  sitting?.suspend();
  savedPlace.set(null);
  update({ sitting: null });
}

/**
 * A table at which one of these people keeps a seat for us.
 * @param {string[]} names
 */
export function rematchOffer(names) {
  const isTheirs = (/** @type {Seat} */ seat) => seat.type === "player" && names.includes(seat.data ?? "");
  return [...state.tables.values()].find((table) => isReservedFor(table, state.name) && table.seats.some(isTheirs));
}

/**
 * For games that cannot start over: a new table for the same people, at which another moves first.
 * @param {Sitting} sitting
 */
export async function rematch(sitting) {
  const seats = sitting.lineUp.map((seat) => {
    if (seat.type !== "player") return seat;
    return state.players.some(({ name }) => name === seat.data) ? { ...seat, type: "reserved" } : { type: "open" };
  });
  if (sitting.isAtTable) await lobby().ask("leave", {}, "left", "leave");
  const offer = rematchOffer(sitting.names);
  if (offer) return join(offer.id);
  await launch({
    seats: /** @type {Seat[]} */ ([...seats.slice(1), seats[0]]),
    description: sitting.table.description,
    options: sitting.options,
    is_private: Boolean(sitting.address.invitation),
  });
  // If two asked at the same moment, the later table gives way.
  const earlier = rematchOffer(sitting.names);
  if (earlier) await moveTo(earlier.id);
}

/** @param {number} table */
export async function moveTo(table) {
  await leave();
  await join(table);
}

/** @param {number} seat */
export const changeSeat = (seat) => lobby().ask("reseat", { type: "move", data: seat }, "result", "reseat");

/** @param {Sitting} sitting */
export async function fillWithBots({ table }) {
  const seats = table.seats.flatMap((seat, number) => (isOpen(seat) ? [[number, { type: "bot", data: "" }]] : []));
  lobby().send("edit_table", { table: table.id, edit: { type: "seats", data: seats } });
}

export function abandonArrival() {
  state.arrival?.channel.close();
  update({ arrival: null, search: null });
}

/** @param {Notice} notice */
export function followTables({ type, data }) {
  if (type === "waiting" && state.arrival) state.search = data;
  else if (type === "joined") sitDown(data.table, data.spectator);
  else if (type === "left") state.sitting?.end(data);
  else if (type === "table_event") state.sitting?.hear(data);
  else if (type === "panel") state.sitting?.panel.follow(data);
  else if (type === "own_tables") state.sitting?.findAmong(data);
  else if (type === "result" && data.code !== "ok" && data.action !== "protocol") {
    if (["quickmatch", "join", "channel"].includes(data.action)) abandonArrival();
    report(new Refusal(data));
  }
  if (type === "table" || type === "joined" || type === "left") rememberPlace();
  const isAboutSeat = type === "table" && (data.change.type === "leave" || data.change.type === "seat");
  if (isAboutSeat && data.table === state.sitting?.table.id) leaveIfSpent(state.sitting);
}

/**
 * @param {boolean} isHost
 * @param {() => Promise<unknown>} request
 */
async function withChannel(isHost, request) {
  if (state.arrival || state.sitting?.isAtTable) return;
  state.arrival = { channel: new Channel(lobby()), isHost };
  try {
    await request();
  } catch (error) {
    abandonArrival();
    throw error;
  }
}

/** @param {string} type */
async function stepInSearch(type) {
  try {
    await lobby().ask("quick_match", { type }, "result", "quickmatch");
  } catch (error) {
    // The match was made first.
    if (!(error instanceof Refusal && error.code === "at table")) throw error;
  }
}

/**
 * @param {number} number
 * @param {boolean} isSpectator
 */
function sitDown(number, isSpectator) {
  const { arrival, room } = state;
  const [game, table] = [gameOf(room), state.tables.get(number)];
  if (!arrival || !room || !game || !table) return;
  const seat = isSpectator ? null : table.seats.findIndex((each) => each.type === "player" && each.data === state.name);
  // The server makes the first of a quick match its host.
  const isHost = arrival.isHost || (state.search !== null && seat === 0);
  if (!state.sitting) state.chat = state.chat.filter((line) => line.kind !== "table");
  state.sitting?.suspend();
  const sitting = new Sitting({ room, game, table, seat, isHost, channel: arrival.channel });
  update({ sitting, arrival: null, search: null, dialog: null });
  sitting.findAmong(state.ownTables);
  showAddress(sitting.address);
}

function rememberPlace() {
  const { sitting } = state;
  if (!sitting || sitting.isSuspended) return;
  sitting.follow(state.tables.get(sitting.table.id));
  const { room, table, seat, isHost } = sitting;
  const company = peopleAt(table).filter((name) => name !== state.name);
  savedPlace.set(sitting.isAtTable ? { room: room.plain_name, table: table.id, seat, isHost, company } : null);
}

/**
 * Nobody can use the empty seat of a game that has ended and cannot start over.
 * @param {Sitting} sitting
 */
function leaveIfSpent(sitting) {
  const { board, table, isAtTable } = sitting;
  const hasEmptySeat = table.seats.some((seat) => isOpen(seat) || isClosed(seat));
  if (!isAtTable || sitting.isLeaving || !board.winners || board.again || !hasEmptySeat) return;
  sitting.isLeaving = true;
  lobby().ask("leave", {}, "left", "leave").catch(report);
}
