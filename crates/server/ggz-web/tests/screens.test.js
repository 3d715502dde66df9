// Every screen, light and dark, on a phone both ways up and on a desktop: axe-core finds nothing, nothing is too
// wide, and a board needs no scrolling. With SCREENSHOTS=FOLDER, each is also saved there.

import assert from "node:assert/strict";
import axe from "axe-core";
import { scenario } from "./support/browser.js";
import { PASSWORD } from "./support/player.js";

const SIZES = [
  { width: 360, height: 740 },
  { width: 740, height: 360 },
  { width: 1440, height: 900 },
];

/** Gives a function that looks at a screen, and the list of the faults that it has found. */
function inspector() {
  const faults = [];
  async function inspect({ page }, screen) {
    await page.evaluate(axe.source);
    for (const size of SIZES) {
      await page.setViewportSize(size);
      for (const colorScheme of ["light", "dark"]) {
        await page.emulateMedia({ colorScheme });
        const name = `${screen}-${size.width}-${colorScheme}`;
        faults.push(...(await page.evaluate(findFaults)).map((fault) => `${name}: ${fault}`));
        if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
      }
    }
  }
  return [inspect, faults];
}

async function findFaults() {
  scrollTo(0, 0);
  const { violations } = await window.axe.run();
  const faults = violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id} at ${target}`));
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is too wide");
  const isOnItsSide = innerHeight < 500;
  for (const part of document.querySelectorAll(isOnItsSide ? ".play :is(.board button, .felt, .hand .card)" : "none")) {
    const { top, bottom, left, right } = part.getBoundingClientRect();
    if (top < 0 || left < 0 || bottom > innerHeight || right > innerWidth)
      faults.push(`${part.ariaLabel ?? part.className} is out of sight`);
  }
  return faults;
}

scenario("the lobby's screens", {}, async ({ server, visit, guest, account }) => {
  const [inspect, faults] = inspector();
  const dialog = async (player, screen) => {
    await player.page.getByRole("dialog").waitFor();
    await inspect(player, screen);
    await player.press("Close");
  };
  server.control(["user", "add", "Alexandra", "--admin"], PASSWORD);
  const ann = await visit();
  await ann.sees("Pick a game");
  await inspect(ann, "visitor");
  await ann.logIn("Alexandra");
  await ann.follow("Tic-Tac-Toe");
  const link = await ann.invite();
  await inspect(ann, "waiting");
  const bob = await visit(link);
  await bob.sees("invites you");
  await inspect(bob, "invited");
  await bob.register("李明");
  await bob.say("Good luck!");
  await Promise.all([ann.playOut(), bob.playOut()]);
  await ann.sees("Your rating");
  await inspect(ann, "result");
  await ann.follow("Replay");
  await ann.press("Last step");
  await inspect(ann, "replay");

  await bob.press("Back to the room");
  await bob.challenge("Alexandra", "1 day a move");
  await ann.follow("Accept");
  await bob.mark(4);
  await ann.awaitsMove();
  for (const player of [ann, bob]) await player.press("Leave");
  const cy = await account("José", "#/Spades");
  await cy.press("Custom table");
  await cy.page.getByLabel("Description").fill("Beginners welcome");
  await inspect(cy, "launch");
  await cy.press("Open the table");
  await cy.reads("Waiting for 3 more players");
  await inspect(cy, "gathering");
  await inspect(bob, "room");
  await bob.press("How to play");
  await dialog(bob, "help");
  await bob.press("Challenge");
  await dialog(bob, "challenge");

  const troll = await guest("troll", "#/Reversi");
  await troll.say("You are all hopeless");
  await troll.challenge("Alexandra");
  await ann.page.goto(new URL("#/", link).href);
  await ann.sees("Your last matches");
  await ann.sees("troll challenges you");
  await inspect(ann, "home");
  await ann.press("Decline");
  await ann.openOwnProfile();
  await ann.page.getByText("Account", { exact: true }).click();
  await ann.sees("1515");
  await dialog(ann, "profile");
  await bob.page.goto(new URL("#/Spades", link).href);
  await bob.sees("Beginners welcome");
  await inspect(bob, "tables");
  await bob.page.goto(new URL("#/Reversi", link).href);
  await bob.press("troll");
  await inspect(bob, "person");
  await bob.press("Report");
  await bob.page.getByLabel("What happened?").fill("Insults everyone in the room.");
  await inspect(bob, "report");
  await bob.press("Send the report");
  await ann.press("Reports 1");
  await dialog(ann, "reports");
  assert.deepEqual(faults, []);
});

/** Gives a function that looks at a table against bots. */
function player(server, ann, inspect) {
  return async (room, bots, prepare) => {
    await ann.page.goto(new URL(`#/${room}`, server.url).href);
    await ann.press(bots);
    await prepare?.();
    await ann.awaitsMove();
    await inspect(ann, room.toLowerCase());
    await ann.press("Leave");
    await ann.press("Leave the game");
    await ann.sees("Leaderboard");
  };
}

scenario("the games' screens", { games: { bids: { rules: "docs/examples/bids.py" } } }, async ({ server, guest }) => {
  const [inspect, faults] = inspector();
  const ann = await guest("ann");
  const play = player(server, ann, inspect);
  await play("Tic-Tac-Toe", "Easy bot");
  await play("Reversi", "Medium bot");
  await play("ConnectX", "Easy bot", async () => {
    await ann.reads("Choose the board");
    await inspect(ann, "board-size");
    await ann.press("Use this board");
  });
  await play("Hearts", "Hard bots", () => ann.press("Deal the cards"));
  await play("Spades", "Easy bots", () => ann.press("Deal the cards"));
  await play("bids", "Easy bot");
  assert.deepEqual(faults, []);
});

scenario("the screens of chess, Go, Euchre and Scopa", {}, async ({ server, guest }) => {
  const [inspect, faults] = inspector();
  const ann = await guest("ann");
  const play = player(server, ann, inspect);
  await play("Chess", "Easy bot", () => ann.move());
  await play("Go", "Easy bot", () => ann.move());
  await play("Euchre", "Easy bots", () => ann.press("Deal the cards"));
  await play("Scopa", "Easy bot");
  assert.deepEqual(faults, []);
});

scenario("the client can be installed", {}, async ({ visit }) => {
  const { page } = await visit();
  const session = await page.context().newCDPSession(page);
  const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
  // A test's browser is a private one, which installs nothing.
  assert.deepEqual(
    installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito"),
    [],
  );
  assert.equal(JSON.parse((await session.send("Page.getAppManifest")).data).display, "standalone");
});
