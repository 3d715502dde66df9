// The page of `ggz-config game dev`: every seat and a spectator, side by side.

import { h, render } from "../client/dom.js";
import { Generic, JSON_PROTOCOL } from "../client/games/generic/board.js";
import { keyOf, listOf, textOf } from "../client/games/generic/values.js";
import { OwnPage } from "../client/games/own-page.js";
import { Reader, jsonLine } from "../client/net/wire.js";
import { changed, onChange } from "../client/state/store.js";
import { stepper } from "../client/views/stepper.js";

/**
 * @typedef {object} Picture All that the workbench shows.
 * @property {string} name
 * @property {string | null} page
 * @property {number[]} seats_allowed
 * @property {number} seats
 * @property {number} seed
 * @property {{key: string, choices: unknown[], value: unknown}[]} options
 * @property {Record<number, string>} bots
 * @property {unknown[]} moves
 * @property {number} step
 * @property {Record<string, any>[]} states Each seat's, and then the spectator's.
 * @property {[number, string] | null} refusal
 * @property {string | null} problem
 */

const LEVELS = ["easy", "medium", "hard"];

/** @type {Picture | null} */
let picture = null;
/** @type {(Generic | OwnPage)[]} */
let boards = [];
/** What the boards were made for. */
let layout = "";
let isConnected = true;

/** @param {object} command */
function order(command) {
  fetch("command", { method: "POST", body: JSON.stringify(command) }).catch(() => {});
}

/** @param {Picture} next */
function follow(next) {
  picture = next;
  const { name, page, seats, states, refusal } = next;
  if (layout !== keyOf([page, seats])) {
    layout = keyOf([page, seats]);
    for (const board of boards) board.stop();
    boards = Array.from({ length: seats + 1 }, (_, viewer) => {
      const seat = viewer < seats ? viewer : null;
      const send = (/** @type {Uint8Array} */ bytes) =>
        order({ type: "send", seat, request: JSON.parse(new TextDecoder().decode(bytes)) });
      const seating = { seat, send, name: (/** @type {number} */ number) => `Seat ${number}` };
      return page
        ? new OwnPage({ ...seating, game: { name, page, protocol_version: JSON_PROTOCOL } })
        : new Generic(seating);
    });
  }
  const tell = (/** @type {number} */ viewer, /** @type {object} */ message) =>
    boards[viewer].take(new Reader(jsonLine(message)));
  for (const [viewer, state] of states.entries()) tell(viewer, { type: "state", ...state });
  if (refusal) tell(refusal[0], { type: "refused", reason: refusal[1] });
}

/**
 * @param {string} label
 * @param {unknown[]} choices
 * @param {unknown} value
 * @param {(choice: any) => void} choose
 */
function select(label, choices, value, choose) {
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => choose(choices[event.target.selectedIndex]);
  const items = choices.map((choice) => h("option", { selected: keyOf(choice) === keyOf(value) }, textOf(choice)));
  return h("select", { key: keyOf(value), "aria-label": label, onchange }, items);
}

/** @param {Picture} picture */
function tools({ name, seats, seats_allowed, seed, options, moves, step }) {
  const chosen = Object.fromEntries(options.map(({ key, value }) => [key, value]));
  const restart = (/** @type {object} */ change) => order({ type: "new", seats, seed, options: chosen, ...change });
  const onchange = (/** @type {{target: HTMLInputElement}} */ event) => restart({ seed: Number(event.target.value) });
  const field = (/** @type {string} */ label, /** @type {import("../client/dom.js").Child} */ control) =>
    h("label.field", { key: label }, label, control);
  return h(
    "header.tools",
    {},
    h("h1", {}, name),
    field(
      "Seats",
      select("Seats", seats_allowed, seats, (count) => restart({ seats: count })),
    ),
    options.map(({ key, choices, value }) =>
      field(
        key,
        select(key, choices, value, (choice) => restart({ options: { ...chosen, [key]: choice } })),
      ),
    ),
    field("Seed", h("input", { type: "number", min: 0, position: seed, onchange })),
    h("button.button", { onclick: () => restart({ seed: seed + 1 }) }, "New game"),
    stepper(step, moves.length, (target) => order({ type: "go", step: target })),
    h("p.muted", { role: "status" }, `Move ${step} of ${moves.length}`),
  );
}

/**
 * @param {Picture} picture
 * @param {number} viewer
 */
function panel({ seats, states, bots }, viewer) {
  const [board, state] = [boards[viewer], states[viewer]];
  const title = viewer < seats ? `Seat ${viewer}` : "Spectator";
  const standing = listOf(state?.results)[viewer] ?? (listOf(state?.awaited).includes(viewer) && "to move");
  const players = ["you", ...LEVELS.map((level) => `${level} bot`)];
  const choose = (/** @type {string} */ player) =>
    order({ type: "bot", seat: viewer, level: LEVELS[players.indexOf(player) - 1] ?? null });
  return h(
    "section.viewer",
    { key: `${layout} ${viewer}`, "aria-label": title },
    h(
      "header.line",
      {},
      h("h2", {}, title),
      standing && h("span.tag.live", {}, textOf(standing)),
      viewer < seats &&
        select(`Player of seat ${viewer}`, players, bots[viewer] ? `${bots[viewer]} bot` : "you", choose),
    ),
    board.remark && h("p.muted", {}, board.remark),
    state && board.view(),
  );
}

function app() {
  const shown = picture;
  const problem = isConnected ? shown?.problem : "ggz-config game dev has stopped.";
  return [
    shown && tools(shown),
    problem && h("pre.fault", { role: "alert" }, problem),
    shown &&
      h(
        "main.viewers",
        {},
        boards.map((_, viewer) => panel(shown, viewer)),
      ),
  ];
}

onChange(() => render(/** @type {HTMLElement} */ (document.getElementById("app")), app()));
const events = new EventSource("events");
events.onmessage = ({ data }) => {
  isConnected = true;
  follow(JSON.parse(data));
  changed();
};
events.onerror = () => {
  isConnected = false;
  changed();
};
