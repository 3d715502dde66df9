// Pieces that several screens use.

import { h } from "../dom.js";
import { toggleSound } from "../state/attention.js";
import { savedSilence } from "../state/storage.js";

const ICONS = {
  back: "M15 5l-7 7 7 7",
  bolt: "M13 3 5 14h6l-1 7 8-11h-6z",
  bot: "M6 8h12a2 2 0 0 1 2 2v7a2 2 0 0 1-2 2H6a2 2 0 0 1-2-2v-7a2 2 0 0 1 2-2zM12 8V4M9 13v1M15 13v1",
  help: "M12 21a9 9 0 1 0 0-18 9 9 0 0 0 0 18zM9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-.7.4-1 .9-1 1.7M12 17h.01",
  link: "M10 14a4 4 0 0 0 6 0l3-3a4 4 0 0 0-6-6l-1 1M14 10a4 4 0 0 0-6 0l-3 3a4 4 0 0 0 6 6l1-1",
  silent: "M4 9v6h4l5 4V5L8 9zM17 9.5l4 5M21 9.5l-4 5",
  sliders: "M4 7h16M4 17h16M9 4v6M15 14v6",
  sound: "M4 9v6h4l5 4V5L8 9zM16.5 9a4 4 0 0 1 0 6M19 6a8 8 0 0 1 0 12",
  swords: "M4 4l11 11M20 4 9 15M12 18l6-6M6 12l6 6M16 16l4 4M8 16l-4 4",
};

/** @param {keyof typeof ICONS} name */
export const icon = (name) =>
  h("svg.icon", { viewBox: "0 0 24 24", "aria-hidden": true }, h("path", { d: ICONS[name] }));

export const logo = () => h("img.logo", { src: "art/logo.svg", alt: "" });

/**
 * A name's initial, in a colour that the name always has.
 * @param {string} name
 */
export function avatar(name) {
  const hue = [...name.toLowerCase()].reduce((sum, letter) => (sum * 47 + letter.charCodeAt(0) * 23) % 360, 0);
  const initial = /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? "?";
  return h("span.avatar", { style: { "--hue": hue }, "aria-hidden": true }, initial);
}

/**
 * @param {import("../net/messages.js").Seat} seat
 * @param {string} name
 */
export function seatAvatar(seat, name) {
  if (seat.type === "bot") return h("span.avatar.bot", {}, icon("bot"));
  return seat.type === "player" ? avatar(name) : h("span.avatar.vacant");
}

/**
 * A screen's heading. It takes the focus, as the top of a new page would.
 * @param {string} text
 */
export function heading(text) {
  const mount = (/** @type {HTMLElement} */ element) => {
    element.focus({ preventScroll: true });
    scrollTo(0, 0);
  };
  return h("h1", { key: text, tabindex: -1, mount }, text);
}

/** @param {...import("../dom.js").Child} content */
export const dialogTitle = (...content) => h("h2.line", { id: "dialog-title" }, content);

export function soundButton() {
  const isOn = !savedSilence.get();
  const props = {
    "aria-label": "Sound",
    "aria-pressed": isOn,
    title: isOn ? "Mute" : "Sound is off",
    onclick: toggleSound,
  };
  return h("button.button.quiet", props, icon(isOn ? "sound" : "silent"));
}
