// The options that a card table's host chooses.

import { h, submits } from "../../dom.js";

/** @import { Question } from "./game.js" */

/** @type {Record<string, string>} The protocol's headings that would puzzle a player. */
const HEADINGS = { Gameover: "End of the game" };

/**
 * @param {Question[]} questions
 * @param {(values: number[]) => void} choose
 */
export function rulesForm(questions, choose) {
  const onsubmit = submits((field) => choose(questions.map((_, index) => Number(field(String(index))))));
  const groups = [...new Set(questions.map((question) => question.group))].map((group) => {
    const controls = questions.map((question, index) => question.group === group && control(question, index));
    return h("fieldset", {}, h("legend", {}, HEADINGS[group] ?? group.replace(/ Options$/, "")), controls);
  });
  return h(
    "form.panel.options",
    { onsubmit, "aria-label": "Rules" },
    h("details", { open: questions.length === 1 }, h("summary", {}, "Change the rules first"), groups),
    h("button.button.primary", {}, "Deal the cards"),
  );
}

/**
 * @param {Question} question
 * @param {number} name
 */
function control({ labels, usual }, name) {
  if (labels.length === 1) {
    return h("label.switch", {}, h("input", { type: "checkbox", name, value: 1, checked: usual === 1 }), labels[0]);
  }
  const options = labels.map((label, value) => h("option", { value, selected: value === usual }, label));
  return h("select", { name, "aria-label": labels.join(" / ") }, options);
}
