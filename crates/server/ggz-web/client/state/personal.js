// What concerns the player wherever they are: who they are, their games, and their account.

import { isSameName, listed } from "../words.js";
import { hashOf } from "./address.js";
import { saveFile, savedLogin, savedMuted } from "./storage.js";
import { changed, lobby, report, roomNumbered, state, titleOf, toast, update } from "./store.js";

/** @import { Identity, Notice, OwnTable, StoredMatch } from "../net/messages.js" */

/** @type {Record<string, string>} */
export const OUTCOMES = { win: "Won", loss: "Lost", tie: "Drew", forfeit: "Forfeited", none: "Played" };

/** @param {Notice} notice */
export function followPersonal({ type, data }) {
  if (type === "identity") become(data);
  else if (type === "login_token") savedLogin.set({ name: state.name, isGuest: state.isGuest, token: data });
  else if (type === "own_tables") state.ownTables = data;
  else if (type === "reports") state.reports = data;
  else if (type === "recorded") noteRecorded(data);
}

/** @param {Identity} identity */
function become({ name, kind, is_visitor }) {
  update({ name, isGuest: kind === "guest", isVisitor: is_visitor, isModerator: kind === "admin" || kind === "host" });
  if (state.isModerator) lobby().ask("reports", undefined, "reports", "report").catch(report);
}

/** @param {StoredMatch} match */
function noteRecorded(match) {
  const own = match.players.find((player) => player.name === state.name);
  if (own) state.pastMatches = [match, ...state.pastMatches];
  if (state.sitting?.claim(match) || !own) return;
  const others = match.players.filter((player) => player !== own).map((player) => player.name);
  toast(
    `${titleOf(match.game)}${others.length > 0 ? ` with ${listed(others)}` : ""}: you ${OUTCOMES[own.outcome].toLowerCase()}.`,
  );
}

/** The player's games and challenges, apart from the table on show and the challenges of those who are muted. */
export function gamesElsewhere() {
  const { sitting } = state;
  const isHere = (/** @type {OwnTable} */ own) =>
    sitting?.isAtTable && sitting.room.id === own.room && sitting.table.id === own.table;
  const isUnwanted = (/** @type {OwnTable} */ own) => own.prospect === "challenge" && isMuted(own.company[0]);
  return state.ownTables.filter((own) => !isHere(own) && !isUnwanted(own) && roomNumbered(own.room));
}

/** @param {OwnTable} own */
export const linkTo = ({ room, table }) => hashOf({ room: roomNumbered(room)?.plain_name, table, inviter: state.name });

/** @param {{room: number, table: number}} own */
export const decline = ({ room, table }) => lobby().ask("decline", { room, table }, "result", "invitation");

/** @param {string | undefined} name */
export const isMuted = (name) => (savedMuted.get() ?? []).some((each) => isSameName(each, name));

/** @param {string} name */
export function toggleMuted(name) {
  const others = (savedMuted.get() ?? []).filter((each) => !isSameName(each, name));
  savedMuted.set(isMuted(name) ? others : [...others, name]);
  changed();
}

/**
 * @param {"forget" | "change_password" | "become_account" | "delete_account"} request
 * @param {unknown} data
 */
export const changeAccount = (request, data) => lobby().ask(request, data, "result", "account");

/** Has the browser save all that the server keeps of the account. */
export async function exportData() {
  const pages = [];
  do pages.push(await lobby().ask("export", pages.length, "export", "account"));
  while (pages.at(-1));
  saveFile("ggz-account.jsonl", pages.join(""));
}
