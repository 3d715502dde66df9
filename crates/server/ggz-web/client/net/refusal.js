// The server's refusals, as sentences for a player.

import { capitalised } from "../words.js";

/** @type {Record<string, string>} By code, or by action and code. */
const SENTENCES = {
  "usr lookup": "Nobody of that name is here.",
  "login usr lookup": "That name and password do not match.",
  "login user not found": "No account has that name.",
  "login too long": "A name can have 16 characters at most.",
  "already logged in": "Someone is using that name right now. Try another.",
  "bad username":
    "A name can have letters of any script, digits and most punctuation, but no spaces, emoji, %, & or \\.",
  "wrong login type": "That name is taken. If it is yours, enter its password.",
  "username already taken": "That name is taken. Try another.",
  "bad password": "Choose a password.",
  "room full": "That room is full.",
  "table full": "That table is full.",
  "seat assign fail": "Someone else has that seat.",
  "no table": "That table has closed.",
  "launch fail": "The table could not be started.",
  "leave forbidden": "This game does not allow that.",
  "no permission": "You are not allowed to do that.",
  "enter no permission": "That room is not open to you. It may need an account.",
  "update no permission": "Only the table's host can do that.",
  "admin usr lookup": "That person is not here, or has no such sanction.",
  "chat at table": "Private messages cannot go to or from a table.",
};

export class Refusal extends Error {
  /** @param {import("./messages.js").Result} result */
  constructor({ action, code, detail }) {
    const known = SENTENCES[`${action} ${code}`] ?? SENTENCES[code];
    super(detail ? `${capitalised(detail)}.` : (known ?? `The server refused: ${code}.`));
    this.code = code;
  }
}

export class Disconnected extends Error {
  constructor() {
    super("The server cannot be reached.");
  }
}
