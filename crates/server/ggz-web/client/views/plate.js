// The name plate of one seat.

import { h } from "../dom.js";
import { isAwaited, isClosed, isFilled } from "../state/seats.js";
import { seatAvatar } from "./parts.js";

/**
 * @param {import("../state/sitting.js").Sitting} sitting
 * @param {number} number
 * @param {string[]} [lines] what the game says about the seat
 * @param {string} [role]
 */
export function plate(sitting, number, lines = [], role = "") {
  const { board, table } = sitting;
  const seat = table.seats[number] ?? { type: "open" };
  const name = (isAwaited(seat) ? seat.data : sitting.name(number)) ?? "";
  const absence = isAwaited(seat) ? (sitting.isSlow ? "away" : "awaited") : name && "left";
  const clock = !board.winners && sitting.panel.clock(number);
  const note = isFilled(seat) ? (number === sitting.seat ? "you" : role) : absence;
  const isToMove = board.awaits?.(number) ?? board.turn === number;
  const isActive = board.winners ? board.winners.includes(number) : isToMove && sitting.isRunning;
  return h(
    "div.plate",
    { class: [isActive && (board.winners ? "winner" : "active"), !isFilled(seat) && "vacant"] },
    board.badge?.(number) ?? seatAvatar(seat, name),
    h(
      "span.who",
      {},
      h("b", {}, name || (isClosed(seat) ? "Closed seat" : "Open seat")),
      note && h("small.note", {}, note),
    ),
    lines.length > 0 &&
      h(
        "span.lines",
        {},
        lines.map((line) => h("small", {}, line)),
      ),
    clock && h("span.clock", { role: "timer" }, clock),
  );
}
