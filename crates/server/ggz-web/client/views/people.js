// Who is in the room.

import { h } from "../dom.js";
import { isMuted } from "../state/personal.js";
import { peopleAt } from "../state/seats.js";
import { state } from "../state/store.js";
import { personButton } from "./profile.js";

export function people() {
  const atTables = new Set([...state.tables.values()].flatMap(peopleAt));
  const rows = [...state.players]
    .sort((a, b) => a.name.localeCompare(b.name))
    .map(({ name, kind, stats }) => {
      if (name.includes(" ")) return h("li", { key: name }, h("span.muted", {}, "A visitor is watching"));
      const notes = [
        isMuted(name) && "muted",
        kind !== "normal" && kind,
        atTables.has(name) && "at a table",
        kind !== "guest" && stats.rating,
      ];
      return h("li", { key: name }, personButton(name), h("span.muted", {}, notes.filter(Boolean).join(" · ")));
    });
  const present = Math.max(rows.length, state.census.players);
  return h(
    "section.panel",
    { key: "people" },
    h("h2", {}, `Here now (${present})`),
    rows.length > 0 ? h("ul.people", {}, rows) : h("p.muted", {}, "Nobody yet."),
    present > rows.length && h("p.muted", {}, `And ${present - rows.length} more.`),
  );
}
