// Reporting somebody, and what moderators do about it.

import { h } from "../dom.js";
import { lobby, report, state, toast, update } from "../state/store.js";
import { ago } from "../words.js";
import { showForm } from "./forms.js";
import { dialogTitle } from "./parts.js";

const SANCTIONS = {
  kick: { verb: "Kick", done: "kicked", effect: "Their connections end, and they can come back." },
  gag: { verb: "Gag", done: "gagged", effect: "Nobody hears them any more, and they are not told." },
  ban: { verb: "Ban", done: "banned", effect: "Their connections end, and the name cannot log in again." },
  ungag: { verb: "Ungag", done: "ungagged", effect: "They are heard again." },
  unban: { verb: "Unban", done: "unbanned", effect: "They can log in again." },
};

/** @param {string} player */
export function showReportForm(player) {
  showForm({
    title: `Report ${player}`,
    fields: () => [
      h(
        "label.field",
        {},
        "What happened?",
        h("textarea", { name: "reason", required: true, maxlength: 500, rows: 4 }),
      ),
      h("p.muted", {}, "The moderators get this with your name, and with the last lines of chat from that person."),
    ],
    action: "Send the report",
    async submit(field) {
      await lobby().ask("report", { player, reason: field("reason") }, "result", "report");
      toast("Thank you. The moderators have your report.");
    },
  });
}

/**
 * @param {string} name
 * @param {(keyof typeof SANCTIONS)[]} actions
 */
export const sanctionButtons = (name, actions) =>
  actions.map((action) =>
    h("button.button.small", { onclick: () => showSanction(name, action) }, SANCTIONS[action].verb),
  );

export function showReports() {
  const dialog = () => [
    dialogTitle("Reports"),
    state.reports.length > 0 ? h("ul.reports", {}, state.reports.map(row)) : h("p.muted", {}, "There are none open."),
  ];
  update({ dialog });
}

/** @param {import("../net/messages.js").Report} complaint */
function row({ id, by, name, reason, lines, made_at }) {
  const close = () => lobby().ask("close_report", id, "result", "report").catch(report);
  return h(
    "li",
    { key: id },
    h(
      "p",
      {},
      h("b", {}, h("bdi", {}, name)),
      " ",
      h("small.muted", {}, "reported by ", h("bdi", {}, by), `, ${ago(made_at)}`),
    ),
    h("p.words", {}, reason),
    lines.length > 0 &&
      h(
        "blockquote",
        {},
        lines.map((line) => h("p", {}, line)),
      ),
    h(
      "div.actions",
      {},
      sanctionButtons(name, ["kick", "gag", "ban"]),
      h("button.button.small", { onclick: close }, "Close the report"),
    ),
  );
}

/**
 * @param {string} player
 * @param {keyof typeof SANCTIONS} action
 */
function showSanction(player, action) {
  const { verb, done, effect } = SANCTIONS[action];
  const lifts = action.startsWith("un");
  showForm({
    title: `${verb} ${player}?`,
    fields: () => [
      h("p", {}, effect),
      !lifts &&
        h(
          "label.field",
          {},
          "Reason",
          h("input", { name: "reason", required: true, maxlength: 200, autocomplete: "off" }),
        ),
    ],
    action: verb,
    isDangerous: !lifts,
    async submit(field) {
      await lobby().ask("admin", { action, player, reason: field("reason") || null }, "result", "admin");
      toast(`${player} has been ${done}.`);
    },
  });
}
