// The page as a whole: which screen it shows, and what lies over it.

import { h } from "../dom.js";
import { calls } from "../state/attention.js";
import { retryNow } from "../state/session.js";
import { state, update } from "../state/store.js";
import { entry, welcome } from "./entry.js";
import { home } from "./home.js";
import { showReports } from "./moderation.js";
import { challenges, movesElsewhere } from "./own-games.js";
import { avatar, logo, soundButton } from "./parts.js";
import { showProfile } from "./profile.js";
import { replay } from "./replay.js";
import { room } from "./room.js";
import { table } from "./table.js";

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
    h("div.toasts", { role: "status" }, state.toast && h("p.toast", { key: state.toast }, state.toast)),
  ];
}

export function title() {
  const [first, ...more] = calls();
  const call = first && `● ${first.title}${more.length > 0 ? ` (${more.length + 1})` : ""}`;
  return [call, !state.isHome && state.room?.name, "GGZ Gaming Zone"].filter(Boolean).join(" · ");
}

function screen() {
  if (state.phase === "entry" || (state.inviter && state.isVisitor)) return entry();
  if (state.phase === "connecting")
    return h("main.entry", {}, h("h1.line.connecting", {}, h("span.spinner"), "Connecting…"));
  if (state.sitting) return table(state.sitting);
  if (state.replay) return [header(), welcome(), challenges(), replay(state.replay)];
  return [header(), welcome(), challenges(), state.room && !state.isHome ? room(state.room) : home()];
}

function header() {
  const own = [
    (!state.isHome || state.replay) && movesElsewhere(),
    state.isModerator &&
      h(
        "button.button.quiet",
        { onclick: showReports },
        "Reports",
        state.reports.length > 0 && h("span.tag.urgent", {}, state.reports.length),
      ),
    soundButton(),
    h(
      "button.button.quiet.me",
      { onclick: () => showProfile(state.name) },
      avatar(state.name),
      h("bdi", {}, state.name),
    ),
  ];
  return h(
    "header.bar",
    {},
    h("a.brand", { href: "#/", title: "All games" }, logo(), h("b", {}, state.serverName)),
    !state.isVisitor && h("div.tools", {}, own),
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
