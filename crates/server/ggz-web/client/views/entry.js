// The first screen: a name for a guest, or an account.

import { h, submits } from "../dom.js";
import { currentAddress } from "../state/address.js";
import { logIn } from "../state/session.js";
import { savedName } from "../state/storage.js";
import { state, update } from "../state/store.js";
import { logo } from "./parts.js";

const WAYS = {
  guest: { submit: "Play as a guest", choose: "Play as a guest" },
  normal: { submit: "Log in", choose: "I have an account" },
  first: { submit: "Create account", choose: "Create an account" },
};

export function entry() {
  const { kind, problem } = state.entry;
  const { room, inviter } = currentAddress();
  const isInvited = inviter && inviter !== savedName.get();
  const otherWays = /** @type {(keyof typeof WAYS)[]} */ (Object.keys(WAYS)).filter((way) => way !== kind);
  const choice = (/** @type {keyof typeof WAYS} */ way) =>
    h(
      "button.link",
      { type: "button", onclick: () => update({ entry: { kind: way, problem: "" } }) },
      WAYS[way].choose,
    );
  const pictures = ["tictactoe", "reversi", "connectx", "spades"].map((name) =>
    h("img", { src: `art/${name}.svg`, alt: "" }),
  );
  return h(
    "main.entry",
    {},
    h("div.fan", {}, pictures),
    h("h1.line", {}, logo(), "GGZ Gaming Zone"),
    h(
      "p.muted",
      {},
      isInvited ? `${inviter} invites you to play ${room}.` : "Board and card games with friends, strangers and bots.",
    ),
    h(
      "form.panel",
      { onsubmit: submits((field) => logIn(kind, field("name").trim(), field("password"))) },
      h("label.field", {}, "Your name", nameInput()),
      kind !== "guest" && h("label.field", {}, "Password", passwordInput(kind === "first")),
      problem && h("p.problem", { role: "alert" }, problem),
      h(
        "button.button.primary",
        { "aria-busy": state.isBusy },
        isInvited && kind === "guest" ? "Join the table" : WAYS[kind].submit,
      ),
      h("div.ways", {}, otherWays.map(choice)),
    ),
  );
}

function nameInput() {
  return h("input", {
    name: "name",
    value: savedName.get() ?? "",
    required: true,
    maxlength: 16,
    autocomplete: "username",
    autocapitalize: "none",
    spellcheck: "false",
    mount: (/** @type {HTMLElement} */ input) => input.focus(),
  });
}

/** @param {boolean} isNew */
function passwordInput(isNew) {
  const autocomplete = isNew ? "new-password" : "current-password";
  return h("input", { name: "password", type: "password", required: true, autocomplete });
}
