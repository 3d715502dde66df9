// A room's tables, as they are now.

import { h } from "../dom.js";
import { canShow } from "../games/index.js";
import { does } from "../state/navigation.js";
import { isMuted } from "../state/personal.js";
import {
  hasOwnSeat,
  hasSeatFor,
  isAwaited,
  isClosed,
  isFilled,
  isOpen,
  nameOn,
  peopleAt,
  seatInWords,
} from "../state/seats.js";
import { asPlayer } from "../state/session.js";
import { state } from "../state/store.js";
import { cancelSearch, join } from "../state/tables.js";
import { seatAvatar } from "./parts.js";

/** @import { Game, Table } from "../net/messages.js" */

/** @param {Game} game */
export function tableList(game) {
  const urgency = (/** @type {Table} */ table) =>
    Number(hasOwnSeat(table, state.name)) + Number(hasSeatFor(table, state.name));
  const tables = [...state.tables.values()].sort((a, b) => urgency(b) - urgency(a) || a.id - b.id);
  const list = h(
    "ul.tables",
    {},
    tables.map((table) => row(game, table)),
  );
  return h(
    "section.panel",
    {},
    h("h2", {}, "Tables"),
    tables.length > 0 ? list : h("p.muted", {}, "Nobody is playing yet."),
    state.census.tables > tables.length && h("p.muted", {}, `And ${state.census.tables - tables.length} more.`),
  );
}

/**
 * @param {Game} game
 * @param {Table} table
 */
function row(game, table) {
  const watchers = Object.keys(table.spectators).length;
  const isOwn = hasOwnSeat(table, state.name);
  const go = async (/** @type {Parameters<typeof join>[1]} */ how) => {
    if (state.search) await cancelSearch();
    await join(table.id, how);
  };
  const isUnderWay =
    table.state === "playing" || table.seats.every((seat) => seat.type === "reserved" || seat.type === "bot");
  const hasChoice = canShow(game) && !isOwn && table.seats.filter(isOpen).length > 1;
  const seats = table.seats.map((seat, number) => {
    const name = nameOn(table.seats, number);
    if (hasChoice && isOpen(seat)) {
      return h(
        "li.line",
        {},
        seatAvatar(seat, name),
        h("button.link", { onclick: asPlayer(() => go({ seat: number })) }, seatInWords(table.seats, number)),
      );
    }
    const label = isAwaited(seat) && !isUnderWay ? `For ${name}` : name || (isClosed(seat) ? "Closed" : "Open");
    return h("li.line", { class: !isFilled(seat) && "muted" }, seatAvatar(seat, name), label);
  });
  let progress = h("span.tag.live", {}, "Waiting");
  if (table.seats.some(isClosed)) progress = h("span.tag", {}, "Over");
  else if (isUnderWay || table.seats.every(isFilled)) progress = h("span.tag", {}, "Playing");
  return h(
    "li",
    { key: table.id },
    h(
      "div.about",
      {},
      h(
        "p.line",
        {},
        h("b", {}, `Table ${table.id}`),
        progress,
        watchers > 0 && h("span.muted", {}, `${watchers} watching`),
      ),
      table.description && !peopleAt(table).some(isMuted) && h("p.description", {}, table.description),
      h("ul.seats", {}, seats),
    ),
    canShow(game) &&
      h(
        "div.line",
        {},
        game.spectators && !isOwn && h("button.button", { onclick: does(() => go({ spectator: true })) }, "Watch"),
        hasSeatFor(table, state.name) &&
          h("button.button.primary", { onclick: asPlayer(() => go({})) }, isOwn ? "Take your seat" : "Join"),
      ),
  );
}
