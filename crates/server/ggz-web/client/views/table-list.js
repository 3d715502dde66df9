// A room's tables, as they are now.

import { h } from "../dom.js";
import { canShow } from "../games/index.js";
import { does } from "../state/navigation.js";
import { hasSeatFor, isAwaited, isClosed, isFilled, isReservedFor, nameOn } from "../state/seats.js";
import { state } from "../state/store.js";
import { cancelSearch, join } from "../state/tables.js";
import { seatAvatar } from "./parts.js";

/** @import { Game, Table } from "../net/messages.js" */

/** @param {Game} game */
export function tableList(game) {
  const urgency = (/** @type {Table} */ table) =>
    Number(isReservedFor(table, state.name)) + Number(hasSeatFor(table, state.name));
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
  const seats = table.seats.map((seat, number) => {
    const name = nameOn(table.seats, number);
    const label = isAwaited(seat) ? `For ${name}` : name || (isClosed(seat) ? "Closed" : "Open");
    return h("li.line", { class: !isFilled(seat) && "muted" }, seatAvatar(seat, name), label);
  });
  const go = (/** @type {boolean} */ spectator) =>
    does(async () => {
      if (state.search) await cancelSearch();
      await join(table.id, { spectator });
    });
  let progress = h("span.tag.live", {}, "Waiting");
  if (table.seats.some(isClosed)) progress = h("span.tag", {}, "Over");
  else if (table.seats.every(isFilled)) progress = h("span.tag", {}, "Playing");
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
      table.description && h("p.description", {}, table.description),
      h("ul.seats", {}, seats),
    ),
    canShow(game) &&
      h(
        "div.line",
        {},
        game.spectators && h("button.button", { onclick: go(true) }, "Watch"),
        hasSeatFor(table, state.name) &&
          h(
            "button.button.primary",
            { onclick: go(false) },
            isReservedFor(table, state.name) ? "Take your seat" : "Join",
          ),
      ),
  );
}
