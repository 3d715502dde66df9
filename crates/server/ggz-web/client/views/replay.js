// A finished match, step by step. It needs nothing of the game, which may have changed or gone since.

import { h } from "../dom.js";
import { log } from "../games/generic/controls.js";
import { position, still } from "../games/generic/pieces.js";
import { joined, saveButton } from "../games/generic/transcript.js";
import { labelOf, listOf } from "../games/generic/values.js";
import { OUTCOMES } from "../state/personal.js";
import { changed, titleOf } from "../state/store.js";
import { ago } from "../words.js";
import { heading } from "./parts.js";
import { stepper } from "./stepper.js";

/** @import { Frame, Replay } from "../state/replay.js" */

const LINES_SHOWN = 20;

/** @param {Replay} shown */
export function replay(shown) {
  const { about, frames, step } = shown;
  const nameOf = (/** @type {number} */ seat) => about.players[seat]?.name ?? "";
  const go = (/** @type {number} */ target) => {
    shown.step = Math.max(0, Math.min(target, frames.length - 1));
    changed();
  };
  const onkeydown = (/** @type {KeyboardEvent} */ event) => {
    const isOwnKey = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (!isOwnKey && event.key === "ArrowLeft") go(step - 1);
    if (!isOwnKey && event.key === "ArrowRight") go(step + 1);
  };
  const frame = frames[step];
  const view = listOf(frame?.views)[shown.seat ?? -1] ?? frame?.view;
  const steps = frame
    ? [
        stepper(step, frames.length - 1, go),
        h("p.muted", { role: "status" }, `Step ${step} of ${frames.length - 1}`),
        position(view, still(nameOf, shown.seat)),
        log(frames.slice(Math.max(0, step - LINES_SHOWN), step + 1).flatMap(news), nameOf),
      ]
    : h("p.muted", {}, "This game has kept no replay.");
  return h(
    "main.columns.table",
    { key: about.id, onkeydown },
    h("div.play.replay", {}, heading(titleOf(about.game)), steps),
    h(
      "aside.stack",
      {},
      h(
        "section.panel",
        {},
        h("h2", {}, `Ended ${ago(about.ended_at)}`),
        results(shown),
        viewers(shown),
        saveButton(joined(frames.map((each) => each.transcript)), nameOf),
      ),
    ),
  );
}

/**
 * A game that says nothing has its moves told.
 * @param {Frame} frame
 */
function news({ log, moves }) {
  if (listOf(log).length > 0) return listOf(log);
  return listOf(moves)
    .map(listOf)
    .map(([seat, move]) => `@${seat} plays ${labelOf(move)}.`);
}

/** @param {Replay} shown */
function results({ about }) {
  const rows = about.players.map(({ name, outcome }, position) => {
    const change = about.ratings.find(({ player }) => player === position);
    const tag = h("span.tag", { class: outcome === "win" && "live" }, OUTCOMES[outcome]);
    return h("li", {}, tag, h("b", {}, name), h("span.muted", {}, change && `${change.before} → ${change.after}`));
  });
  return h("ul.matches", {}, rows);
}

/** @param {Replay} shown */
function viewers(shown) {
  const isTurnable = listOf(shown.frames[0]?.view).some((part) => Number.isInteger(part?.turned_for));
  if (!isTurnable && !shown.frames.some((frame) => listOf(frame.views).length > 0)) return null;
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => {
    shown.seat = event.target.selectedIndex === 0 ? null : event.target.selectedIndex - 1;
    changed();
  };
  const names = ["A spectator", ...shown.about.players.map(({ name }) => name)].map((name) => h("option", {}, name));
  return h("label.field", {}, "As seen by", h("select", { onchange }, names));
}
