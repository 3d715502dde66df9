// Choosing a name or logging in: above what a visitor looks at, or on a screen of its own.

import { h, submits } from "../dom.js";
import { logIn } from "../state/session.js";
import { savedName } from "../state/storage.js";
import { state, update } from "../state/store.js";
import { passwordField } from "./forms.js";
import { logo } from "./parts.js";

const WAYS = {
  guest: { submit: "Play as a guest", choose: "Play as a guest" },
  normal: { submit: "Log in", choose: "I have an account" },
  first: { submit: "Create account", choose: "Create an account" },
};

/** For someone who is invited to a seat, or whom the server does not let look around. */
export function entry() {
  const pictures = ["tictactoe", "reversi", "connectx", "spades"].map((name) =>
    h("img", { src: `art/${name}.svg`, alt: "" }),
  );
  const words = state.inviter
    ? `${state.inviter} invites you to play ${state.room?.name}.`
    : "Board and card games with friends, strangers and bots.";
  return h(
    "main.entry",
    {},
    h("div.fan", {}, pictures),
    h("h1.line", {}, logo(), "GGZ Gaming Zone"),
    h("p.muted", {}, words),
    form(true),
    state.inviter && h("a.link", { href: "#/" }, "Look around first"),
  );
}

export const welcome = () =>
  state.isVisitor && h("section.welcome", { "aria-label": "Choose a name or log in" }, form(false));

/** @param {boolean} takesFocus */
function form(takesFocus) {
  const { kind, problem } = state.entry;
  const otherWays = /** @type {(keyof typeof WAYS)[]} */ (Object.keys(WAYS)).filter((way) => way !== kind);
  const choice = (/** @type {keyof typeof WAYS} */ way) =>
    h(
      "button.link",
      { type: "button", onclick: () => update({ entry: { kind: way, problem: "" } }) },
      WAYS[way].choose,
    );
  const name = h("input", {
    id: "own-name",
    name: "name",
    value: savedName.get() ?? "",
    required: true,
    autocomplete: "username",
    autocapitalize: "none",
    spellcheck: "false",
    mount: (/** @type {HTMLElement} */ input) => takesFocus && input.focus(),
  });
  return h(
    "form.panel",
    { onsubmit: submits((field) => logIn(kind, field("name").trim(), field("password"))) },
    h("label.field", {}, "Your name", name),
    kind !== "guest" && passwordField("Password", "password", kind === "first"),
    problem && h("p.problem", { role: "alert" }, problem),
    h(
      "button.button.primary",
      { "aria-busy": state.isLoggingIn },
      state.inviter && kind === "guest" ? "Join the table" : WAYS[kind].submit,
    ),
    h("div.ways", {}, otherWays.map(choice)),
  );
}
