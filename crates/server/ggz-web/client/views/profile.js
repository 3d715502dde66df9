// The dialog about one person: their ratings and matches, and what can be done about them.

import { h } from "../dom.js";
import { isMuted, toggleMuted } from "../state/personal.js";
import { changed, lobby, state, update } from "../state/store.js";
import { isSameName } from "../words.js";
import { accountButtons } from "./account.js";
import { showChallenge } from "./launch.js";
import { matchList, ratingGraphs } from "./matches.js";
import { sanctionButtons, showReportForm } from "./moderation.js";
import { avatar, dialogTitle } from "./parts.js";

/** @import { StoredMatch } from "../net/messages.js" */

const MATCHES_AT_FIRST = 10;

/** @param {string} name */
export const personButton = (name) =>
  h("button.person", { onclick: () => showProfile(name) }, avatar(name), h("span", {}, name));

/** @param {string} name */
export async function showProfile(name) {
  /** @type {StoredMatch[]} */
  let matches = [];
  let placeholder = "Loading…";
  const dialog = () => [
    dialogTitle(avatar(name), name),
    !state.isVisitor && (isSameName(name, state.name) ? accountButtons() : personButtons(name)),
    ratingGraphs(matches, name),
    h("h3", {}, "Recent matches"),
    matches.length > 0 ? matchList(matches.slice(0, MATCHES_AT_FIRST), name) : h("p.muted", {}, placeholder),
    matches.length > MATCHES_AT_FIRST &&
      h("details", {}, h("summary", {}, "Earlier matches"), matchList(matches.slice(MATCHES_AT_FIRST), name)),
  ];
  update({ dialog });
  try {
    [, matches] = await lobby().ask("matches", name, "matches", "history");
    placeholder = "None yet.";
  } catch {
    placeholder = "They could not be loaded.";
  }
  changed();
}

/** @param {string} name */
function personButtons(name) {
  return [
    h(
      "div.actions",
      {},
      !state.sitting?.isInPlay && h("button.button.primary", { onclick: () => showChallenge(name) }, "Challenge"),
      h("button.button", { onclick: () => toggleMuted(name) }, isMuted(name) ? "Unmute" : "Mute"),
      h("button.button", { onclick: () => showReportForm(name) }, "Report"),
    ),
    state.isModerator && h("div.actions", {}, sanctionButtons(name, ["kick", "gag", "ban", "ungag", "unban"])),
  ];
}
