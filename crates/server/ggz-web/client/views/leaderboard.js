// The best players of the room's game.

import { h } from "../dom.js";
import { state } from "../state/store.js";
import { isSameName } from "../words.js";
import { personButton } from "./profile.js";

/** @import { Ranking, Stats } from "../net/messages.js" */

const AT_FIRST = 10;

/** @type {[string, (stats: Stats) => number | null][]} A game keeps only some of these. */
const COLUMNS = [
  ["Best", (stats) => stats.highscore],
  ["Rating", (stats) => stats.rating],
  ["Won", ({ record }) => record && record.wins],
  ["Lost", ({ record }) => record && record.losses + record.forfeits],
  ["Drawn", ({ record }) => record && record.ties],
];

export function leaderboard() {
  const rows = state.leaderboard;
  return h(
    "section.panel",
    { key: "leaderboard", "aria-label": "Leaderboard" },
    h("h2", {}, "Leaderboard"),
    rows.length > 0
      ? figures(rows.slice(0, AT_FIRST))
      : h("p.muted", {}, "No results yet. Players with an account are ranked here."),
    rows.length > AT_FIRST && h("details", {}, h("summary", {}, "More"), figures(rows.slice(AT_FIRST))),
    state.provisional.length > 0 && h("small.muted", {}, "? A provisional rating, from fewer than 10 matches"),
  );
}

/** @param {Ranking[]} rows */
function figures(rows) {
  const columns = COLUMNS.filter(([, figure]) => figure(rows[0].stats) !== null);
  const head = ["#", "Player", ...columns.map(([name]) => name)].map((name) => h("th", { scope: "col" }, name));
  const body = rows.map(({ position, name, stats }) =>
    h(
      "tr",
      { class: isSameName(name, state.name) && "mine" },
      h("td", {}, position),
      h("th", { scope: "row" }, personButton(name)),
      columns.map(([title, figure]) =>
        h(
          "td",
          {},
          figure(stats),
          title === "Rating" && state.provisional.includes(name) && h("abbr", { title: "provisional" }, "?"),
        ),
      ),
    ),
  );
  return h("table.figures.ranks", {}, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body));
}
