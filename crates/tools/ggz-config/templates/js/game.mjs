#!/usr/bin/env node
// Guess the number. The players take turns, and whoever hits it wins.
//
// ggz.mjs says what each method is for, and has the pieces that views are made of.

import * as ggz from "./ggz.mjs";

export class Guess {
  static options = { highest: [100, 10, 1000] }; // The first is the default.

  low = 1;
  high = 0;
  secret = 0;
  seats = 0;
  turn = 0;
  /** @type {number | null} */
  winner = null;

  /** @type {(seats: number, options: ggz.Options, ctx: ggz.Context) => void} */
  setup(seats, options, ctx) {
    this.high = options.highest;
    this.secret = 1 + ctx.below(this.high);
    this.seats = seats;
  }

  /** @param {number} seat */
  moves(seat) {
    if (seat !== this.turn) return [];
    return Array.from({ length: this.high - this.low + 1 }, (_, index) => this.low + index);
  }

  /** @type {(seat: number, guess: number, ctx: ggz.Context) => void} */
  play(seat, guess, ctx) {
    ctx.say(`@${seat} guessed ${guess}.`);
    if (guess < this.secret) this.low = guess + 1;
    else if (guess > this.secret) this.high = guess - 1;
    else this.winner = seat;
    this.turn = (seat + 1) % this.seats;
  }

  /** Players are sent this and nothing else, so the secret stays secret. */
  view() {
    if (this.winner !== null) return ggz.text(`The number was ${this.secret}.`);
    return ggz.text(`The number is from ${this.low} to ${this.high}.`);
  }

  result() {
    if (this.winner === null) return null;
    return Array.from({ length: this.seats }, (_, seat) => Number(seat === this.winner));
  }

  /**
   * Bots think ahead from here, so they know no more than a player does.
   * @type {(seat: number, ctx: ggz.Context) => void}
   */
  redeal(seat, ctx) {
    this.secret = this.low + ctx.below(this.high - this.low + 1);
  }
}

ggz.run(Guess);
