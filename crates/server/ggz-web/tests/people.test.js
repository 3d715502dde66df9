// Playing with people: visitors, challenges, seats, offers, and those who misbehave.

import assert from "node:assert/strict";
import { scenario } from "./support/browser.js";
import { PASSWORD } from "./support/player.js";

const ROOM = "#/Tic-Tac-Toe";

scenario(
  "a visitor reads the rules and watches a match, and plays as soon as they have a name",
  {},
  async ({ visit, guest }) => {
    const [ann, bob] = [await guest("ann", ROOM), await guest("bob", ROOM)];
    await ann.press("Custom table");
    await ann.press("Open the table");
    await ann.reads("Waiting for an opponent");
    await bob.press("Quick match");
    await ann.mark(4);

    const visitor = await visit();
    await visitor.follow("Tic-Tac-Toe");
    await visitor.press("How to play");
    await visitor.sees("Whoever first has three marks in a row");
    await visitor.press("Close");
    await visitor.press("Watch");
    await visitor.reads("bob’s turn");
    await bob.mark(0);
    await visitor.page.getByRole("button", { name: "Row 1, column 1: O" }).waitFor();
    await visitor.press("Leave");
    await visitor.press("Medium bot");
    await visitor.sees("Choose a name first.");
    await visitor.enter("cy");
    await visitor.sees("Crossley");
    await visitor.awaitsMove();
  },
);

scenario("a challenge, a draw and a rematch can each be declined", {}, async ({ guest }) => {
  const [ann, bob, cy] = [await guest("ann", ROOM), await guest("bob"), await guest("cy", ROOM)];
  await ann.challenge("nobody");
  await ann.sees("Nobody is not here now.");
  await ann.press("Close");
  await ann.challenge("bob");
  await bob.hasTitle(/^● ann challenges you/);
  await bob.press("Decline");
  await ann.sees("bob has declined.");
  await ann.press("Back to the room");

  await ann.challenge("BOB", "3 minutes + 2 seconds a move");
  await bob.follow("Accept");
  await bob.page
    .getByRole("timer")
    .getByText(/^2:5\d$/)
    .waitFor();
  await cy.sees("Nobody is playing yet.");
  await ann.mark(4);
  await ann.press("Offer a draw");
  await bob.press("Decline");
  await bob.press("Offer a draw");
  await ann.press("Accept");
  assert.deepEqual(await Promise.all([ann.result(), bob.result()]), ["It’s a draw", "It’s a draw"]);

  await bob.press("Rematch");
  await ann.press("Decline");
  await bob.sees("ann has declined.");
});

scenario("a rematch at the same table can be declined", {}, async ({ guest }) => {
  const ann = await guest("ann", "#/Reversi");
  const bob = await guest("bob", await ann.invite());
  await ann.move();
  await bob.press("Resign");
  await bob.press("Resign");
  await bob.press("Rematch");
  await ann.sees("bob asks for another match.");
  await ann.press("Decline");
  await bob.press("Rematch");
  await ann.press("Rematch");
  await ann.awaitsMove();
});

scenario("partners choose their seats", {}, async ({ guest }) => {
  const [ann, bob, cy] = [
    await guest("ann", "#/Spades"),
    await guest("bob", "#/Spades"),
    await guest("cy", "#/Spades"),
  ];
  await ann.press("Custom table");
  await ann.press("Open the table");
  await bob.press("Take seat 2");
  await cy.press("Sit opposite bob");
  await cy.press("Sit opposite ann");
  await ann.page
    .locator(".plate", { hasText: "cy" })
    .or(ann.page.getByRole("button", { name: "Sit opposite bob" }))
    .first()
    .waitFor();
  await ann.press("Let a bot take the seat");
  await ann.press("Deal the cards");
  await cy.page.locator(".plate", { hasText: "partner" }).getByText("ann").waitFor();
  await cy.page.locator(".hand button").nth(12).waitFor();
});

scenario("anyone mutes and reports, and a moderator gags, kicks and bans", {}, async ({ server, visit, guest }) => {
  server.control(["user", "add", "mod", "--admin"], PASSWORD);
  const [troll, ann, moderator] = [await guest("troll"), await guest("ann"), await visit()];
  await moderator.logIn("mod");
  await troll.say("<b>boo</b>");
  await ann.page.getByRole("log").getByRole("button", { name: "troll" }).click();
  await ann.press("Mute");
  assert.equal(await ann.page.getByText("<b>boo</b>").count(), 0);
  await ann.press("Report");
  await ann.page.getByLabel("What happened?").fill("<i>rude</i>");
  await ann.press("Send the report");
  await ann.sees("The moderators have your report.");

  const sanction = async (verb) => {
    await moderator.press("Reports 1");
    await moderator.page.locator(".reports li", { hasText: "<i>rude</i>" }).getByText("<b>boo</b>").waitFor();
    await moderator.press(verb);
    await moderator.page.getByLabel("Reason").fill("manners");
    await moderator.press(verb);
    await moderator.page.getByRole("dialog").waitFor({ state: "detached" });
  };
  await sanction("Gag");
  await sanction("Kick");
  await troll.sees("mod ended your session: manners");
  await sanction("Ban");
  await troll.page.reload();
  await troll.sees("This name is banned from the server.");
  assert.match(server.control(["bans"]), /ban +troll[^]*gag +troll|gag +troll[^]*ban +troll/);
  await moderator.press("Reports 1");
  await moderator.press("Close the report");
  await moderator.sees("There are none open.");
});

scenario(
  "an author's help stays text",
  { games: { odd: { help: "<script>alert(1)</script>\n\n<b>two</b>" } } },
  async ({ visit }) => {
    const visitor = await visit("#/odd");
    await visitor.press("How to play");
    assert.deepEqual(await visitor.page.locator("dialog p").allTextContents(), [
      "<script>alert(1)</script>",
      "<b>two</b>",
    ]);
  },
);
