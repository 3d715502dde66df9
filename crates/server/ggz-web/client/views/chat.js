// What has been said, and the line to say more.

import { h, submits } from "../dom.js";
import { SERVER, say } from "../state/chat.js";
import { report, state } from "../state/store.js";

/** @param {string} title */
export function chat(title) {
  // At a table the room's talk would distract, and away from one the table's is stale.
  const muted = state.sitting?.isAtTable ? "normal" : !state.sitting && "table";
  const lines = state.chat.filter(({ kind }) => kind !== muted && kind !== "beep").map(line);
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
      {},
      h("div", { role: "log", "aria-label": title }, lines),
      lines.length === 0 && h("p.muted", {}, "No messages yet."),
    ),
    h("form.line", { onsubmit }, input, h("button.button", {}, "Send")),
  );
}

/** @param {(typeof state.chat)[number]} said */
function line({ id, kind, from, text }) {
  if (from === SERVER) return h("p.muted", { key: id }, text);
  const isAside = kind === "private" || kind === "announce";
  const name = h("b", { class: from === state.name && "mine" }, from);
  return h("p", { key: id }, isAside && [h("span.tag", {}, kind), " "], name, " ", h("bdi", {}, text));
}
