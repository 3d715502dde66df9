// The choice of games, beside the entry room's chat.

import { h } from "../dom.js";
import { canShow, pictureOf } from "../games/index.js";
import { hashOf } from "../state/address.js";
import { gameOf, state } from "../state/store.js";
import { chat } from "./chat.js";
import { matchList } from "./matches.js";
import { ownGames } from "./own-games.js";
import { heading } from "./parts.js";
import { people } from "./people.js";

/** @import { Room } from "../net/messages.js" */

const MATCHES_SHOWN = 5;

export function home() {
  const rooms = state.rooms.filter((room, index) => index > 0 || room.game !== null).sort((a, b) => rank(a) - rank(b));
  return h(
    "main.columns",
    { key: "home" },
    h(
      "div.stack",
      {},
      ownGames(),
      heading("Pick a game"),
      h("ul.games", {}, rooms.map(tile)),
      state.pastMatches.length > 0 &&
        h(
          "section.panel",
          { key: "past" },
          h("h2", {}, "Your last matches"),
          matchList(state.pastMatches.slice(0, MATCHES_SHOWN), state.name),
        ),
      state.motd && h("section.panel", {}, h("h2", {}, "Message of the day"), h("pre.motd", {}, state.motd)),
    ),
    h("aside.stack", {}, chat("Lobby chat"), people()),
  );
}

/**
 * What can be played here comes first.
 * @param {Room} room
 */
function rank(room) {
  const game = gameOf(room);
  return game && canShow(game) ? 0 : 1;
}

/** @param {Room} room */
function tile(room) {
  const game = gameOf(room);
  return h(
    "li",
    { key: room.id },
    h(
      "a.tile",
      { href: hashOf({ room: room.plain_name }) },
      h("img", { src: pictureOf(game), alt: "" }),
      h("b", {}, room.name),
      h("span.muted", {}, game && !canShow(game) ? "Needs its own client" : room.description),
      room.players > 0 && h("span.tag.live", {}, `${room.players} here`),
    ),
  );
}
