// Logging in and out, and becoming the same player again after a reload or a lost connection.

import { Link } from "../net/link.js";
import { Refusal } from "../net/refusal.js";
import { showAddress } from "./address.js";
import { hear } from "./chat.js";
import { followListings } from "./listings.js";
import { arrive } from "./navigation.js";
import { savedName, savedPlace, savedSession } from "./storage.js";
import { changed, state, update } from "./store.js";
import { abandonArrival, followTables } from "./tables.js";

/** @import { Notice } from "../net/messages.js" */

/** A restart for an upgrade is over within a few seconds, so the first tries are close together. */
const RETRY_MS = [...Array(12).fill(250), 500, 1000, 2000, 3000, 5000];

let retryTimer = 0;

/**
 * @param {typeof state.entry.kind} kind
 * @param {string} name
 * @param {string} password
 */
export async function logIn(kind, name, password) {
  if (state.isBusy) return;
  update({ isBusy: true, entry: { kind, problem: "" } });
  try {
    await connect(kind, name, password, kind === "guest");
    savedName.set(name);
  } catch (error) {
    const needsPassword = error instanceof Refusal && error.code === "wrong login type";
    const problem = error instanceof Error ? error.message : String(error);
    update({ isBusy: false, entry: { kind: needsPassword ? "normal" : kind, problem } });
  }
}

export function logOut() {
  state.link?.send("logout");
  savedPlace.set(null);
  showAddress({});
  showEntry("");
}

export function resumeSession() {
  if (!savedSession.get()) return;
  update({ phase: "resuming" });
  reconnect(0);
}

export function retryNow() {
  if (retryTimer && !document.hidden) reconnect(0);
}

/**
 * @param {string} kind
 * @param {string} name
 * @param {string} password
 * @param {boolean} isGuest
 */
async function connect(kind, name, password, isGuest) {
  const link = new Link();
  link.onNotice = followListings;
  try {
    const greeting = await link.greeting();
    link.send("language", navigator.language.replace("-", "_"));
    link.send("table_events");
    link.send("overview");
    await link.ask("login", { kind, name, password: password || null }, "result", "login");
    const [token] = await Promise.all([
      link.ask("resume_token", undefined, "resume_token", "resume"),
      link.ask("list", { kind: "game", full: true }, "games", "list"),
      link.ask("list", { kind: "room", full: true }, "rooms", "list"),
    ]);
    savedSession.set({ name, isGuest, token });
    update({ link, name, isGuest, serverName: greeting.name });
  } catch (error) {
    link.close();
    throw error;
  }
  listenTo(link);
  await arrive(kind !== "resume");
  if (link.isOpen) update({ phase: "online" });
}

/** @param {Link} link */
function listenTo(link) {
  /** @type {Notice | null} */
  let previous = null;
  link.onNotice = (notice) => {
    // An end that follows a protocol error, such as too long a silence, only counts as a loss.
    const isCutOff = previous?.type === "result" && previous.data.action === "protocol";
    if (notice.type === "end" && !isCutOff) return showEntry(whyEnded(previous));
    previous = notice;
    if (notice.type === "chat") hear(notice.data);
    followListings(notice);
    followTables(notice);
    changed();
  };
  link.onClose = () => {
    abandonArrival();
    state.sitting?.suspend();
    update({
      link: null,
      phase: state.phase === "online" || state.phase === "lost" ? "lost" : "resuming",
      dialog: null,
    });
    retryTimer = setTimeout(() => reconnect(1), RETRY_MS[0]);
  };
}

/** @param {Notice | null} last A kick's reason comes just before the end. */
function whyEnded(last) {
  return last?.type === "chat" && last.data.kind === "private"
    ? `${last.data.from} ended your session: ${last.data.text}`
    : "Your session has ended here. It may have moved to another tab.";
}

/** @param {number} failures */
async function reconnect(failures) {
  clearTimeout(retryTimer);
  retryTimer = 0;
  const session = savedSession.get();
  if (!session) return;
  const { name, token, isGuest } = session;
  try {
    await connect("resume", name, token, isGuest).catch((error) => {
      // A server that has crashed knows no tokens.
      if (isGuest && error.code === "usr lookup") return connect("guest", name, "", true);
      throw error;
    });
  } catch (error) {
    if (error instanceof Refusal && error.code !== "room full") {
      return showEntry(error.code === "usr lookup" ? "Please enter your password again." : error.message);
    }
    retryTimer = setTimeout(() => reconnect(failures + 1), RETRY_MS[failures] ?? RETRY_MS.at(-1));
  }
}

/** @param {string} problem */
function showEntry(problem) {
  if (state.link) state.link.onClose = () => {};
  state.link?.close();
  abandonArrival();
  state.sitting?.suspend();
  const kind = savedSession.get()?.isGuest === false ? "normal" : "guest";
  savedSession.set(null);
  update({
    phase: "entry",
    entry: { kind, problem },
    link: null,
    room: null,
    sitting: null,
    replay: null,
    dialog: null,
    chat: [],
  });
}
