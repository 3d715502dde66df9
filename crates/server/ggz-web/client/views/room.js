// A room: the ways into a game, its tables, its leaderboard and its chat.

import { h } from "../dom.js";
import { canShow, pictureOf } from "../games/index.js";
import { does } from "../state/navigation.js";
import { usualSeats, usualSize } from "../state/seats.js";
import { asPlayer } from "../state/session.js";
import { gameOf, state } from "../state/store.js";
import { acceptBots, cancelSearch, launch, quickMatch } from "../state/tables.js";
import { capitalised } from "../words.js";
import { chat } from "./chat.js";
import { helpButton } from "./help.js";
import { showChallenge, showLaunch } from "./launch.js";
import { leaderboard } from "./leaderboard.js";
import { heading, icon } from "./parts.js";
import { people } from "./people.js";
import { tableList } from "./table-list.js";

/** @import { Game, Room, Waiting } from "../net/messages.js" */

/** @param {Room} room */
export function room(room) {
  const game = gameOf(room);
  const introduction = h(
    "div.introduction",
    {},
    h("img", { src: pictureOf(game), alt: "" }),
    h(
      "div",
      {},
      h("a.link", { href: "#/" }, icon("back"), "All games"),
      heading(room.name),
      h("p.muted", {}, room.description),
      helpButton(room),
    ),
  );
  const main = game ? [ways(room, game), tableList(game), leaderboard()] : chat("Chat");
  return h(
    "main.columns",
    { key: room.id },
    h("div.stack", { "data-keeps-focus": true, tabindex: -1 }, introduction, main),
    h("aside.stack", {}, game && chat("Room chat"), people()),
  );
}

/**
 * @param {Room} room
 * @param {Game} game
 */
function ways(room, game) {
  if (!canShow(game)) return otherClient(game);
  if (state.search) return search(game, state.search);
  const open = (/** @type {boolean} */ is_private) =>
    asPlayer(() => launch({ seats: usualSeats(game, { type: "open" }), is_private }));
  if (usualSize(game) === 1) return h("div.starts", {}, h("button.button.primary", { onclick: open(false) }, "Play"));
  return [
    h(
      "div.starts",
      {},
      h("button.button.primary", { onclick: asPlayer(quickMatch) }, icon("bolt"), "Quick match"),
      h("button.button", { onclick: open(true) }, icon("link"), "Invite a friend"),
      h("button.button", { onclick: asPlayer(async () => showChallenge("")) }, icon("swords"), "Challenge"),
      h("button.button", { onclick: asPlayer(async () => showLaunch(room, game)) }, icon("sliders"), "Custom table"),
    ),
    game.bots_allowed.includes(usualSize(game) - 1) && h("div.bots", {}, bots(game)),
  ];
}

/** @param {Game} game */
function bots(game) {
  const isOne = usualSize(game) === 2;
  const button = (/** @type {string} */ name, /** @type {string} */ label) =>
    h(
      "button.button",
      { onclick: asPlayer(() => launch({ seats: usualSeats(game, { type: "bot", data: name }) })) },
      icon("bot"),
      label,
    );
  const nameOf = (/** @type {string} */ level) =>
    Object.keys(game.named_bots).find((name) => game.named_bots[name] === level);
  if (!nameOf("easy") || !nameOf("hard")) return button("", isOne ? "Play a bot" : "Play bots");
  const engines = Object.keys(game.named_bots).filter((name) => game.named_bots[name] === "engine");
  // A bot with no name plays at the medium level.
  const levels = ["easy", "medium", "hard"].map((level) =>
    button(nameOf(level) ?? "", `${capitalised(level)} ${isOne ? "bot" : "bots"}`),
  );
  return [levels, engines.map((name) => button(name, name))];
}

/**
 * @param {Game} game
 * @param {Waiting} waiting
 */
function search(game, { present, seats, bots_offered }) {
  const missing = seats - present;
  const words = bots_offered ? "Nobody else has come yet. Bots can fill in." : `${present} of ${seats} players found`;
  return h(
    "section.panel.search",
    {},
    h("span.spinner"),
    h(
      "div",
      { role: "status" },
      h("b", {}, seats === 2 ? "Looking for an opponent…" : "Looking for players…"),
      h("p.muted", {}, words),
    ),
    h(
      "div.line",
      {},
      game.bots_allowed.includes(missing) &&
        h(
          "button.button",
          { class: bots_offered && "primary", onclick: does(acceptBots) },
          missing === 1 ? "Start with a bot" : "Start with bots",
        ),
      h("button.button", { onclick: does(cancelSearch) }, "Cancel"),
    ),
  );
}

/** @param {Game} game */
function otherClient(game) {
  return h(
    "section.panel",
    {},
    h("h2", {}, "This game cannot be played in a browser"),
    h(
      "p",
      {},
      `It needs a game client for the protocol ${game.engine}, version ${game.protocol_version}. `,
      "Install one, and connect with ",
      h("code", {}, `ggz ${location.hostname}`),
      ".",
    ),
  );
}
