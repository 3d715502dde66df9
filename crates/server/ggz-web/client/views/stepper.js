// The controls for going back and forth through a match.

import { h } from "../dom.js";

/**
 * @param {number} step
 * @param {number} last
 * @param {(step: number) => void} go
 */
export function stepper(step, last, go) {
  const button = (/** @type {string} */ label, /** @type {string} */ sign, /** @type {number} */ target) => {
    const isAway = target !== step && target >= 0 && target <= last;
    return h(
      "button.button",
      { "aria-label": label, "aria-disabled": !isAway, onclick: isAway ? () => go(target) : null },
      sign,
    );
  };
  const oninput = (/** @type {{target: HTMLInputElement}} */ event) => go(Number(event.target.value));
  return h(
    "div.stepper",
    {},
    button("First step", "«", 0),
    button("Step back", "‹", step - 1),
    h("input", { type: "range", max: last, position: step, "aria-label": "Step", oninput }),
    button("Step forward", "›", step + 1),
    button("Last step", "»", last),
  );
}
