// The two lines above a board, which say how the game stands.

import { isAwaited, isFilled, isOpen } from "../state/seats.js";
import { count, listed } from "../words.js";

/** @import { Sitting } from "../state/sitting.js" */

/**
 * @param {Sitting} sitting
 * @returns {[string, string | undefined]}
 */
export function status(sitting) {
  const { board, seat } = sitting;
  if (board.winners) return [result(sitting, board.winners), sitting.panel.ending || board.remark];
  if (sitting.ending && sitting.hasMovedElsewhere) return ["Playing elsewhere", sitting.ending];
  if (sitting.ending)
    return [
      sitting.table.state === "waiting" && !sitting.recorded ? "No game this time" : "The game is over",
      sitting.ending,
    ];
  if (!sitting.isRunning) return absence(sitting);
  const remark =
    board.remark || (seat === null ? "You are watching" : sitting.isSlow ? "You can leave, and come back later" : "");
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
