// The dialog for a table with chosen seats.

import { h, submits } from "../dom.js";
import { does } from "../state/navigation.js";
import { usualSize } from "../state/seats.js";
import { changed, state, update } from "../state/store.js";
import { launch } from "../state/tables.js";
import { dialogTitle } from "./parts.js";

/** @import { Game, Seat } from "../net/messages.js" */

/** @param {Game} game */
export function showLaunch(game) {
  let size = usualSize(game);
  let problem = "";
  const resize = (/** @type {{target: HTMLSelectElement}} */ event) => {
    size = Number(event.target.value);
    changed();
  };
  const onsubmit = submits((field) => {
    /** @type {Seat[]} */
    const others = Array.from({ length: size - 1 }, (_, index) => JSON.parse(field(`seat-${index}`)));
    const start = () => launch([{ type: "reserved", data: state.name }, ...others], field("description"));
    // The dialog would cover a toast.
    does(() => start().catch((error) => (problem = error.message)))();
  });
  const sizes = game.players_allowed.map((each) => h("option", { selected: each === size }, each));
  const dialog = () =>
    h(
      "form.stack",
      { onsubmit },
      dialogTitle("Custom table"),
      sizes.length > 1 && h("label.field", {}, "Players", h("select", { onchange: resize }, sizes)),
      Array.from({ length: size - 1 }, (_, index) =>
        h(
          "label.field",
          { key: index },
          size === 2 ? "Opponent" : `Seat ${index + 2}`,
          h("select", { name: `seat-${index}` }, choices(game)),
        ),
      ),
      h(
        "label.field",
        { key: "text" },
        "Description (optional)",
        h("input", { name: "description", maxlength: 120, autocomplete: "off" }),
      ),
      problem && h("p.problem", { role: "alert" }, problem),
      h("button.button.primary", {}, "Open the table"),
    );
  update({ dialog });
}

/** @param {Game} game */
function choices(game) {
  const option = (/** @type {Seat} */ seat, /** @type {string} */ label) =>
    h("option", { key: label, value: JSON.stringify(seat) }, label);
  const named = Object.entries(game.named_bots).map(([name, level]) =>
    option({ type: "bot", data: name }, `${name} (${level} bot)`),
  );
  const others = state.players.filter(({ name }) => name !== state.name);
  return [
    option({ type: "open" }, "Anyone"),
    game.bots_allowed.length > 0 && (named.length > 0 ? named : option({ type: "bot", data: "" }, "A bot")),
    others.map(({ name }) => option({ type: "reserved", data: name }, `Reserved for ${name}`)),
  ];
}
