// The dialog with a player's recent matches.

import { h } from "../dom.js";
import { logOut } from "../state/session.js";
import { changed, gameOf, lobby, state, update } from "../state/store.js";
import { ago, isSameName, listed } from "../words.js";
import { avatar, dialogTitle } from "./parts.js";

/** @import { PastMatch } from "../net/messages.js" */

/** @type {Record<string, string>} */
const OUTCOMES = { win: "Won", loss: "Lost", tie: "Drew", forfeit: "Forfeited", none: "Played" };

/** @param {string} name */
export const personButton = (name) =>
  h("button.person", { onclick: () => showProfile(name) }, avatar(name), h("span", {}, name));

/** @param {string} name */
export async function showProfile(name) {
  /** @type {PastMatch[]} */
  let matches = [];
  let placeholder = "Loading…";
  const isMine = isSameName(name, state.name);
  const dialog = () => [
    dialogTitle(avatar(name), name),
    isMine &&
      state.isGuest &&
      h("p.muted", {}, "You are a guest, so anyone can use this name after you. An account keeps it yours."),
    h("h3", {}, "Recent matches"),
    matches.length > 0
      ? h(
          "ul.matches",
          {},
          matches.map((match) => row(match, name)),
        )
      : h("p.muted", {}, placeholder),
    isMine && !state.sitting && h("button.button", { onclick: logOut }, "Log out"),
  ];
  update({ dialog });
  try {
    [, matches] = await lobby().ask("history", name, "history", "history");
    placeholder = "None yet.";
  } catch {
    placeholder = "They could not be loaded.";
  }
  changed();
}

/**
 * @param {PastMatch} match
 * @param {string} name
 */
function row({ game, ended_at, players }, name) {
  const own = players.find((player) => isSameName(player.name, name));
  const others = players
    .filter((player) => player !== own)
    .map((player) => (player.name === "AI" ? "a bot" : player.name));
  const outcome = own?.outcome ?? "none";
  const title = state.rooms.find((room) => gameOf(room)?.name === game)?.name ?? game;
  const company = others.length > 1 && others.every((other) => other === "a bot") ? "bots" : listed(others);
  return h(
    "li",
    {},
    h("span.tag", { class: outcome === "win" && "live" }, OUTCOMES[outcome]),
    h("span", {}, h("b", {}, title), company && ` with ${company}`),
    h("span.muted", {}, ago(ended_at)),
  );
}
