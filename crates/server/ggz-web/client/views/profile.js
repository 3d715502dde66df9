// The dialog with a player's recent matches.

import { h } from "../dom.js";
import { hashOf } from "../state/address.js";
import { logOut } from "../state/session.js";
import { changed, gameOf, lobby, state, update } from "../state/store.js";
import { ago, isSameName, listed } from "../words.js";
import { avatar, dialogTitle } from "./parts.js";

/** @import { StoredMatch } from "../net/messages.js" */

/** @type {Record<string, string>} */
export const OUTCOMES = { win: "Won", loss: "Lost", tie: "Drew", forfeit: "Forfeited", none: "Played" };

const MATCHES_SHOWN = 20;

/**
 * What the lobby calls the game with this name.
 * @param {string} game
 */
export const titleOf = (game) => state.rooms.find((room) => gameOf(room)?.name === game)?.name ?? game;

/** @param {string} name */
export const personButton = (name) =>
  h("button.person", { onclick: () => showProfile(name) }, avatar(name), h("span", {}, name));

/** @param {string} name */
export async function showProfile(name) {
  /** @type {StoredMatch[]} */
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
          matches.slice(0, MATCHES_SHOWN).map((match) => row(match, name)),
        )
      : h("p.muted", {}, placeholder),
    isMine && !state.sitting && h("button.button", { onclick: logOut }, "Log out"),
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

/**
 * @param {StoredMatch} match
 * @param {string} name
 */
function row({ id, pages, game, ended_at, players }, name) {
  const own = players.find((player) => isSameName(player.name, name));
  const others = players
    .filter((player) => player !== own)
    .map((player) => (player.name === "AI" ? "a bot" : player.name));
  const outcome = own?.outcome ?? "none";
  const company = others.length > 1 && others.every((other) => other === "a bot") ? "bots" : listed(others);
  return h(
    "li",
    {},
    h("span.tag", { class: outcome === "win" && "live" }, OUTCOMES[outcome]),
    h(
      "span",
      {},
      h("b", {}, titleOf(game)),
      company && ` with ${company}`,
      " ",
      pages > 0 && h("a.link", { href: hashOf({ replay: id }) }, "Replay"),
    ),
    h("span.muted", {}, ago(ended_at)),
  );
}
