// A finished match as a file to save, such as PGN or SGF.

import { h } from "../../dom.js";
import { saveFile } from "../../state/storage.js";
import { isObject, textOf } from "./values.js";

/**
 * Each step of a replay has only what is new of it.
 * @param {unknown[]} parts
 */
export function joined(parts) {
  const add = (/** @type {Record<string, any> | null} */ before, /** @type {Record<string, any>} */ next) => {
    const kept = [...textOf(before?.text)].slice(0, Number(next.kept ?? 0)).join("");
    return { ...next, text: kept + textOf(next.text) };
  };
  return parts.filter(isObject).reduce(add, null);
}

/**
 * @param {unknown} transcript
 * @param {(seat: number) => string} nameOf
 */
export function saveButton(transcript, nameOf) {
  if (!isObject(transcript) || !/^[a-z0-9]{1,8}$/.test(transcript.extension)) return null;
  const escape = (/** @type {string} */ letter) => (textOf(transcript.escaped).includes(letter) ? "\\" : "") + letter;
  const save = () => {
    const text = textOf(transcript.text).replace(
      /@(\d+)/g,
      (whole, seat) => [...nameOf(Number(seat))].map(escape).join("") || whole,
    );
    saveFile(`${nameOf(0)}-${nameOf(1)}.${transcript.extension}`, text);
  };
  return h("button.link", { onclick: save }, `Save as ${transcript.extension.toUpperCase()}`);
}
