// The second visit: staying logged in, several tabs, slow games, and one's own account.

import assert from "node:assert/strict";
import fs from "node:fs";
import { FAILED_CONNECTION, scenario } from "./support/browser.js";
import { PASSWORD, Player } from "./support/player.js";

const ROOM = "#/Tic-Tac-Toe";

/** Closes a browser, and gives what it has kept. */
async function close({ page }) {
  const storageState = await page.context().storageState();
  await page.context().close();
  return { storageState };
}

async function anotherTab({ page }, address) {
  const tab = await page.context().newPage();
  await tab.goto(new URL(address, page.url()).href);
  return new Player(tab);
}

/** Notes the page's sounds and notifications in `window.signals`, and has it seem out of sight. */
function recordSignals() {
  // The script also runs on the blank page that a tab starts with, which has no service worker.
  if (!isSecureContext) return;
  window.signals = [];
  OscillatorNode.prototype.start = () => window.signals.push("sound");
  OscillatorNode.prototype.stop = () => {};
  ServiceWorkerRegistration.prototype.showNotification = async (title, { body }) =>
    window.signals.push(`${title}: ${body}`);
  Object.defineProperty(Notification, "permission", { value: "granted" });
  document.hasFocus = () => false;
}

scenario(
  "slow games outlast the browser and the server, and home has those to move in first",
  { expected: FAILED_CONNECTION },
  async ({ server, visit, guest, account }) => {
    const [ann, bob] = [await account("ann", ROOM), await guest("bob")];
    for (const square of [4, null]) {
      await ann.challenge("bob", "3 days a move");
      await bob.sees("ann challenges you to Tic-Tac-Toe 3 days a move");
      await bob.follow("Accept");
      await ann.sees("You can leave, and come back later");
      if (square !== null) await ann.mark(square);
      await bob.reads(square === null ? "ann’s turn" : "Your turn");
      for (const player of [ann, bob]) await player.press("Leave");
    }
    const [annsBrowser, bobsBrowser] = [await close(ann), await close(bob)];
    await server.restart();

    const stranger = await visit();
    await stranger.page.getByLabel("Your name").fill("bob");
    await stranger.press("Play as a guest");
    await stranger.sees("A seat is being held for a guest of that name.");
    const bobAgain = await visit("", bobsBrowser);
    const games = bobAgain.page.getByRole("region", { name: "Your games" }).getByRole("link");
    await games.nth(1).waitFor();
    assert.deepEqual(await games.locator(".tag").allTextContents(), ["Your move", "Their move"]);
    await bobAgain.sees("with ann · 3 days left");
    await bobAgain.hasTitle(/^● Your turn/);
    await games.first().click();
    await bobAgain.mark(0);
    await bobAgain.reads("ann’s turn");

    const annAgain = await visit("", annsBrowser);
    await annAgain.hasTitle(/^● Your turn \(2\)/);
  },
);

scenario("a turn is told by a sound that can be muted, and by a notification", {}, async ({ guest }) => {
  const ann = await guest("ann", ROOM);
  const bob = await guest("bob", await ann.invite(), { script: recordSignals });
  const signals = async (count) => {
    await bob.page.waitForFunction(
      (count) => window.signals.filter((each) => each !== "sound").length === count,
      count,
    );
    return bob.page.evaluate(() => window.signals);
  };
  await ann.mark(0);
  assert.deepEqual(await signals(1), ["sound", "sound", "Your turn: Tic-Tac-Toe"]);
  await bob.press("Sound");
  await bob.mark(3);
  await bob.hasTitle(/^Tic-Tac-Toe/);
  await ann.mark(1);
  assert.deepEqual((await signals(2)).slice(3), ["Your turn: Tic-Tac-Toe"]);
});

scenario("a game moves between tabs, and logging out ends all of them", {}, async ({ guest, account }) => {
  const ann = await account("ann", ROOM);
  const bob = await guest("bob", await ann.invite());
  await ann.mark(0);
  const tab = await anotherTab(ann, "#/");
  await tab.follow(/with bob/);
  await ann.reads("Playing elsewhere");
  await bob.mark(3);
  await tab.mark(1);
  await ann.press("Play here");
  await tab.reads("Playing elsewhere");
  await bob.mark(4);
  await ann.mark(2);
  assert.equal(await bob.result(), "ann wins");

  await ann.openOwnProfile();
  await ann.press("Log out");
  await tab.sees("You have been logged out.");
  await tab.logIn("ann");
  await ann.isCalled("ann");
});

scenario("a guest makes an account in mid-game, and has the result and its replay", {}, async ({ guest, visit }) => {
  const jose = await guest("José", ROOM);
  const li = await guest("李明", await jose.invite());
  await jose.mark(0);
  await jose.openOwnProfile();
  await jose.press("Create an account");
  await jose.page.getByLabel("Password").fill("password123");
  await jose.press("Create account");
  await jose.sees("among the first that anyone would try");
  await jose.page.getByLabel("Password").fill(PASSWORD);
  await jose.press("Create account");
  await jose.sees("You have an account now.");
  await li.mark(3);
  await li.press("Resign");
  await li.press("Resign");
  await jose.sees("李明 resigns.");
  await jose.sees("Your rating: 1515 +15");
  await jose.follow("Replay");
  await jose.sees(/Step 0 of \d/);

  const visitor = await visit(jose.page.url());
  await visitor.press("Step forward");
  await visitor.sees("1500 → 1515");
  await visitor.page.goto(new URL(ROOM, jose.page.url()).href);
  const ranks = visitor.page.getByRole("region", { name: "Leaderboard" }).locator("tbody tr");
  await ranks.first().waitFor();
  assert.deepEqual(await ranks.allTextContents(), ["1JJosé1515?100"]);
  await visitor.press("José");
  await visitor.page.getByRole("img", { name: "Rating in Tic-Tac-Toe: from 1500 to 1515" }).waitFor();
  await visitor.page.keyboard.press("Escape");
  await visitor.page.getByLabel("Your name").fill("JOSE\u0301");
  await visitor.press("Play as a guest");
  await visitor.sees("That name is taken");
});

scenario("a password is changed, data exported, and the account deleted", {}, async ({ visit, account }) => {
  const laptop = await account("ann");
  const stolen = { storageState: await laptop.page.context().storageState() };
  const phone = await visit();
  await phone.logIn("ann");
  const choose = async (player, button) => {
    await player.openOwnProfile();
    await player.page.getByText("Account", { exact: true }).click();
    await player.press(button);
  };

  await choose(laptop, "Change password");
  await laptop.page.getByLabel("Current password").fill(PASSWORD);
  await laptop.page.getByLabel("New password").fill("battery staple");
  await laptop.press("Change password");
  await phone.sees("Your password has been changed.");
  const thief = await visit("", stolen);
  await thief.sees("The login has expired, or has been ended on another device.");
  await laptop.sees("Your password has been changed.");
  await laptop.page.reload();
  await laptop.isCalled("ann");

  await phone.logIn("ann", "battery staple");
  await choose(phone, "Log out everywhere");
  await laptop.sees("You have been logged out.");
  await laptop.logIn("ann", "battery staple");
  const [download] = await Promise.all([laptop.page.waitForEvent("download"), choose(laptop, "Export my data")]);
  assert.equal(JSON.parse(fs.readFileSync(await download.path(), "utf8").split("\n")[0]).name, "ann");

  await laptop.press("Delete account");
  await laptop.page.getByLabel("Password").fill("battery staple");
  await laptop.press("Delete it for good");
  await laptop.sees("Your account has been deleted.");
  await thief.press("Play as a guest");
  await thief.enter("ann");
});
