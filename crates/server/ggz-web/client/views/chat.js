// What has been said, and the line to say more.

import { h, submits } from "../dom.js";
import { SERVER, say } from "../state/chat.js";
import { isMuted } from "../state/personal.js";
import { report, state } from "../state/store.js";
import { showProfile } from "./profile.js";

/** @param {string} title */
export function chat(title) {
  // At a table the room's talk would distract, and away from one the table's is stale.
  const hidden = state.sitting?.isAtTable ? "normal" : !state.sitting && "table";
  const lines = state.chat.filter(({ kind, from }) => kind !== hidden && kind !== "beep" && !isMuted(from)).map(line);
  const onsubmit = submits((field, form) => {
    const text = field("text").trim();
    if (text) say(text).catch(report);
    form.reset();
  });
  const input = h("input", {
    name: "text",
    "aria-label": "Message",
    placeholder: "Say something",
    maxlength: 400,
    autocomplete: "off",
  });
  return h(
    "section.panel.chat",
    {},
    h("h2", {}, title),
    h(
      "div.scroller",
      { tabindex: lines.length > 0 ? 0 : null },
      h("div", { role: "log", "aria-label": title }, lines),
      lines.length === 0 && h("p.muted", {}, "No messages yet."),
    ),
    !state.isVisitor && h("form.line", { onsubmit }, input, h("button.button", {}, "Send")),
  );
}

/** @param {(typeof state.chat)[number]} said */
function line({ id, kind, from, text }) {
  if (from === SERVER) return h("p.muted", { key: id }, text);
  const isAside = kind === "private" || kind === "announce";
  // A whisper of our own has two names.
  const name = h(
    "button.speaker",
    { class: from === state.name && "mine", onclick: () => showProfile(from.split(" → ").at(-1) ?? from) },
    h("bdi", {}, from),
  );
  return h("p", { key: id }, isAside && [h("span.tag", {}, kind), " "], name, " ", h("bdi", {}, text));
}
