// What a player does and sees.

const LEGAL_MOVE = '.board button[aria-disabled="false"]';

export const PASSWORD = "correct horse";

export class Player {
  constructor(page) {
    this.page = page;
  }

  async enter(name) {
    await this.page.getByLabel("Your name").fill(name);
    await this.page.keyboard.press("Enter");
    await this.isCalled(name);
  }

  isCalled(name) {
    return this.page.locator(".bar").getByRole("button", { name, exact: true }).waitFor();
  }

  async register(name, password = PASSWORD) {
    await this.press("Create an account");
    await this.page.getByLabel("Password").fill(password);
    await this.enter(name);
  }

  async logIn(name, password = PASSWORD) {
    await this.page.getByRole("button", { name: /^(I have an account|Log in)$/ }).waitFor();
    const choice = this.page.getByRole("button", { name: "I have an account" });
    if (await choice.isVisible()) await choice.click();
    await this.page.getByLabel("Password").fill(password);
    await this.enter(name);
  }

  openOwnProfile() {
    return this.page.locator(".bar .me").click();
  }

  follow(name) {
    return this.page.getByRole("link", { name }).first().click();
  }

  /** From a game's room. */
  async challenge(name, clock) {
    await this.press("Challenge");
    await this.page.getByLabel("Opponent").fill(name);
    if (clock) await this.page.getByLabel("Clock").selectOption(clock);
    await this.press("Send the challenge");
  }

  hasTitle(pattern) {
    return this.page.waitForFunction((source) => new RegExp(source).test(document.title), pattern.source);
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  sees(text) {
    return this.page.getByText(text).first().waitFor();
  }

  /** Waits for the line above the board. */
  reads(text) {
    return this.page.locator(".status h2", { hasText: text }).waitFor();
  }

  async say(text) {
    await this.page.getByLabel("Message").fill(text);
    await this.press("Send");
  }

  /** Opens a table, and gives the link to it. */
  async invite() {
    await this.press("Invite a friend");
    return this.page.getByLabel("Invitation link").inputValue();
  }

  mark(square) {
    return this.page.locator(".tictactoe button").nth(square).click();
  }

  /** Makes the first legal move. Its corner is the part of a card that no other covers. */
  move() {
    return this.page
      .locator(LEGAL_MOVE)
      .first()
      .click({ position: { x: 12, y: 12 } });
  }

  awaitsMove() {
    return this.page.locator(LEGAL_MOVE).first().waitFor();
  }

  /** Moves until the game is over, and gives the result. */
  async playOut(only = "") {
    const isOver = () => document.querySelector(".play.over") !== null;
    for (;;) {
      await this.page.waitForFunction((move) => document.querySelector(`${move}, .play.over`), LEGAL_MOVE + only);
      if (await this.page.evaluate(isOver)) return this.result();
      // The keyboard is several times quicker to drive than the mouse.
      await this.page
        .locator(LEGAL_MOVE + only)
        .first()
        .press("Enter");
    }
  }

  result() {
    return this.page.locator(".play.over .status h2").innerText();
  }

  /** The board as a screen reader gets it. */
  position() {
    return this.page.locator(".board button").evaluateAll((buttons) => buttons.map((button) => button.ariaLabel));
  }
}
