// Games on the referee: pieces, offers, replays, and the author's workbench.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { scenario } from "./support/browser.js";

const BIDS = { games: { bids: { rules: "docs/examples/bids.py" } } };

scenario("moves are made by pointing at pieces", { games: { pieces: { fixture: "pieces" } } }, async ({ guest }) => {
  const ann = await guest("ann", "#/pieces");
  await ann.press("Custom table");
  await ann.page.getByLabel("Players").selectOption("1");
  await ann.press("Open the table");
  await ann.press("Row 2, column 1: P");
  await ann.press("Row 1, column 1: empty");
  await ann.press("N");
  await ann.sees("ann chose [[1, 0], [0, 0], 'N'].");
  await ann.press("Queen of spades");
  await ann.press("2 of clubs");
  await ann.sees("ann chose ['2C', 'QS'].");
  await ann.press("Die 3: 5");
  await ann.press("Die 1: 3");
  await ann.sees("ann chose [0, 2].");
  for (const word of ["brick", "fig"]) {
    await ann.page.getByLabel("Name a fruit, ann.").fill(word);
    await ann.press("Play");
    if (word === "brick") await ann.sees("That is no <b>fruit</b>.");
  }
  assert.equal(await ann.result(), "You win!");
});

scenario("options, secret moves, offers, a rematch and a replay", BIDS, async ({ server, guest }) => {
  const ann = await guest("ann", "#/bids");
  const link = await ann.invite();
  await ann.page.getByLabel("Cards").selectOption("7");
  await ann.page.getByLabel("Clock").selectOption("5m+3s");
  await ann.sees("Clock: 5m+3s");
  const bob = await guest("bob", link);
  await bob.sees(/^[45]:\d\d$/);
  await ann.press("7");
  await ann.sees("You chose 7");
  await bob.press("Offer a draw");
  await ann.press("Decline");
  await bob.press("1");
  await bob.sees("ann bid 7.");
  await bob.press("Resign");
  await bob.press("Resign");
  assert.deepEqual(await Promise.all([ann.result(), bob.result()]), ["You win!", "ann wins"]);

  await ann.press("Rematch");
  await bob.sees("ann asks for another match.");
  await bob.press("Rematch");
  for (const card of "1234567") {
    for (const player of [ann, bob]) await player.press(card);
    for (const player of [ann, bob]) await player.sees(`ann bid ${card}.`);
  }
  assert.equal(await bob.result(), "It’s a draw");

  server.remove("bids");
  const cy = await guest("cy", "#replay/1");
  await cy.sees("Step 0 of 2");
  assert.equal(await cy.page.getByText("Your cards").count(), 0);
  await cy.page.getByLabel("As seen by").selectOption("bob");
  await cy.press("Step forward");
  await cy.sees("bob bid 1.");
  const hand = cy.page.locator(".part", { hasText: "Your cards" }).locator(".card");
  assert.deepEqual(await hand.allTextContents(), ["2", "3", "4", "5", "6", "7"]);
});

scenario("the workbench has every seat, steps, reloads and plays bots", BIDS, async ({ server, visit }) => {
  const author = await visit(await server.workbench("bids"));
  const seat = (name) => author.page.getByRole("region", { name });
  const bid = (name, card) => seat(name).getByRole("button", { name: card, exact: true }).click();
  await bid("Seat 0", "5");
  await bid("Seat 1", "1");
  await seat("Spectator").getByText("Seat 0 bid 5.").waitFor();
  await author.press("Step back");
  await author.sees("You chose 5");
  await author.press("Step forward");
  await author.sees("Move 2 of 2");

  const file = path.join(server.home, "bids/game.py");
  const rules = fs.readFileSync(file, "utf8");
  fs.writeFileSync(file, rules.replace("self.prizes.pop(0)", "self.prices.pop(0)"));
  await author.sees(/Move 2, .* fails:\s+game.py:\d+: AttributeError/);
  fs.writeFileSync(file, rules.replace("class Bids:", "class Bids"));
  await author.sees("SyntaxError");
  fs.writeFileSync(file, rules.replace("} bid {", "} offered {"));
  await author.sees("Seat 0 offered 5.");

  for (const number of [0, 1]) await author.page.getByLabel(`Player of seat ${number}`).selectOption("easy bot");
  await author.sees("Move 10 of 10");
  await seat("Seat 0")
    .locator(".tag", { hasText: /win|loss|tie/ })
    .waitFor();
});
