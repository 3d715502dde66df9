// Hearing and saying.

import { isMuted } from "./personal.js";
import { changed, lobby, state, toast } from "./store.js";

export const SERVER = "[Server]";
const MOST_LINES = 200;

let lastId = 0;

/** @param {import("../net/messages.js").Chat} line */
export function hear(line) {
  state.chat = [...state.chat.slice(1 - MOST_LINES), { ...line, id: ++lastId }];
  changed();
  if (isMuted(line.from)) return;
  // On a phone the chat is below the board, out of sight.
  const isHidden = line.kind === "table" && line.from !== SERVER && matchMedia("(max-width: 899px)").matches;
  if (line.kind === "beep") toast(`${line.from} wants your attention.`);
  else if (line.from !== state.name && (isHidden || line.kind === "announce")) toast(`${line.from}: ${line.text}`);
}

/** @param {string} typed */
export async function say(typed) {
  const [, to, whispered] = /^\/msg\s+(\S+)\s+(.+)/.exec(typed) ?? [];
  const kind = to ? "private" : state.sitting?.isAtTable ? "table" : "normal";
  await lobby().ask("chat", { kind, to, text: whispered ?? typed }, "result", "chat");
  if (to) hear({ kind, from: `${state.name} → ${to}`, text: whispered });
}
