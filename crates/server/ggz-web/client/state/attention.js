// Telling the player that they are awaited: by the tab's title, a sound and a notification.

import { listed } from "../words.js";
import { gamesElsewhere, linkTo } from "./personal.js";
import { savedSilence } from "./storage.js";
import { changed, roomNumbered, state } from "./store.js";

/** @typedef {{key: string, title: string, body: string, url: string}} Call */

/** The two notes of the chime. */
const HERTZ = [660, 880];

/** @type {Set<string>} The calls that the player has been told of. */
let told = new Set();
/** @type {AudioContext | undefined} */
let audio;

/**
 * All that waits for the player, the table on show first.
 * @returns {Call[]}
 */
export function calls() {
  const found = [];
  if (state.sitting?.isOurTurn) {
    found.push({
      key: `here ${state.sitting.id}`,
      title: "Your turn",
      body: state.sitting.room.name,
      url: location.href,
    });
  }
  for (const own of gamesElsewhere()) {
    const game = roomNumbered(own.room)?.name ?? "";
    const [key, url] = [
      `${own.prospect} ${own.room} ${own.table} ${own.company}`,
      new URL(linkTo(own), location.href).href,
    ];
    if (own.prospect === "your_move")
      found.push({ key, url, title: "Your turn", body: `${game} with ${listed(own.company)}` });
    if (own.prospect === "challenge") found.push({ key, url, title: `${own.company[0]} challenges you`, body: game });
  }
  return found;
}

/** Is called after each change, and tells of the calls that are new. */
export function drawAttention() {
  if (state.phase !== "online") return;
  const now = calls();
  const fresh = now.find(({ key }) => !told.has(key));
  told = new Set(now.map(({ key }) => key));
  if (!fresh) return;
  chime();
  if (document.hidden || !document.hasFocus()) notify(fresh).catch(() => {});
}

export function toggleSound() {
  savedSilence.set(!savedSilence.get());
  chime();
  changed();
}

/** Whether the browser has yet to be asked for leave to show notifications. It needs HTTPS for them. */
export const mayAskToNotify = () =>
  isSecureContext && "Notification" in window && Notification.permission === "default";

export async function askToNotify() {
  await Notification.requestPermission();
  changed();
}

function chime() {
  // A browser plays nothing before the first click or key.
  if (savedSilence.get() || navigator.userActivation?.hasBeenActive === false) return;
  audio ??= new AudioContext();
  for (const [index, frequency] of HERTZ.entries()) {
    const start = audio.currentTime + 0.11 * index;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio)];
    volume.gain.setValueAtTime(0.12, start).exponentialRampToValueAtTime(0.001, start + 0.3);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 0.3);
  }
}

/** @param {Call} call */
async function notify({ title, body, url }) {
  if (!("Notification" in window) || Notification.permission !== "granted") return;
  await navigator.serviceWorker.register(workerAddress());
  const worker = await navigator.serviceWorker.ready;
  // With one tag, several tabs make one notification.
  await worker.showNotification(title, { body, data: url, tag: "turn", icon: "art/icon-192.png" });
}

/** The page's policy lets no plain string name a script. */
function workerAddress() {
  const { trustedTypes } = /** @type {any} */ (window);
  const address = () => "notifier.js";
  return trustedTypes
    ? trustedTypes.createPolicy("notifier", { createScriptURL: address }).createScriptURL("")
    : address();
}
