// The player's own games and challenges.

import { h } from "../dom.js";
import { pictureOf } from "../games/index.js";
import { askToNotify, mayAskToNotify } from "../state/attention.js";
import { does } from "../state/navigation.js";
import { decline, gamesElsewhere, linkTo } from "../state/personal.js";
import { gameOf, roomNumbered, state } from "../state/store.js";
import { clockInWords, listed, timeLeft } from "../words.js";

/** @import { OwnTable } from "../net/messages.js" */

const CHALLENGES_SHOWN = 2;
const PROSPECTS = {
  your_move: "Your move",
  their_move: "Their move",
  playing: "Under way",
  gathering: "Waiting",
  challenge: "Challenge",
};

export function ownGames() {
  const games = gamesElsewhere().filter(({ prospect }) => prospect !== "challenge");
  if (games.length === 0) return null;
  return h(
    "section.panel",
    { key: "own", "aria-label": "Your games" },
    h("h2", {}, "Your games"),
    h("ul.own-games", {}, games.map(row)),
    notifyButton(),
  );
}

export const notifyButton = () =>
  mayAskToNotify() && h("button.link", { onclick: askToNotify }, "Notify me when it is my move");

/** A link to the next game that waits for the player. */
export function movesElsewhere() {
  const waiting = gamesElsewhere().filter(({ prospect }) => prospect === "your_move");
  if (waiting.length === 0 || state.sitting?.isInPlay) return null;
  return h("a.button.quiet", { href: linkTo(waiting[0]) }, "Your move", h("span.tag.urgent", {}, waiting.length));
}

/** @param {(own: OwnTable) => boolean} [isShown] */
export function challenges(isShown = () => true) {
  const open = gamesElsewhere().filter((own) => own.prospect === "challenge" && isShown(own));
  if (open.length === 0) return null;
  return h("section.challenges", { "aria-label": "Challenges" }, open.slice(0, CHALLENGES_SHOWN).map(challenge));
}

/** @param {OwnTable} own */
function challenge(own) {
  const { clock, rated } = own.options;
  const terms = [clock && clockInWords(clock), rated === "false" && "unrated"].filter(Boolean).join(" · ");
  return h(
    "div.panel",
    { key: `${own.room} ${own.table}` },
    h(
      "p",
      { role: "alert" },
      h("b", {}, h("bdi", {}, own.company[0]), ` challenges you to ${roomNumbered(own.room)?.name}`),
      " ",
      h("span.muted", {}, terms),
    ),
    h(
      "div.line",
      {},
      !state.sitting?.isInPlay && h("a.button.primary", { href: linkTo(own) }, "Accept"),
      h("button.button", { onclick: does(() => decline(own)) }, "Decline"),
    ),
  );
}

/** @param {OwnTable} own */
function row(own) {
  const room = roomNumbered(own.room) ?? null;
  const notes = [own.company.length > 0 && `with ${listed(own.company)}`, own.due && timeLeft(own.due)];
  return h(
    "li",
    { key: `${own.room} ${own.table}` },
    h(
      "a",
      { href: linkTo(own) },
      h("img", { src: pictureOf(gameOf(room)), alt: "" }),
      h("span.who", {}, h("b", {}, room?.name), h("small.muted", {}, notes.filter(Boolean).join(" · "))),
      h("span.tag", { class: own.prospect === "your_move" && "urgent" }, PROSPECTS[own.prospect]),
    ),
  );
}
