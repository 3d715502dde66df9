// Fetching a finished match.

import { lobby, update } from "./store.js";

/** @import { StoredMatch } from "../net/messages.js" */

/**
 * @typedef {{moves?: unknown, log?: unknown, view?: unknown, views?: unknown, transcript?: unknown}} Frame
 * @typedef {{about: StoredMatch, frames: Frame[], step: number, seat: number | null}} Replay
 */

/** @param {number} id */
export async function openReplay(id) {
  const fetch = (/** @type {number} */ page) => lobby().ask("replay", { id, page }, "replay", "replay");
  const { about, text } = await fetch(0);
  const pages = [text];
  while (pages.length < about.pages) pages.push((await fetch(pages.length)).text);
  const lines = pages.join("").split("\n").filter(Boolean);
  update({ replay: { about, frames: lines.map((line) => JSON.parse(line)), step: 0, seat: null }, dialog: null });
}
