// Looking around as a visitor, logging in and out, and being the same player again on the next visit.

import { Link } from "../net/link.js";
import { Refusal } from "../net/refusal.js";
import { showAddress } from "./address.js";
import { hear } from "./chat.js";
import { followListings } from "./listings.js";
import { arrive, does } from "./navigation.js";
import { weaknessOf } from "./passwords.js";
import { followPersonal } from "./personal.js";
import { savedLogin, savedName, savedPlace } from "./storage.js";
import { changed, state, update, wordsOf } from "./store.js";
import { abandonArrival, followTables } from "./tables.js";

/** @import { Notice } from "../net/messages.js" */

/** A restart for an upgrade is over within a few seconds, so the first tries are close together. */
const RETRY_MS = [...Array(12).fill(250), 500, 1000, 2000, 3000, 5000];

const FAREWELLS = {
  logged_out: "You have been logged out.",
  password_changed: "Your password has been changed. Log in with the new one.",
  account_deleted: "Your account has been deleted.",
};

let retryTimer = 0;
/** Counts the tries to connect. Only the latest may succeed. */
let tries = 0;
/** @type {(() => Promise<unknown>) | null} What a visitor has asked for, and needs a name to do. */
let wish = null;

/**
 * @param {typeof state.entry.kind} kind
 * @param {string} name
 * @param {string} password
 */
export async function logIn(kind, name, password) {
  if (state.isLoggingIn) return;
  const weakness = kind === "first" && weaknessOf(password, name);
  if (weakness) return update({ entry: { kind, problem: weakness } });
  update({ isLoggingIn: true, entry: { kind, problem: "" } });
  try {
    await connect({ kind, name, password: password || null });
    savedName.set(state.name);
    if (wish) does(wish)();
    wish = null;
  } catch (error) {
    const needsPassword = error instanceof Refusal && error.code === "wrong login type";
    update({ entry: { kind: needsPassword ? "normal" : kind, problem: wordsOf(error) } });
    if (!state.link && state.phase !== "entry") reconnect(0);
  }
  update({ isLoggingIn: false });
}

/**
 * A button's handler for a step that a visitor can take only after choosing a name.
 * @param {() => Promise<unknown>} step
 */
export function asPlayer(step) {
  return (/** @type {Partial<UIEvent>} */ event = {}) => {
    if (!state.isVisitor) return does(step)(event);
    wish = step;
    update({ dialog: null, entry: { ...state.entry, problem: "Choose a name first. That is all it takes." } });
    // After the dialog has gone, which would keep the focus.
    setTimeout(() => document.getElementById("own-name")?.focus());
  };
}

export const startSession = () => reconnect(0);

export function retryNow() {
  if (retryTimer && !document.hidden) reconnect(0);
}

/** A login in one tab is one in all. The server tells each of a logout. */
export function followOtherTabs() {
  if (savedLogin.get() && state.isVisitor && !state.isLoggingIn && state.phase !== "connecting") reconnect(0);
  changed();
}

/** @param {{kind: string, name: string, password: string | null} | null} login none for a visitor */
async function connect(login) {
  const [link, ownTry] = [new Link(), ++tries];
  /** @type {Notice[]} Nothing changes until this connection has taken the place of any other. */
  const early = [];
  link.onNotice = (notice) => early.push(notice);
  try {
    const greeting = await link.greeting();
    link.send("language", navigator.language.replace("-", "_"));
    ["table_events", "overview", "personal"].forEach((extension) => link.send(extension));
    await link.ask(login ? "login" : "visit", login ?? undefined, "result", "login");
    await Promise.all([
      login && login.kind !== "token" && link.ask("remember", undefined, "result", "account"),
      link.ask("list", { kind: "game", full: true }, "games", "list"),
      link.ask("list", { kind: "room", full: true }, "rooms", "list"),
    ]);
    if (ownTry !== tries) return link.close();
    disconnect();
    update({ link, serverName: greeting.name, inviter: "", about: new Map() });
  } catch (error) {
    link.close();
    if (ownTry === tries) throw error;
    return;
  }
  listenTo(link);
  early.forEach(link.onNotice);
  await arrive();
  if (link.isOpen) update({ phase: "online" });
}

/** @param {Link} link */
function listenTo(link) {
  /** @type {Notice | null} */
  let previous = null;
  link.onNotice = (notice) => {
    // An end that follows a protocol error, such as too long a silence, only counts as a loss.
    const isCutOff = previous?.type === "result" && previous.data.action === "protocol";
    if (notice.type === "signed_out") return startOver(FAREWELLS[notice.data]);
    if (notice.type === "end" && !isCutOff) return endSession(previous);
    previous = notice;
    if (notice.type === "chat") hear(notice.data);
    followListings(notice);
    followPersonal(notice);
    followTables(notice);
    changed();
  };
  link.onClose = () => {
    disconnect();
    update({ phase: state.phase === "online" || state.phase === "lost" ? "lost" : "connecting", dialog: null });
    retryTimer = setTimeout(() => reconnect(1), RETRY_MS[0]);
  };
}

/** @param {number} failures */
async function reconnect(failures) {
  clearTimeout(retryTimer);
  retryTimer = 0;
  const saved = savedLogin.get();
  try {
    await connect(saved && { kind: "token", name: saved.name, password: saved.token });
  } catch (error) {
    if (!(error instanceof Refusal) || ["room full", "server error"].includes(error.code)) {
      retryTimer = setTimeout(() => reconnect(failures + 1), RETRY_MS[failures] ?? RETRY_MS.at(-1));
    } else if (saved && error.code === "usr lookup") startOver(error.message);
    else showEntry(saved || error.code !== "wrong login type" ? error.message : state.entry.problem, !saved);
  }
}

/** @param {Notice | null} last A kick's reason comes just before the end. */
function endSession(last) {
  const isKick = last?.type === "chat" && last.data.kind === "private";
  showEntry(isKick ? `${last.data.from} ended your session: ${last.data.text}` : "The server has ended your session.");
}

/**
 * Goes on as a visitor, since the token is of no more use.
 * @param {string} reason
 */
function startOver(reason) {
  const kind = savedLogin.get()?.isGuest === false ? "normal" : "guest";
  savedLogin.set(null);
  if (state.sitting) showAddress({});
  forgetPerson();
  update({ phase: "connecting", entry: { kind, problem: reason } });
  reconnect(0);
}

/**
 * @param {string} problem
 * @param {boolean} needsAccount
 */
function showEntry(problem, needsAccount = false) {
  const kind = needsAccount || savedLogin.get()?.isGuest === false ? "normal" : "guest";
  forgetPerson();
  update({ phase: "entry", entry: { kind, problem } });
}

function forgetPerson() {
  disconnect();
  savedPlace.set(null);
  update({ isVisitor: true, isModerator: false, ownTables: [], pastMatches: [], reports: [] });
  update({ room: null, sitting: null, replay: null, dialog: null, chat: [] });
}

function disconnect() {
  clearTimeout(retryTimer);
  retryTimer = 0;
  if (state.link) state.link.onClose = () => {};
  state.link?.close();
  abandonArrival();
  state.sitting?.suspend();
  update({ link: null });
}
