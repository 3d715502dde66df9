// All that the page shows. Whoever changes it calls `changed`.

/** @import { Link } from "../net/link.js" */
/** @import { Channel } from "../net/channel.js" */
/** @import { About, Chat, Game, OwnTable, Player, Ranking, Report, Room, StoredMatch, Table, Waiting } from "../net/messages.js" */
/** @import { Sitting } from "./sitting.js" */

import { Disconnected } from "../net/refusal.js";

const TOAST_MS = 6000;

export const state = {
  /** @type {"connecting" | "entry" | "online" | "lost"} The entry is for those whom the server does not let look. */
  phase: "connecting",
  /** @type {{kind: "guest" | "normal" | "first", problem: string}} The login form. */
  entry: { kind: "guest", problem: "" },
  /** Who has invited a visitor to a table with a free seat. */
  inviter: "",
  /** @type {Link | null} */
  link: null,
  /** Whether a step that must not be taken twice is under way. */
  isBusy: false,
  isLoggingIn: false,
  name: "",
  isGuest: true,
  isVisitor: true,
  isModerator: false,
  /** @type {OwnTable[]} */
  ownTables: [],
  /** @type {StoredMatch[]} The player's own, the latest first. */
  pastMatches: [],
  /** @type {Report[]} */
  reports: [],
  serverName: "",
  motd: "",
  /** @type {Game[]} */
  games: [],
  /** @type {Room[]} */
  rooms: [],
  /** @type {Room | null} */
  room: null,
  /** Whether the choice of games is on show, for which we are in the first room. */
  isHome: true,
  /** @type {Player[]} */
  players: [],
  /** @type {Map<number, Table>} */
  tables: new Map(),
  /** How many people and tables the room has, if it is too large for the lists to have them all. */
  census: { players: 0, tables: 0 },
  /** @type {Ranking[]} */
  leaderboard: [],
  /** @type {string[]} Those on the leaderboard whose ratings rest on few matches. */
  provisional: [],
  /** @type {Map<number, About>} By room. */
  about: new Map(),
  /** @type {(Chat & {id: number})[]} */
  chat: [],
  /** @type {{channel: Channel, isHost: boolean} | null} A seat that has been asked for. */
  arrival: null,
  /** @type {Waiting | null} */
  search: null,
  /** @type {Sitting | null} */
  sitting: null,
  /** @type {import("./replay.js").Replay | null} */
  replay: null,
  /** @type {(() => import("../dom.js").Child) | null} */
  dialog: null,
  toast: "",
};

let draw = () => {};
let isDrawDue = false;
let toastTimer = 0;

/** @param {() => void} listener */
export function onChange(listener) {
  draw = listener;
}

export function changed() {
  if (isDrawDue) return;
  isDrawDue = true;
  queueMicrotask(() => {
    isDrawDue = false;
    draw();
  });
}

/** @param {Partial<typeof state>} changes */
export function update(changes) {
  Object.assign(state, changes);
  changed();
}

/** @param {string} text */
export function toast(text) {
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => update({ toast: "" }), TOAST_MS);
  update({ toast: text });
}

/** @param {unknown} error */
export function report(error) {
  // A lost connection has a banner of its own.
  if (error instanceof Disconnected && state.phase !== "online") return;
  toast(wordsOf(error));
}

/** @param {unknown} error */
export const wordsOf = (error) => (error instanceof Error ? error.message : String(error));

export function lobby() {
  if (!state.link) throw new Disconnected();
  return state.link;
}

/** @param {Room | null} room */
export const gameOf = (room) => state.games.find((game) => game.id === room?.game);

/** @param {number} id */
export const roomNumbered = (id) => state.rooms.find((room) => room.id === id);

/**
 * What the lobby calls the game with this name.
 * @param {string} game
 */
export const titleOf = (game) => state.rooms.find((room) => gameOf(room)?.name === game)?.name ?? game;
