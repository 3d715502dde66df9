// The screen of a table: how the game stands, its board, and what can be done next.

import { h } from "../dom.js";
import { backToRoom, does } from "../state/navigation.js";
import { hasSeatFor, isAwaited, isFilled, isOpen } from "../state/seats.js";
import { savedPace } from "../state/storage.js";
import { state, update } from "../state/store.js";
import { fillWithBots, moveTo, rematch, rematchOffer } from "../state/tables.js";
import { count, listed } from "../words.js";
import { chat } from "./chat.js";
import { invitation, showInvitation } from "./invitation.js";
import { dialogTitle, heading, icon } from "./parts.js";
import { plate } from "./plate.js";

/** @import { Sitting } from "../state/sitting.js" */

const PACES = { Relaxed: 1.6, Normal: 1, Quick: 0.5, Instant: 0 };
const WARNINGS = {
  nothing: "It is not finished, and you would give up your seat.",
  no_result: "The match will end with no result.",
  forfeit: "You will forfeit the match, which is not rated.",
  rated_forfeit: "You will forfeit this rated match.",
};

/** @param {Sitting} sitting */
export function table(sitting) {
  const { board, room } = sitting;
  const [headline, remark] = status(sitting);
  const tone = board.winners?.includes(sitting.seat ?? -1) ? "won" : isOurTurn(sitting) && "ours";
  const hasRoom = sitting.isAtTable && (sitting.game.spectators || sitting.table.seats.some(isOpen));
  const plates = sitting.table.seats.map((_, seat) => plate(sitting, seat, board.lines?.(seat)));
  return [
    h(
      "header.bar.table-bar",
      {},
      h(
        "button.button.quiet",
        { onclick: sitting.isInPlay ? () => confirmLeaving(sitting) : does(backToRoom) },
        icon("back"),
        "Leave",
      ),
      heading(room.name),
      hasRoom
        ? h("button.button.quiet", { onclick: () => showInvitation(sitting) }, icon("link"), "Invite")
        : h("span"),
    ),
    h(
      "main.columns.table",
      {},
      h(
        "div.play",
        { key: sitting.id, "data-keeps-focus": true, tabindex: -1, class: board.winners && "over" },
        h("div.status", { class: tone }, h("h2", { role: "status" }, headline), h("p.muted", {}, remark)),
        waiting(sitting),
        !board.showsSeats && h("div.plates", {}, plates),
        board.view(),
        afterwards(sitting),
      ),
      h("aside.stack", {}, chat(sitting.isAtTable ? "Table chat" : "Room chat"), particulars(sitting)),
    ),
  ];
}

/** @param {Sitting} sitting */
export function isOurTurn({ board, seat, isFull, isAtTable }) {
  return isAtTable && isFull && !board.winners && seat !== null && board.turn === seat;
}

/**
 * @param {Sitting} sitting
 * @returns {[string, string | undefined]}
 */
function status(sitting) {
  const { board, seat } = sitting;
  if (board.winners) return [result(sitting, board.winners), board.remark];
  if (sitting.ending) return ["The game is over", sitting.ending];
  if (!sitting.isFull) return absence(sitting);
  const remark = board.remark || (seat === null ? "You are watching" : "");
  if (board.headline) return [board.headline, remark];
  if (board.turn === null) return ["Playing", remark];
  return [board.turn === seat ? "Your turn" : `${sitting.name(board.turn)}’s turn`, remark];
}

/**
 * @param {Sitting} sitting
 * @param {number[]} winners
 */
function result(sitting, winners) {
  if (winners.length === 0 || (winners.length > 1 && winners.length === sitting.lineUp.length)) return "It’s a draw";
  const others = winners.filter((seat) => seat !== sitting.seat).map((seat) => sitting.name(seat));
  if (others.length < winners.length) return `${listed(["You", ...others])} win!`;
  return `${listed(others)} ${others.length === 1 ? "wins" : "win"}`;
}

/**
 * @param {Sitting} sitting
 * @returns {[string, string]}
 */
function absence(sitting) {
  const { seats } = sitting.table;
  const open = seats.filter(isOpen).length;
  const gone = sitting.names.filter((name, seat) => name && !isFilled(seats[seat]));
  if (open > 0) {
    const wanted = seats.length === 2 ? "an opponent" : count(open, "more player");
    return [`Waiting for ${wanted}`, gone.length > 0 ? `${listed(gone)} left the table` : ""];
  }
  const awaited = seats.filter(isAwaited).map((seat) => seat.data ?? "");
  if (awaited.length === 0) return [`${listed(gone) || "A player"} left the table`, "Nobody else can take that seat."];
  return [
    `Waiting for ${listed(awaited)}`,
    gone.length > 0 ? "The connection was lost. The seat is held for a while." : "",
  ];
}

/** @param {Sitting} sitting */
function waiting(sitting) {
  const { table, game, board } = sitting;
  if (!sitting.isAtTable || board.winners) return null;
  if (sitting.seat === null) {
    const sit = does(() => moveTo(table.id));
    return (
      hasSeatFor(table, state.name) && h("div.next", {}, h("button.button.primary", { onclick: sit }, "Take a seat"))
    );
  }
  const open = table.seats.filter(isOpen).length;
  const bots = table.seats.filter((seat) => seat.type === "bot").length;
  const mayFill = sitting.isHost && game.bots_allowed.includes(open + bots);
  const fill = h(
    "button.link",
    { onclick: does(() => fillWithBots(sitting)) },
    open === 1 ? "Let a bot take the seat" : "Fill the seats with bots",
  );
  return open > 0 && h("section.panel.waiting", {}, invitation(sitting), mayFill && fill);
}

/** @param {Sitting} sitting */
function afterwards(sitting) {
  const { board } = sitting;
  if (!board.winners && !sitting.ending) return null;
  const back = h("button.button", { onclick: does(backToRoom) }, "Back to the room");
  if (sitting.seat === null || !board.winners) return h("div.next", {}, back);
  const staysHere = board.again && sitting.isAtTable && sitting.isFull;
  const isAsked = staysHere && board.wantsAgain;
  const onclick = staysHere ? () => board.again?.() : does(() => rematch(sitting));
  const label = !staysHere && rematchOffer(sitting.names) ? "Accept the rematch" : "Play again";
  return h(
    "div.next",
    {},
    h("button.button.primary", { onclick, disabled: Boolean(isAsked) }, isAsked ? "Waiting for the others…" : label),
    back,
  );
}

/** @param {Sitting} sitting */
function particulars({ table, isRated }) {
  const watchers = Object.values(table.spectators);
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => savedPace.set(Number(event.target.value));
  const paces = Object.entries(PACES).map(([name, value]) =>
    h("option", { value, selected: value === (savedPace.get() ?? 1) }, name),
  );
  return h(
    "section.panel",
    {},
    h("h2", {}, `Table ${table.id}`),
    table.description && h("p.description", {}, table.description),
    isRated !== null && h("p.rated", {}, isRated ? "Rated match" : "Unrated match"),
    watchers.length > 0 && h("p.muted", {}, `Watching: ${listed(watchers)}`),
    h("label.line", {}, "Pace", h("select", { onchange }, paces)),
  );
}

/** @param {Sitting} sitting */
function confirmLeaving(sitting) {
  const dialog = () => [
    dialogTitle("Leave this game?"),
    h("p", {}, WARNINGS[sitting.leavingCost ?? "nothing"]),
    h(
      "div.next",
      {},
      h("button.button", { onclick: () => update({ dialog: null }) }, "Stay"),
      h("button.button.danger", { onclick: does(backToRoom) }, "Leave the game"),
    ),
  ];
  update({ dialog });
}
