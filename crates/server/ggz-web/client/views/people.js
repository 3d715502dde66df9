// Who is in the room.

import { h } from "../dom.js";
import { peopleAt } from "../state/seats.js";
import { state } from "../state/store.js";
import { personButton } from "./profile.js";

export function people() {
  const atTables = new Set([...state.tables.values()].flatMap(peopleAt));
  const rows = [...state.players]
    .sort((a, b) => a.name.localeCompare(b.name))
    .map(({ name, kind, stats }) => {
      const notes = [kind !== "normal" && kind, atTables.has(name) && "at a table", kind !== "guest" && stats.rating];
      return h("li", { key: name }, personButton(name), h("span.muted", {}, notes.filter(Boolean).join(" · ")));
    });
  const present = Math.max(rows.length, state.census.players);
  return h(
    "section.panel",
    { key: "people" },
    h("h2", {}, `Here now (${present})`),
    h("ul.people", {}, rows),
    present > rows.length && h("p.muted", {}, `And ${present - rows.length} more.`),
  );
}
