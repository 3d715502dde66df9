import assert from "node:assert/strict";
import { test } from "node:test";
import { Guess } from "./game.mjs";
import * as ggz from "./ggz.mjs";

test("a hit wins", () => {
  const game = ggz.start(Guess, { seats: 2 });
  game.play(0, game.secret, new ggz.Context(0));
  assert.deepEqual(game.result(), [1, 0]);
});

test("a miss narrows the range", () => {
  const game = ggz.start(Guess, { seats: 2, options: { highest: 10 } });
  game.secret = 2;
  game.play(0, 4, new ggz.Context(0));
  assert.deepEqual([game.moves(0), game.moves(1)], [[], [1, 2, 3]]);
});
