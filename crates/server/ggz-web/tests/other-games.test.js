// Games that the client has no board for.

import assert from "node:assert/strict";
import { scenario } from "./support/browser.js";

const WITH_PAGE = { fixture: "page", dsc: "[Web]\nPage = web/index.html\n" };

scenario("a JSON game gets the generic view", { games: { guess: {} } }, async ({ guest }) => {
  const ann = await guest("ann", "#/guess");
  const bob = await guest("bob", await ann.invite(), { isSplit: true });
  await bob.sees("The number is from 1 to 100.");
  const halve = async (player) => {
    const moves = player.page.locator(".choices button");
    await moves.or(player.page.locator(".over")).first().waitFor();
    const count = await moves.count();
    if (count === 0) return player.result();
    const move = await moves.nth(count >> 1).elementHandle();
    const text = await move.textContent();
    await move.click();
    await player.page.getByRole("button", { name: text, exact: true }).waitFor({ state: "detached" });
    return halve(player);
  };
  assert.match((await Promise.all([ann, bob].map(halve))).join(), /^(You win!,ann wins|bob wins,You win!)$/);
});

scenario(
  "the generic view has grids, lists, a clock and typed moves",
  { games: { grid: { fixture: "grid", dsc: "[LaunchInfo]\nInterface = jsonl\n" } } },
  async ({ guest }) => {
    const ann = await guest("ann", "#/grid");
    await ann.press("Easy bot");
    await ann.sees(/\d+ s left/);
    assert.deepEqual(await ann.page.locator(".choices button").allTextContents(), ["pass"]);
    await ann.page.getByRole("cell", { name: "b" }).click();
    await ann.sees("<i>got</i>");
    await ann.page.getByLabel("Your move").fill("word");
    await ann.press("Play");
    assert.equal(await ann.result(), "You win!");
  },
);

scenario("a game's own page plays through its channel", { games: { guess: WITH_PAGE } }, async ({ guest }) => {
  const ann = await guest("ann", "#/guess");
  await ann.press("Custom table");
  await ann.page.getByLabel("Players").selectOption("1");
  await ann.press("Open the table");
  const frame = ann.page.frameLocator("iframe");
  for (let view = ""; !view.includes("was"); view = await frame.locator("#view").textContent()) {
    await frame.getByRole("button").click();
    await frame.locator("button:enabled").or(frame.getByText("The number was")).waitFor();
  }
  assert.equal(await ann.result(), "You win!");
});

scenario(
  "a game's own page reaches nothing else",
  { games: { guess: WITH_PAGE }, expected: /Content Security Policy/ },
  async ({ server, guest }) => {
    const ann = await guest("ann", "#/guess");
    await ann.press("Easy bot");
    const view = ann.page.frameLocator("iframe").getByText("The number is");
    const outcomes = await view.evaluate(async (_, url) => {
      const opens = (socket) => new Promise((onopen, onerror) => Object.assign(socket, { onopen, onerror }));
      const attempts = {
        parent: () => parent.document.title,
        session: () => sessionStorage.length,
        local: () => localStorage.length,
        cookie: () => document.cookie,
        fetch: () => fetch(url, { mode: "no-cors" }),
        lobby: () => opens(new WebSocket(`${url.replace("http", "ws")}ws`)),
        harmless: () => document.title,
      };
      const reached = [];
      for (const [name, attempt] of Object.entries(attempts)) {
        await Promise.resolve()
          .then(attempt)
          .then(
            () => reached.push(name),
            () => {},
          );
      }
      return reached;
    }, server.url);
    assert.deepEqual(outcomes, ["harmless"]);
  },
);

scenario(
  "a game with a protocol of its own names the client that it needs",
  { games: { chess: { dsc: "[Protocol]\nEngine = Chess\nVersion = 6\n" } } },
  async ({ guest }) => {
    const ann = await guest("ann", "#/chess");
    await ann.sees("protocol Chess, version 6");
    assert.equal(await ann.page.getByRole("button", { name: "Quick match" }).count(), 0);
  },
);
