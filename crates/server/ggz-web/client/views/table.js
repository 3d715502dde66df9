// The screen of a table: how the game stands, its board, and what can be done next.

import { h } from "../dom.js";
import { hashOf } from "../state/address.js";
import { backToRoom, does } from "../state/navigation.js";
import { decline, isMuted } from "../state/personal.js";
import { hasSeatFor, isOpen, seatInWords } from "../state/seats.js";
import { asPlayer } from "../state/session.js";
import { savedPace } from "../state/storage.js";
import { state, update } from "../state/store.js";
import { changeSeat, fillWithBots, join, moveTo, rematch, rematchOffer } from "../state/tables.js";
import { clockInWords, listed } from "../words.js";
import { chat } from "./chat.js";
import { welcome } from "./entry.js";
import { helpButton } from "./help.js";
import { invitation, showInvitation } from "./invitation.js";
import { gain, ratingIn } from "./matches.js";
import { challenges, movesElsewhere, notifyButton } from "./own-games.js";
import { avatar, dialogTitle, heading, icon, soundButton } from "./parts.js";
import { plate } from "./plate.js";
import { personButton, showProfile } from "./profile.js";
import { status } from "./table-status.js";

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
  const tone = board.winners?.includes(sitting.seat ?? -1) ? "won" : sitting.isOurTurn && "ours";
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
      h(
        "div.tools",
        {},
        hasRoom &&
          h(
            "button.button.quiet",
            { "aria-label": "Invite", onclick: () => showInvitation(sitting) },
            icon("link"),
            h("span.wide", {}, "Invite"),
          ),
        !state.isVisitor && soundButton(),
        !state.isVisitor &&
          h(
            "button.button.quiet.me",
            { "aria-label": state.name, onclick: () => showProfile(state.name) },
            avatar(state.name),
          ),
      ),
    ),
    // A rematch is offered below the board.
    challenges(({ room, table }) => room !== sitting.room.id || table !== offerAfter(sitting)?.id),
    h(
      "main.columns.table",
      {},
      h(
        "div.play",
        { key: sitting.id, "data-keeps-focus": true, tabindex: -1, class: board.winners && "over" },
        h("div.status", { class: tone }, h("div", { role: "status" }, h("h2", {}, headline)), h("p.muted", {}, remark)),
        waiting(sitting),
        !board.showsSeats && h("div.plates", {}, plates),
        board.view(),
        sitting.panel.view(),
        afterwards(sitting),
        h(
          "div.unseen",
          { role: "log", "aria-label": "Last moves" },
          sitting.narration.map(({ id, text }) => h("p", { key: id }, text)),
        ),
      ),
      h("aside.stack", {}, welcome(), chat(sitting.isAtTable ? "Table chat" : "Room chat"), particulars(sitting)),
    ),
  ];
}

/** @param {Sitting} sitting */
function waiting(sitting) {
  const { table, game, board } = sitting;
  if (!sitting.isAtTable || board.winners) return null;
  if (sitting.seat === null) {
    const sit = asPlayer(() => moveTo(table.id));
    return (
      hasSeatFor(table, state.name) && h("div.next", {}, h("button.button.primary", { onclick: sit }, "Take a seat"))
    );
  }
  if (sitting.isSlow) return !sitting.isOurTurn && movesElsewhere();
  const open = table.seats.filter(isOpen).length;
  const bots = table.seats.filter((seat) => seat.type === "bot").length;
  const mayFill = sitting.isHost && game.bots_allowed.includes(open + bots);
  const fill = h(
    "button.link",
    { onclick: does(() => fillWithBots(sitting)) },
    open === 1 ? "Let a bot take the seat" : "Fill the seats with bots",
  );
  const mayMove = table.seats.length > 2 && table.state === "waiting" && sitting.leavingCost === null;
  const others = table.seats.map((seat, number) =>
    number === sitting.seat ? { type: /** @type {const} */ ("open") } : seat,
  );
  const moves = table.seats.map(
    (seat, number) =>
      isOpen(seat) &&
      h("button.button.small", { key: number, onclick: does(() => changeSeat(number)) }, seatInWords(others, number)),
  );
  return (
    open > 0 &&
    h("section.panel.waiting", {}, invitation(sitting), mayMove && h("div.next", {}, moves), mayFill && fill)
  );
}

/**
 * The table at which one of the others waits for a rematch.
 * @param {Sitting} sitting
 */
const offerAfter = (sitting) =>
  sitting.board.winners && sitting.seat !== null ? rematchOffer(sitting.names) : undefined;

/** @param {Sitting} sitting */
function afterwards(sitting) {
  const { board } = sitting;
  if (!board.winners && !sitting.ending) return null;
  const back = h("button.button", { onclick: does(backToRoom) }, "Back to the room");
  const comeBack = () => join(sitting.table.id, { spectator: sitting.seat === null });
  if (sitting.hasMovedElsewhere)
    return h("div.next", {}, h("button.button.primary", { onclick: does(comeBack) }, "Play here"), back);
  return [record(sitting), h("div.next", {}, sitting.seat !== null && board.winners && again(sitting), back)];
}

/** @param {Sitting} sitting */
function record({ recorded }) {
  if (!recorded) return null;
  const change = ratingIn(recorded, state.name);
  return h(
    "p.record",
    {},
    change && h("span", {}, "Your rating: ", h("b", {}, change.after), " ", gain(change)),
    recorded.pages > 0 && h("a.link", { href: hashOf({ replay: recorded.id }) }, "Replay"),
  );
}

/** @param {Sitting} sitting */
function again(sitting) {
  const { board, panel, room } = sitting;
  if (board.again && sitting.isAtTable && sitting.isFull) {
    const isAsked = Boolean(panel.wantsAgain ?? board.wantsAgain);
    return h(
      "button.button.primary",
      { onclick: () => board.again?.(), disabled: isAsked },
      isAsked ? "Waiting for the others…" : "Rematch",
    );
  }
  const offer = offerAfter(sitting);
  return [
    h("button.button.primary", { onclick: does(() => rematch(sitting)) }, offer ? "Accept the rematch" : "Rematch"),
    offer && h("button.button", { onclick: does(() => decline({ room: room.id, table: offer.id })) }, "Decline"),
  ];
}

/** @param {Sitting} sitting */
function particulars({ room, table, isRated, isSlow, options, lineUp }) {
  const people = lineUp.flatMap(({ type, data }) => (type === "player" && data && data !== state.name ? [data] : []));
  const watchers = Object.values(table.spectators);
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => savedPace.set(Number(event.target.value));
  const paces = Object.entries(PACES).map(([name, value]) =>
    h("option", { value, selected: value === (savedPace.get() ?? 1) }, name),
  );
  return h(
    "section.panel",
    {},
    h("h2", {}, `Table ${table.id}`),
    table.description && !people.some(isMuted) && h("p.description", {}, table.description),
    isRated !== null && h("p.rated", {}, isRated ? "Rated match" : "Unrated match"),
    options.clock && h("p", {}, clockInWords(options.clock)),
    people.map(personButton),
    watchers.length > 0 && h("p.muted", {}, `Watching: ${listed(watchers)}`),
    helpButton(room),
    isSlow && notifyButton(),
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
