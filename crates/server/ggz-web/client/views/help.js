// How to play a room's game, in its author's words.

import { h } from "../dom.js";
import { state, update } from "../state/store.js";
import { dialogTitle, icon } from "./parts.js";

/** @param {import("../net/messages.js").Room} room */
export function helpButton(room) {
  const help = state.about.get(room.id)?.help;
  if (!help) return null;
  // An author may wrap lines, or put each item of a list on its own.
  const paragraphs = help.split(/\n\s*\n/).map((text) => h("p.words", {}, text.replace(/\n(?![-*•\d\s])/g, " ")));
  const onclick = () => update({ dialog: () => [dialogTitle(`How to play ${room.name}`), paragraphs] });
  return h("button.link.help", { onclick }, icon("help"), "How to play");
}
