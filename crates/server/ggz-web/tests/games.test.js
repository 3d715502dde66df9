// Each bundled game, to its end.

import assert from "node:assert/strict";
import { scenario } from "./support/browser.js";

const PHONE = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true, isSplit: true };

const fitsTheScreen = ({ page }) => page.evaluate(() => document.documentElement.scrollWidth <= 360);

scenario("Tic-Tac-Toe: an invited friend, a spectator, a reload and a rematch", {}, async ({ guest, visit }) => {
  const ann = await guest("ann");
  await ann.page.getByRole("link", { name: "Tic-Tac-Toe" }).click();
  const link = await ann.invite();
  const bob = await visit(link, PHONE);
  await bob.sees("ann invites you to play Tic-Tac-Toe");
  await bob.enter("bob");
  await ann.mark(0);
  await bob.mark(3);
  const fan = await guest("fan", link);
  await fan.reads("ann’s turn");
  await ann.mark(1);

  await bob.reads("Your turn");
  await bob.page.reload();
  await bob.awaitsMove();
  assert.deepEqual(await bob.position(), await ann.position());
  await bob.mark(4);
  await ann.mark(2);
  assert.deepEqual(await Promise.all([ann, bob, fan].map((each) => each.result())), [
    "You win!",
    "ann wins",
    "ann wins",
  ]);
  assert.equal(await fan.page.locator(".board .won").count(), 3);
  assert.ok(await fitsTheScreen(bob));

  await ann.press("Rematch");
  await bob.sees("Room chat");
  await bob.press("Accept the rematch");
  await bob.reads("Your turn");
  await ann.reads("bob’s turn");
});

scenario("Tic-Tac-Toe: a bot, by keyboard alone", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Tic-Tac-Toe", { pace: 1 });
  const type = async (...keys) => {
    for (const key of keys) await ann.page.keyboard.press(key);
  };
  const tabTo = async (name) => {
    const target = ann.page.getByRole("button", { name });
    for (let stops = 0; !(await target.evaluate((button) => button === document.activeElement)); stops++) {
      assert.ok(stops < 30, `Tab does not reach ${name}`);
      await type("Tab");
    }
  };
  await tabTo("Hard bot");
  await type("Enter");
  await ann.awaitsMove();
  await tabTo("Row 2, column 2: empty");
  await type("ArrowUp", "ArrowLeft", "Enter");
  await ann.page.getByRole("button", { name: "Row 1, column 1: X" }).waitFor();
  const spoken = ann.page.getByRole("log", { name: "Last moves" });
  await spoken.getByText("Tarantula marked row 2, column 2.").waitFor({ state: "attached" });
  assert.equal(await ann.playOut(), "Tarantula wins");
});

scenario("Reversi: against the terminal client, by quick match", {}, async ({ server, guest }) => {
  const ann = await guest("ann", "#/Reversi");
  await ann.press("Quick match");
  await ann.sees("Looking for an opponent");
  const terminal = server.terminal("play", "reversi", "--name", "tom");
  // Both take the first legal move, so the game is always the same one.
  const [result] = await Promise.all([ann.playOut(), terminal.prints(/You w[io]n/)]);
  assert.equal(result, "tom wins");
  await ann.sees("Black 19, white 45");
});

scenario("Reversi: a reload, a spectator, and another game at the same table", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Reversi");
  await ann.press("Easy bot");
  await ann.move();
  await ann.sees("Flipper played");
  const before = await ann.position();
  await ann.page.reload();
  await ann.awaitsMove();
  assert.deepEqual(await ann.position(), before);
  const fan = await guest("fan", "#/Reversi", PHONE);
  await fan.press("Watch");
  await fan.reads("ann’s turn");
  await Promise.all([ann.playOut(), fan.result()]);
  assert.deepEqual(await fan.position(), await ann.position());
  await ann.press("Rematch");
  await ann.awaitsMove();
  assert.equal(await ann.page.locator(".board .stone").count(), 4);
});

scenario("ConnectX: two browsers by quick match, on a chosen board", {}, async ({ guest }) => {
  const [ann, bob] = [await guest("ann", "#/ConnectX"), await guest("bob", "#/ConnectX", PHONE)];
  await ann.press("Quick match");
  await ann.press("Cancel");
  await ann.press("Quick match");
  await ann.sees("1 of 2 players found");
  await bob.press("Quick match");
  await bob.reads("The board is being chosen");
  await ann.page.getByLabel("Columns").selectOption("5");
  await ann.page.getByLabel("Rows").selectOption("4");
  await ann.page.getByLabel("In a row").selectOption("3");
  await ann.press("Use this board");
  for (const player of [ann, bob, ann]) await player.move();
  await bob.awaitsMove();
  await bob.page.reload();
  await bob.awaitsMove();
  assert.deepEqual((await bob.position()).slice(0, 2), ["Column 1: red, yellow, red", "Column 2: empty"]);
  assert.deepEqual(await Promise.all([ann.playOut(), bob.playOut()]), ["You win!", "ann wins"]);
  assert.ok(await fitsTheScreen(bob));
});

scenario("Spades: two browsers and two bots, with a reload and a spectator", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Spades");
  const link = await ann.invite();
  const bob = await guest("bob", link, PHONE);
  await ann.reads("Waiting for 2 more players");
  await ann.press("Fill the seats with bots");
  await ann.page.getByText("Change the rules first").click();
  await ann.page.getByLabel("One hand").selectOption("One hand");
  await ann.press("Deal the cards");
  await Promise.all([ann.move(), bob.move()]);
  await Promise.all([ann.move(), bob.move()]);

  const hand = () => bob.page.locator(".hand button").evaluateAll((cards) => cards.map((card) => card.ariaLabel));
  await bob.page.locator(".hand button").nth(12).waitFor({ state: "detached" });
  const before = await hand();
  await bob.page.reload();
  await bob.page.locator(".hand button").nth(11).waitFor();
  assert.deepEqual(await hand(), before);
  assert.ok(await fitsTheScreen(bob));

  const fan = await guest("fan", link);
  await fan.sees("Hand 1");
  assert.equal(await fan.page.locator(".hand, .shown > .card").count(), 0);
  const results = await Promise.all([ann.playOut(), bob.playOut(), fan.result()]);
  assert.match(
    results.join(" | "),
    /^(You and Bot 1 win! \| ann and Bot 1 win \||bob and Bot 2 win \| You and|It’s a draw)/,
  );
});

scenario("Hearts: a quick match that bots fill, and a second game", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Hearts");
  await ann.press("Quick match");
  await ann.press("Start with bots");
  await ann.page.getByText("Change the rules first").click();
  await ann.page.getByLabel("Game to 20").selectOption("Game to 20");
  await ann.press("Deal the cards");
  assert.match(await ann.playOut(), /^(You win!|Bot \d wins)$/);
  await ann.press("Rematch");
  await ann.awaitsMove();
  assert.equal(await ann.page.locator(".hand button").count(), 17);
});
