// Forms in dialogs, which show their own problems since a dialog would cover a toast.

import { h, submits } from "../dom.js";
import { changed, update, wordsOf } from "../state/store.js";
import { dialogTitle } from "./parts.js";

/** @import { Child } from "../dom.js" */

/**
 * @param {object} form
 * @param {string} form.title
 * @param {() => Child} form.fields
 * @param {string} form.action the words on its button
 * @param {boolean} [form.isDangerous]
 * @param {(field: (name: string) => string) => Promise<unknown>} form.submit The dialog closes unless this throws.
 */
export function showForm({ title, fields, action, isDangerous, submit }) {
  let [problem, isBusy] = ["", false];
  const onsubmit = submits(async (field) => {
    if (isBusy) return;
    [problem, isBusy] = ["", true];
    changed();
    try {
      await submit(field);
      update({ dialog: null });
    } catch (error) {
      [problem, isBusy] = [wordsOf(error), false];
      changed();
    }
  });
  // It takes the place of a dialog whose button had the focus.
  const mount = (/** @type {HTMLElement} */ form) =>
    setTimeout(() =>
      /** @type {HTMLElement | null} */ (form.querySelector("input, select, textarea, button"))?.focus(),
    );
  const dialog = () =>
    h(
      "form.stack",
      { key: title, onsubmit, mount },
      dialogTitle(title),
      fields(),
      problem && h("p.problem", { role: "alert" }, problem),
      h("button.button", { class: isDangerous ? "danger" : "primary", "aria-busy": isBusy }, action),
    );
  update({ dialog });
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} isNew
 */
export function passwordField(label, name, isNew) {
  const autocomplete = isNew ? "new-password" : "current-password";
  return h("label.field", { key: name }, label, h("input", { name, type: "password", required: true, autocomplete }));
}

/**
 * @param {string} label
 * @param {string} name
 * @param {boolean} checked
 */
export const checkbox = (label, name, checked) =>
  h("label.switch", { key: name }, h("input", { type: "checkbox", name, checked }), label);
