// Chess, Go, Scopa and the further card games, each to its end.

import assert from "node:assert/strict";
import fs from "node:fs";
import { scenario } from "./support/browser.js";

const cell = ({ page }, name) => page.getByRole("button", { name: new RegExp(`^${name}:`) });

async function tap(player, ...names) {
  for (const name of names) await cell(player, name).click();
}

async function saved({ page }, button) {
  const download = page.waitForEvent("download");
  await page.getByRole("button", { name: button }).click();
  return fs.readFileSync(await (await download).path(), "utf8");
}

/** The first is the launcher, who has chosen these options before the other came. */
async function pair(guest, room, options) {
  const ann = await guest("ann", `#/${room}`);
  const link = await ann.invite();
  for (const [label, choice] of Object.entries(options)) {
    await ann.page.getByLabel(label).selectOption(choice);
    await ann.sees(`${label}: ${choice}`);
  }
  return [ann, await guest("bob", link)];
}

scenario("Chess: tapping, dragging, a promotion, mate, and the PGN", {}, async ({ guest }) => {
  const [ann, bob] = await pair(guest, "Chess", { "First seat plays": "white" });
  await ann.reads("Your turn");
  assert.equal((await ann.position())[0], "a8: black rook");
  await tap(ann, "d2", "e2", "e4");
  await bob.reads("Your turn");
  assert.equal((await bob.position())[0], "h1: white rook");
  await cell(bob, "f7").dragTo(cell(bob, "f5"));
  for (const [turn, move] of ["e4 f5", "g7 g6", "f5 g6", "a7 a6", "g6 h7", "a6 a5", "h7 g8"].entries()) {
    await tap(turn % 2 ? bob : ann, ...move.split(" "));
  }
  await ann.press("knight");
  await tap(bob, "h8", "g8");
  await tap(ann, "d1", "h5");
  await tap(bob, "g8", "g6");
  await tap(ann, "h5", "g6");
  assert.deepEqual([await ann.result(), await bob.result()], ["You win!", "ann wins"]);
  await bob.page.getByRole("log", { name: "List of moves" }).getByText("Qxg6#").waitFor();

  const pgn = await saved(bob, "Save as PGN");
  assert.match(pgn, /\[White "ann"\].*1\. e4 f5 2\. exf5 g6 .*hxg8=N Rxg8.*\s1-0\n/s);
  await bob.follow("Replay");
  await bob.sees("Step 0");
  assert.equal(await saved(bob, "Save as PGN"), pgn);
});

scenario("Go: a capture, dead stones that both must accept, and the SGF", {}, async ({ guest }) => {
  const [ann, bob] = await pair(guest, "Go", { Size: "9", "First seat plays": "black" });
  for (const [turn, point] of ["a2", "a1", "b1", "j9"].entries()) await tap(turn % 2 ? bob : ann, point);
  await ann.sees("takes 1");
  await ann.press("pass");
  await bob.press("pass");
  await ann.sees("mark it dead or alive");
  if ((await cell(ann, "j9").getAttribute("aria-label")) === "j9: white stone") await tap(ann, "j9");
  for (const point of ["a2", "b1"]) {
    await ann.page.getByRole("button", { name: "accept", disabled: false }).waitFor();
    if ((await cell(ann, point).getAttribute("aria-label")).endsWith("faded")) await tap(ann, point);
  }
  await bob.page.getByRole("button", { name: "j9: white stone, faded" }).waitFor();
  await ann.press("accept");
  await bob.press("accept");
  assert.equal(await ann.result(), "You win!");
  assert.match(await saved(ann, "Save as SGF"), /SZ\[9\].*PB\[ann\].*RE\[B\+73\.5\]\n;B\[ah\];W\[ai\];B\[bi\]/);
});

for (const [room, rule, choice] of [
  ["Whist", "Game to 5", "Game to 5"],
  ["Euchre", "Game to 5", "Game to 5"],
  ["Sueca", "First to 1 game", "First to 1 game"],
  ["La Pocha", "Only up to", "Only up to the whole pack"],
]) {
  scenario(`${room}: against bots`, {}, async ({ guest }) => {
    const ann = await guest("ann", `#/${room}`);
    await ann.press("Easy bots");
    await ann.page.getByText("Change the rules first").click();
    await ann.page.getByLabel(rule).selectOption(choice);
    await ann.press("Deal the cards");
    await ann.sees(/Trumps are|turned up|may be named/);
    assert.match(await ann.playOut(), / wins?!?$/);
  });
}

scenario("Scopa: against a bot", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Scopa");
  await ann.press("Easy bot");
  await ann.sees("Your hand");
  // A card that has been pointed at would be put back by a second press.
  assert.match(await ann.playOut(':not([aria-pressed="true"])'), / wins?!?$/);
});
