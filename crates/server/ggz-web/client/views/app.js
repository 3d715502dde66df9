// The page as a whole: which screen it shows, and what lies over it.

import { h } from "../dom.js";
import { retryNow } from "../state/session.js";
import { state, update } from "../state/store.js";
import { entry } from "./entry.js";
import { home } from "./home.js";
import { avatar, logo } from "./parts.js";
import { showProfile } from "./profile.js";
import { replay } from "./replay.js";
import { room } from "./room.js";
import { isOurTurn, table } from "./table.js";

export function app() {
  const isLost = state.phase === "lost";
  return [
    isLost &&
      h(
        "div.banner",
        { role: "alert" },
        h("span.spinner"),
        "Connection lost. Reconnecting…",
        h("button.button.small", { onclick: retryNow }, "Try now"),
      ),
    h("div.screen", { inert: isLost }, screen()),
    state.dialog && dialog(state.dialog()),
    h("div.toasts", { "aria-live": "polite" }, state.toast && h("p.toast", { key: state.toast }, state.toast)),
  ];
}

export function title() {
  const { sitting, room } = state;
  const place = !state.isHome && room?.name;
  return [sitting && isOurTurn(sitting) && "● Your turn", place, "GGZ Gaming Zone"].filter(Boolean).join(" · ");
}

function screen() {
  if (state.phase === "entry") return entry();
  if (state.phase === "resuming")
    return h("main.entry", {}, h("p.line", { role: "status" }, h("span.spinner"), "Connecting…"));
  if (state.sitting) return table(state.sitting);
  if (state.replay) return [header(), replay(state.replay)];
  return [header(), state.room && !state.isHome ? room(state.room) : home()];
}

function header() {
  return h(
    "header.bar",
    {},
    h("a.brand", { href: "#/", "aria-label": "All games" }, logo(), h("b", {}, state.serverName)),
    h("button.button.quiet.me", { onclick: () => showProfile(state.name) }, avatar(state.name), state.name),
  );
}

/** @param {import("../dom.js").Child} content */
function dialog(content) {
  /** @param {Event} event */
  const close = (event) => /** @type {Element} */ (event.target).closest("dialog")?.close();
  const props = {
    "aria-labelledby": "dialog-title",
    mount: (/** @type {HTMLDialogElement} */ element) => element.showModal(),
    onclose: () => update({ dialog: null }),
    onclick(/** @type {Event} */ event) {
      if (event.target === event.currentTarget) close(event);
    },
  };
  const closer = h("button.button.quiet.close", { "aria-label": "Close", onclick: close }, "×");
  return h("dialog", props, h("div.sheet", {}, closer, content));
}
