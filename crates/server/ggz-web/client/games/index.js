// Which board shows which game.

import { Cards } from "./cards/game.js";
import { ConnectX } from "./connectx.js";
import { Generic, JSON_PROTOCOL } from "./generic/board.js";
import { OwnPage } from "./own-page.js";
import { Reversi } from "./reversi.js";
import { TicTacToe } from "./tictactoe.js";

/** @import { Child } from "../dom.js" */
/** @import { Game } from "../net/messages.js" */
/** @import { Reader } from "../net/wire.js" */
/** @import { Sitting } from "../state/sitting.js" */

/**
 * @typedef {object} Board
 * @property {(input: Reader) => number | void} take Reads one message, and gives the milliseconds for
 *   which its effect should be seen. It reads all of the message before it changes anything, since
 *   the rest may not have arrived.
 * @property {() => Child} view
 * @property {number | null} turn The seat that is awaited.
 * @property {number[] | null} winners Null until the game is over, and empty for a draw.
 * @property {string} [headline] Words in place of whose turn it is.
 * @property {string} [remark] A smaller line below that.
 * @property {(seat: number) => Child} [badge] A seat's colour or score.
 * @property {(seat: number) => string[]} [lines] What else a seat's plate says.
 * @property {(seat: number) => boolean} [awaits] Whether a seat is awaited, if several can be.
 * @property {boolean} [showsSeats] Whether its view has the players in it.
 * @property {() => void} [again] Asks for another game, if the protocol can.
 * @property {boolean} [wantsAgain]
 * @property {() => void} [stop]
 */

/** @type {Record<string, new (sitting: Sitting) => Board>} By engine and version. */
const BOARDS = {
  "TicTacToe 5": TicTacToe,
  "TicTacToe dio/5+dev": TicTacToe,
  "Reversi 4": Reversi,
  "ConnectX 2": ConnectX,
  "GGZCards 17": Cards,
};

// prettier-ignore
const PICTURES = [
  "chess", "connectx", "euchre", "go", "hearts", "lapocha", "reversi", "scopa", "spades", "sueca", "tictactoe", "whist",
];

/** @param {Game} game */
function kindOf(game) {
  if (game.page) return OwnPage;
  return game.protocol_version === JSON_PROTOCOL ? Generic : BOARDS[`${game.engine} ${game.protocol_version}`];
}

/** @param {Game} game */
export const canShow = (game) => Boolean(kindOf(game));

/**
 * @param {Sitting} sitting
 * @returns {Board}
 */
export const boardFor = (sitting) => new (kindOf(sitting.game))(sitting);

/** @param {Game | undefined} game */
export function pictureOf(game) {
  const name = game?.name.toLowerCase().replace(/^ggzcards-/, "") ?? "";
  return `art/${PICTURES.includes(name) ? name : game ? "dice" : "chat"}.svg`;
}
