// Takes the player to where the address points, or back to the seat that they had.

import { canShow } from "../games/index.js";
import { isSameName } from "../words.js";
import { currentAddress, hashOf, isOfTable, showAddress } from "./address.js";
import { openReplay } from "./replay.js";
import { hasOwnSeat, hasSeatFor, peopleAt } from "./seats.js";
import { savedPlace } from "./storage.js";
import { gameOf, lobby, report, roomNumbered, state, toast, update } from "./store.js";
import { cancelSearch, join, leave } from "./tables.js";

/** @import { Room, Table } from "../net/messages.js" */

/** A server that has just started needs a moment to restore its tables. */
const RESTORED_WITHIN_MS = 5000;
const LOOK_EVERY_MS = 100;

let queue = Promise.resolve();
let queued = 0;

/**
 * Steps take several requests each, so they run one after another.
 * @param {() => Promise<unknown>} step
 */
function enqueue(step) {
  queued += 1;
  update({ isBusy: true });
  queue = queue
    .then(step)
    .catch(report)
    .then(() => update({ isBusy: --queued > 0 }));
  return queue;
}

/**
 * A button's handler, which ignores the second half of a double click.
 * @param {() => Promise<unknown>} step
 */
export function does(step) {
  return (/** @type {Partial<UIEvent>} */ event = {}) => {
    if (!(state.isBusy && Number(event.detail) > 1)) enqueue(step);
  };
}

/**
 * Takes a step after those that are under way, and leaves its failure to the caller.
 * @param {() => Promise<unknown>} step
 */
export const inTurn = (step) => new Promise((resolve, reject) => enqueue(() => step().then(resolve, reject)));

export function followAddress() {
  if (!state.link) return update({});
  enqueue(async () => {
    const { sitting } = state;
    if (sitting && hashOf(currentAddress()) === hashOf(sitting.address)) return;
    if (sitting?.isInPlay) {
      // A stray swipe must not cost a game.
      showAddress(sitting.address);
      return toast("You are in a game. Choose Leave to give up your seat.");
    }
    update({ dialog: null });
    if (state.search) await cancelSearch();
    await leave();
    await goToAddress();
  });
}

/** The first step after logging in. */
export function arrive() {
  return enqueue(async () => {
    const place = savedPlace.get();
    const room = roomCalled(place?.room ?? state.sitting?.room.plain_name);
    if (room && !place) return enter(room); // The last position of a finished game stays on show.
    if (room && place) {
      await returnTo(room, place).catch(report);
      if (state.sitting?.isAtTable || !state.link) return;
      toast("Your table has closed.");
      if (isOfTable(currentAddress())) showAddress({ room: place.room });
    }
    await leave();
    await goToAddress();
  });
}

export async function backToRoom() {
  update({ dialog: null });
  await leave();
  showAddress({ room: state.room?.plain_name });
  await fetchLeaderboard();
}

/**
 * Leaves for a room, unless that would break off a game.
 * @param {Room} room
 */
export async function goToRoom(room) {
  if (state.sitting?.isInPlay) throw new Error("You are in a game. Finish or leave it first.");
  if (state.search) await cancelSearch();
  await leave();
  showAddress({ room: room.plain_name });
  await goToAddress();
}

/** @param {number} room */
export async function fetchAbout(room) {
  if (!state.about.has(room)) await lobby().ask("about", room, "about", "list");
}

/** @param {string | undefined} name */
const roomCalled = (name) => state.rooms.find((room) => isSameName(room.plain_name, name));

async function goToAddress() {
  const address = currentAddress();
  let room = roomCalled(address.room);
  update({ inviter: "", replay: address.replay === undefined ? null : state.replay });
  try {
    if (address.replay !== undefined) await openReplay(address.replay);
    if (address.invitation) room = roomNumbered((await showInvitation(address.invitation)).room);
    if (address.room && !room) throw new Error("There is no such room on this server.");
    await enter(room);
  } catch (error) {
    if (!state.link) throw error;
    report(error);
    showAddress({});
    update({ replay: null });
    return enter(undefined);
  }
  if (!room) await refreshHome();
  if (!isOfTable(address)) return;
  try {
    const table = await tableAt(address);
    if (table) await acceptInvitation(table);
  } finally {
    if (!state.sitting && !state.inviter && state.link) showAddress({ room: room?.plain_name });
  }
}

async function refreshHome() {
  await lobby().ask("list", { kind: "room", full: true }, "rooms", "list");
  if (!state.isVisitor) update({ pastMatches: (await lobby().ask("matches", state.name, "matches", "history"))[1] });
}

/** @param {Room | undefined} chosen */
async function enter(chosen) {
  const room = chosen ?? state.rooms[0];
  await lobby().ask("enter", room.id, "result", "enter");
  if (room.plain_name !== state.room?.plain_name) update({ players: [], tables: new Map(), leaderboard: [], chat: [] });
  update({ room, isHome: !chosen, census: { players: 0, tables: 0 } });
  await Promise.all([
    lobby().ask("list", { kind: "player" }, "players", "list"),
    lobby().ask("list", { kind: "table" }, "tables", "list"),
    fetchLeaderboard(),
    room.game !== null && fetchAbout(room.id),
  ]);
}

async function fetchLeaderboard() {
  const game = gameOf(state.room);
  if (game) update({ leaderboard: await lobby().ask("leaderboard", game.id, "leaderboard", "rankings") });
}

/**
 * A large room's list has only some of its tables, unless we ask for someone's.
 * @param {string} name
 */
const fetchTablesOf = (name) => lobby().ask("tables_of", name, "tables", "list");

/**
 * Shown in its table's room, it also has the server tell us of that table.
 * @param {string} invitation
 */
const showInvitation = (invitation) => lobby().ask("invitation", invitation, "invitation", "invitation");

/**
 * A table's number is soon used again, so the inviter must be there too.
 * @param {import("./address.js").Address} address
 */
async function tableAt({ invitation, inviter = "", table: number }) {
  if (invitation) return state.tables.get((await showInvitation(invitation)).table);
  await fetchTablesOf(inviter);
  const theirs = [...state.tables.values()].filter((table) =>
    peopleAt(table).some((name) => isSameName(name, inviter)),
  );
  if (theirs.length === 0)
    toast(isSameName(inviter, state.name) ? "You have left that table." : `${inviter} has left that table.`);
  return theirs.find(({ id }) => id === number) ?? theirs[0];
}

/** @param {Table} table */
async function acceptInvitation(table) {
  const game = gameOf(state.room);
  if (!game || !canShow(game)) return;
  const mustWatch = !hasSeatFor(table, state.name) && game.spectators;
  if (state.isVisitor && !mustWatch) return update({ inviter: peopleAt(table)[0] ?? "Somebody" });
  await join(table.id, { spectator: mustWatch });
  if (mustWatch) toast("All seats are taken, so you are watching.");
}

/**
 * @param {Room} room
 * @param {import("./storage.js").SavedPlace} place
 */
async function returnTo(room, place) {
  await enter(room);
  const spectator = place.seat === null;
  const { invitation } = currentAddress();
  // The table may have ended, which shows below.
  if (invitation) await showInvitation(invitation).catch(() => {});
  else if (place.company.length > 0) await fetchTablesOf(place.company[0]);
  const hasCompany = (/** @type {Table} */ table) => peopleAt(table).some((name) => place.company.includes(name));
  const likeness = (/** @type {Table} */ table) => 2 * Number(hasCompany(table)) + Number(table.id === place.table);
  const find = () => {
    const tables = [...state.tables.values()].sort((a, b) => likeness(b) - likeness(a));
    const isOurs = (/** @type {Table} */ table) =>
      hasOwnSeat(table, state.name) && (hasCompany(table) || place.company.length === 0);
    return (spectator ? undefined : tables.find(isOurs)) ?? tables.find(hasCompany);
  };
  const patience = state.phase === "lost" ? RESTORED_WITHIN_MS : 0;
  for (let waited = 0; !find() && waited < patience; waited += LOOK_EVERY_MS) {
    await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
  }
  const table = find();
  if (!table) return;
  const isOwn = hasOwnSeat(table, state.name);
  await join(table.id, { spectator: spectator && !isOwn, seat: isOwn ? null : place.seat, isHost: place.isHost });
}
