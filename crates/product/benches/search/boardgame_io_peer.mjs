// boardgame.io's search on the rules of lines.mjs, measured as main.rs measures ours.
// It is run beside that file and ggz.mjs, in a folder that has boardgame.io installed.

import { createRequire } from "node:module";
import { Lines } from "./lines.mjs";

const SIMULATIONS = 1000;

// Not imported, since the type checker runs where it is not installed.
const load = createRequire(import.meta.url);
const { MCTSBot } = load("boardgame.io/ai");
const { InitializeGame } = load("boardgame.io/internal");

/** @param {object} state */
const rulesOf = (state) => Object.assign(new Lines(), state);

/** @param {string} name */
async function speed(name) {
  /** @typedef {{G: Lines, playerID: string}} Turn */
  const game = {
    setup() {
      const rules = new Lines();
      rules.setup(2, { game: name });
      return { ...rules };
    },
    turn: { maxMoves: 1 },
    moves: {
      /** @type {(turn: Turn, cell: number) => object} */
      play({ G, playerID }, cell) {
        const rules = rulesOf({ ...G, cells: [...G.cells] });
        rules.play(Number(playerID), cell);
        return { ...rules };
      },
    },
    /** @param {Turn} turn */
    endIf({ G }) {
      if (!rulesOf(G).result()) return undefined;
      return G.winner === null ? { draw: true } : { winner: String(G.winner) };
    },
  };
  /** @param {Lines} G */
  const enumerate = (G) =>
    rulesOf(G)
      .moves(G.count % 2)
      .map((cell) => ({ move: "play", args: [cell] }));
  const bot = new MCTSBot({ game, enumerate, iterations: SIMULATIONS, seed: 0 });
  const state = InitializeGame({ game, numPlayers: 2 });
  const started = performance.now();
  let searches = 0;
  for (; performance.now() - started < 2000; searches++) await bot.play(state, "0");
  return ((1000 * searches * SIMULATIONS) / (performance.now() - started)).toFixed(0).padStart(12);
}

console.log("boardgame.io".padEnd(20), await speed("tictactoe"), await speed("connect_four"));
