// A room: the ways into a game, its tables, its leaderboard and its chat.

import { h } from "../dom.js";
import { canShow, pictureOf } from "../games/index.js";
import { does } from "../state/navigation.js";
import { usualSeats, usualSize } from "../state/seats.js";
import { gameOf, state } from "../state/store.js";
import { acceptBots, cancelSearch, launch, quickMatch } from "../state/tables.js";
import { capitalised } from "../words.js";
import { chat } from "./chat.js";
import { showLaunch } from "./launch.js";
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
    ),
  );
  const main = game ? [ways(game), tableList(game), leaderboard()] : chat("Chat");
  return h(
    "main.columns",
    { key: room.id },
    h("div.stack", { "data-keeps-focus": true, tabindex: -1 }, introduction, main),
    h("aside.stack", {}, game && chat("Room chat"), people()),
  );
}

/** @param {Game} game */
function ways(game) {
  if (!canShow(game)) return otherClient(game);
  if (state.search) return search(game, state.search);
  const alone = does(() => launch(usualSeats(game, { type: "open" })));
  if (usualSize(game) === 1) return h("div.starts", {}, h("button.button.primary", { onclick: alone }, "Play"));
  return h(
    "div.starts",
    {},
    h("button.button.primary", { onclick: does(quickMatch) }, icon("bolt"), "Quick match"),
    h("button.button", { onclick: alone }, icon("link"), "Invite a friend"),
    bots(game),
    h("button.button", { onclick: () => showLaunch(game) }, icon("sliders"), "Custom table"),
  );
}

/** @param {Game} game */
function bots(game) {
  const needed = usualSize(game) - 1;
  if (!game.bots_allowed.includes(needed)) return null;
  const button = (/** @type {string} */ name, /** @type {string} */ label) =>
    h(
      "button.button",
      { onclick: does(() => launch(usualSeats(game, { type: "bot", data: name }))) },
      icon("bot"),
      label,
    );
  const levels = ["easy", "hard"].map((level) => Object.entries(game.named_bots).find(([, each]) => each === level));
  if (levels.includes(undefined)) return button("", needed === 1 ? "Play a bot" : "Play bots");
  return levels.map((bot) => bot && button(bot[0], `${capitalised(bot[1])} bot`));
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
