// Accounts, chat, and what goes wrong.

import assert from "node:assert/strict";
import { FAILED_CONNECTION, scenario } from "./support/browser.js";

const MARKUP = `<img src=x onerror="alert(1)"><script>alert(2)</script>&amp;<a href='javascript:alert(3)'>x</a>`;

scenario(
  "markup in a name, a description and chat stays text",
  { games: { odd: { room: `Description = ${MARKUP}\n` } } },
  async ({ guest }) => {
    const name = `<i>"a/b#'</i>`;
    const [eve, ann] = [await guest(name, "#/odd"), await guest("ann", "#/odd")];
    const textOf = (selector) => ann.page.locator(selector).first().textContent();
    await eve.say(MARKUP);
    await eve.press("Custom table");
    await eve.page.getByLabel("Description").fill(MARKUP);
    await eve.press("Open the table");
    assert.equal(await textOf("[role=log] p"), `${name} ${MARKUP}`);
    assert.equal(await textOf(".tables .description"), MARKUP);
    assert.equal(await textOf(".introduction p"), MARKUP);
    assert.equal(await ann.page.locator("#app :is(i, script, img[src=x], a[href^=javascript])").count(), 0);

    await ann.page.goto(await eve.page.getByLabel("Invitation link").inputValue());
    await ann.reads(`${name}’s turn`);
    await ann.say(MARKUP);
    await eve.sees(`ann ${MARKUP}`);
  },
);

scenario("an account keeps its name, its rank and its matches", {}, async ({ visit, guest }) => {
  const ann = await visit("#/Tic-Tac-Toe");
  const { page } = ann;
  await page.getByLabel("Your name").fill("ann smith");
  await ann.press("Play as a guest");
  await ann.sees("no spaces");
  await ann.press("Create an account");
  await page.getByLabel("Your name").fill("ann");
  await page.getByLabel("Password").fill("a");
  await ann.press("Create account");
  await ann.sees("That password is too short.");
  await page.getByLabel("Password").fill("correct horse");
  await ann.enter("ann");
  const bob = await guest("bob", await ann.invite());
  await Promise.all([ann.playOut(), bob.playOut()]);
  await ann.press("Back to the room");
  await page.getByRole("region", { name: "Leaderboard" }).getByRole("button", { name: "ann" }).click();
  await ann.sees("Tic-Tac-Toe with bob");

  await ann.press("Log out");
  await ann.sees("You have been logged out.");
  await ann.press("Play as a guest");
  await ann.press("Play as a guest");
  await ann.sees("That name is taken");
  await page.getByLabel("Password").fill("wrong");
  await ann.press("Log in");
  await ann.sees("do not match");
  await page.getByLabel("Password").fill("correct horse");
  await ann.press("Log in");
  await ann.isCalled("ann");
});

scenario(
  "a lost connection is shown, and play goes on after it and after a restart",
  { expected: FAILED_CONNECTION },
  async ({ server, guest }) => {
    const ann = await guest("ann", "#/Tic-Tac-Toe");
    const bob = await guest("bob", await ann.invite());
    const outage = async (cause) => {
      const banners = [ann, bob].map(({ page }) => page.getByText("Connection lost"));
      const seen = [ann, bob].map(({ page }) => page.evaluateHandle(watchForBanner));
      await Promise.all(seen);
      await cause();
      await Promise.all(seen.map(async (handle) => (await handle).evaluate(({ shown }) => shown)));
      await Promise.all(banners.map((banner) => banner.waitFor({ state: "detached" })));
    };
    await ann.mark(0);
    await bob.awaitsMove();
    await outage(() => server.cutConnections());
    await bob.mark(3);
    await ann.awaitsMove();
    await outage(() => server.restart());
    for (const [player, square] of [
      [ann, 1],
      [bob, 4],
      [ann, 2],
    ])
      await player.mark(square);
    assert.equal(await bob.result(), "ann wins");
  },
);

scenario("Back does not give up a game, Leave does, and a stale link says so", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Tic-Tac-Toe");
  const link = await ann.invite();
  const bob = await guest("bob", link);
  await ann.awaitsMove();
  await ann.page.evaluate(() => history.back());
  await ann.sees("You are in a game");
  await ann.press("Leave");
  await ann.sees("The match will end with no result.");
  await ann.press("Leave the game");
  await bob.sees("The match has ended with no result.");
  const cy = await guest("cy", link);
  await cy.sees("The table of that invitation has ended.");
  await cy.say("/msg ann psst");
  await ann.sees("cy psst");
});

/** The banner may be gone again before anyone looks for it. */
function watchForBanner() {
  const shown = new Promise((resolve) => {
    const observer = new MutationObserver(() => document.querySelector(".banner") && resolve());
    observer.observe(document.body, { childList: true, subtree: true });
  });
  return { shown };
}
