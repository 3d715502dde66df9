// Takes the player to where the address points, or back to the seat that they had.

import { canShow } from "../games/index.js";
import { isSameName } from "../words.js";
import { currentAddress, hashOf, showAddress } from "./address.js";
import { openReplay } from "./replay.js";
import { hasSeatFor, isReservedFor, peopleAt } from "./seats.js";
import { savedPlace } from "./storage.js";
import { gameOf, lobby, report, state, toast, update } from "./store.js";
import { cancelSearch, join, leave } from "./tables.js";

/** @import { Room } from "../net/messages.js" */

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
    if (state.search) await cancelSearch();
    await leave();
    await goToAddress();
  });
}

/**
 * The first step after logging in.
 * @param {boolean} isNewSession
 */
export function arrive(isNewSession) {
  return enqueue(async () => {
    const place = savedPlace.get();
    const room = roomCalled(place?.room ?? state.sitting?.room.plain_name);
    if (room && !place) return enter(room); // The last position of a finished game stays on show.
    if (room && place) {
      await returnTo(room, place, isNewSession).catch(report);
      if (state.sitting?.isAtTable || !state.link) return;
      toast("Your table has closed.");
      if (isSameName(currentAddress().inviter, state.name)) showAddress({ room: place.room });
    }
    await leave();
    await goToAddress();
  });
}

export async function backToRoom() {
  await leave();
  showAddress({ room: state.room?.plain_name });
  await fetchLeaderboard();
}

/** @param {string | undefined} name */
const roomCalled = (name) => state.rooms.find((room) => isSameName(room.plain_name, name));

async function goToAddress() {
  const address = currentAddress();
  const room = roomCalled(address.room);
  if (address.replay === undefined) update({ replay: null });
  try {
    if (address.replay !== undefined) await openReplay(address.replay);
    if (address.room && !room) throw new Error("There is no such room on this server.");
    await enter(room);
  } catch (error) {
    if (!state.link) throw error;
    report(error);
    showAddress({});
    update({ replay: null });
    return enter(undefined);
  }
  if (!room) await lobby().ask("list", { kind: "room", full: true }, "rooms", "list");
  if (!address.inviter) return;
  try {
    await acceptInvitation(address.inviter, address.table);
  } finally {
    if (!state.sitting && state.link) showAddress({ room: address.room });
  }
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
 * A table's number is soon used again, so the inviter must be there too.
 * @param {string} inviter
 * @param {number | undefined} number
 */
async function acceptInvitation(inviter, number) {
  const game = gameOf(state.room);
  if (!game || !canShow(game)) return;
  await fetchTablesOf(inviter);
  const theirs = [...state.tables.values()].filter((table) =>
    peopleAt(table).some((name) => isSameName(name, inviter)),
  );
  const table = theirs.find(({ id }) => id === number) ?? theirs[0];
  if (!table)
    return toast(isSameName(inviter, state.name) ? "You have left that table." : `${inviter} has left that table.`);
  const mustWatch = !hasSeatFor(table, state.name) && game.spectators;
  await join(table.id, { spectator: mustWatch });
  if (mustWatch) toast("All seats are taken, so you are watching.");
}

/**
 * @param {Room} room
 * @param {import("./storage.js").SavedPlace} place
 * @param {boolean} mayBeRestoring
 */
async function returnTo(room, place, mayBeRestoring) {
  await enter(room);
  const spectator = place.seat === null;
  if (place.company.length > 0) await fetchTablesOf(place.company[0]);
  const find = () => {
    const tables = [...state.tables.values()].sort(
      (a, b) => Number(b.id === place.table) - Number(a.id === place.table),
    );
    const held = spectator ? undefined : tables.find((table) => isReservedFor(table, state.name));
    return held ?? tables.find((table) => peopleAt(table).some((name) => place.company.includes(name)));
  };
  const patience = mayBeRestoring && state.phase === "lost" ? RESTORED_WITHIN_MS : 0;
  for (let waited = 0; !find() && waited < patience; waited += LOOK_EVERY_MS) {
    await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
  }
  const table = find();
  if (!table) return;
  const seat = isReservedFor(table, state.name) ? null : place.seat;
  await join(table.id, { spectator, seat, isHost: place.isHost });
}
