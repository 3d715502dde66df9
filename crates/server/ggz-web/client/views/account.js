// What the player can do with their own login and account.

import { h } from "../dom.js";
import { weaknessOf } from "../state/passwords.js";
import { changeAccount, exportData } from "../state/personal.js";
import { report, state, toast } from "../state/store.js";
import { passwordField, showForm } from "./forms.js";
import { notifyButton } from "./own-games.js";

export function accountButtons() {
  const button = (/** @type {string} */ label, /** @type {() => unknown} */ onclick) =>
    h("button.button", { onclick }, label);
  if (state.isGuest) {
    return [
      h(
        "p.muted",
        {},
        "You are a guest. With an account your name stays yours, you can play on any device, and you are ranked.",
      ),
      h(
        "div.actions",
        {},
        h("button.button.primary", { onclick: showRegistration }, "Create an account"),
        button("Log out", logOutGuest),
      ),
      notifyButton(),
    ];
  }
  return [
    h(
      "details",
      { key: "account" },
      h("summary", {}, "Account"),
      h(
        "div.actions",
        {},
        button("Change password", showPasswordChange),
        button("Log out everywhere", () => logOut(true).catch(report)),
        button("Export my data", () => exportData().catch(report)),
        button("Delete account", showDeletion),
      ),
    ),
    h(
      "div.actions",
      {},
      button("Log out", () => logOut(false).catch(report)),
      notifyButton(),
    ),
  ];
}

/** @param {boolean} everywhere */
const logOut = (everywhere) => changeAccount("forget", { everywhere });

function logOutGuest() {
  if (state.ownTables.every(({ prospect }) => prospect === "challenge")) return logOut(false).catch(report);
  showForm({
    title: "Log out?",
    fields: () =>
      h("p", {}, "A guest cannot come back, so you would forfeit your games. With an account you would keep them."),
    action: "Log out and forfeit",
    isDangerous: true,
    submit: () => logOut(false),
  });
}

/** @param {string} password */
function strong(password) {
  const weakness = weaknessOf(password, state.name);
  if (weakness) throw new Error(weakness);
  return password;
}

/** A password manager looks for the name beside a new password. */
const ownName = () => h("input", { hidden: true, autocomplete: "username", value: state.name });

function showRegistration() {
  showForm({
    title: "Create an account",
    fields: () => [
      h("p", {}, `You keep the name ${state.name}, and the games that you are in.`),
      ownName(),
      passwordField("Password", "password", true),
    ],
    action: "Create account",
    async submit(field) {
      await changeAccount("become_account", strong(field("password")));
      toast("You have an account now.");
    },
  });
}

function showPasswordChange() {
  showForm({
    title: "Change password",
    fields: () => [
      ownName(),
      passwordField("Current password", "old", false),
      passwordField("New password", "new", true),
      h("p.muted", {}, "Your other tabs and devices will be logged out."),
    ],
    action: "Change password",
    async submit(field) {
      await changeAccount("change_password", { old: field("old"), new: strong(field("new")) });
      toast("Your password has been changed.");
    },
  });
}

function showDeletion() {
  showForm({
    title: "Delete your account?",
    fields: () => [
      h(
        "p",
        {},
        "This cannot be undone. Your ratings go, you forfeit your games, and your past matches lose your name.",
      ),
      ownName(),
      passwordField("Password", "password", false),
    ],
    action: "Delete it for good",
    isDangerous: true,
    submit: (field) => changeAccount("delete_account", field("password")),
  });
}
