// What a table on the referee has besides its view: offers, options, clocks and the log.

import { h } from "../../dom.js";
import { changed } from "../../state/store.js";
import { capitalised } from "../../words.js";
import { keyOf, listOf, textOf, withNames } from "./values.js";

/** @import { Generic } from "./board.js" */

/** @type {Record<string, string>} */
const ACTS = { takeback: "Take back", draw: "Offer a draw", resign: "Resign" };
/** @type {Record<string, string>} */
const OFFERS = { takeback: "asks to take a move back", draw: "offers a draw", rematch: "asks for another match" };

/** @param {number} milliseconds */
export function clockFace(milliseconds) {
  const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
  const [minutes, hours, days] = [60, 3600, 86400].map((unit) => Math.floor(seconds / unit));
  if (days > 0) return `${days} d ${hours % 24} h`;
  if (hours > 0) return `${hours} h ${minutes % 60} min`;
  return `${minutes}:${String(seconds % 60).padStart(2, "0")}`;
}

/** @param {Pick<Generic, "state" | "nameOf" | "isResigning"> & {send: (request: {act: string}) => void}} board */
export function acts(board) {
  const allowed = listOf(board.state.acts);
  const button = (/** @type {string} */ label, /** @type {string} */ act, kind = "") =>
    h("button.button", { key: label, class: kind, onclick: () => board.send({ act }) }, label);
  const offered = board.state.offer?.act;
  if (Object.hasOwn(OFFERS, offered)) {
    const words = `${board.nameOf(listOf(board.state.offer.agreed)[0])} ${OFFERS[offered]}.`;
    if (!allowed.includes("decline")) return h("p.muted.offer", {}, words);
    const accept = offered !== "rematch" && button("Accept", offered, "primary");
    return h("div.next.offer", { role: "alert" }, h("b", {}, words), accept, button("Decline", "decline"));
  }
  const confirm = (/** @type {boolean} */ isResigning) => () => {
    board.isResigning = isResigning;
    changed();
  };
  if (board.isResigning && allowed.includes("resign")) {
    const stay = h("button.button", { onclick: confirm(false) }, "Play on");
    return h("div.next.offer", {}, h("b", {}, "Give up this match?"), button("Resign", "resign", "danger"), stay);
  }
  const buttons = Object.keys(ACTS)
    .filter((act) => allowed.includes(act))
    .map((act) =>
      act === "resign"
        ? h("button.button.quiet", { onclick: confirm(true) }, ACTS[act])
        : button(ACTS[act], act, "quiet"),
    );
  return buttons.length > 0 && h("div.next.acts", {}, buttons);
}

/** @param {Generic} board */
export function options(board) {
  const all = listOf(board.state.options).filter((option) => listOf(option?.choices).length > 1);
  if (all.length === 0) return null;
  const words = (/** @type {unknown} */ choice) =>
    typeof choice === "boolean" ? (choice ? "yes" : "no") : textOf(choice);
  const title = (/** @type {unknown} */ key) => capitalised(textOf(key).replaceAll("_", " "));
  // Whether the match is rated is for the server to say, since a bot can overrule the option.
  const told = all.filter(({ key }) => key !== "rated");
  const summary = told.map(({ key, value }) => `${title(key)}: ${words(value)}`).join(" · ") || "Options";
  if (!board.state.may_choose) return told.length > 0 && h("p.muted.chosen", {}, summary);
  const fields = all.map(({ key, choices, value }) => {
    const onchange = (/** @type {{target: HTMLSelectElement}} */ event) =>
      board.send({ options: { [key]: choices[event.target.selectedIndex] } });
    const items = listOf(choices).map((choice) =>
      h("option", { selected: keyOf(choice) === keyOf(value) }, words(choice)),
    );
    return h("label.field", { key }, title(key), h("select", { onchange }, items));
  });
  const isBeforeStart = board.state.view === null || board.state.view === undefined;
  return h("details.chosen", { open: isBeforeStart }, h("summary", {}, summary), h("div.fields", {}, fields));
}

/**
 * @param {unknown} lines
 * @param {(seat: number) => string} nameOf
 */
export function log(lines, nameOf) {
  const said = listOf(lines).map((line) => h("p", {}, withNames(line, nameOf)));
  return (
    said.length > 0 && h("div.scroller.log", { tabindex: 0 }, h("div", { role: "log", "aria-label": "Moves" }, said))
  );
}
