#!/usr/bin/env node
// Everyone bids a card in secret. The highest bid takes the prize, unless it is tied.

import * as ggz from "./ggz.mjs";

export class Bids {
  static options = { cards: [5, 7, 13] };

  /** @type {number[]} */
  prizes = [];
  /** @type {number[][]} */
  hands = [];
  /** @type {number[]} */
  scores = [];

  /** @type {(seats: number, options: ggz.Options, ctx: ggz.Context) => void} */
  setup(seats, options, ctx) {
    const cards = Array.from({ length: options.cards }, (_, index) => index + 1);
    this.prizes = ctx.shuffled(cards);
    this.hands = Array.from({ length: seats }, () => [...cards]);
    this.scores = Array(seats).fill(0);
  }

  /** @param {number} seat */
  moves(seat) {
    return this.hands[seat];
  }

  /** @type {(bids: Map<number, number>, ctx: ggz.Context) => void} */
  reveal(bids, ctx) {
    const [prize] = this.prizes.splice(0, 1);
    const top = Math.max(...bids.values());
    const isTied = [...bids.values()].filter((bid) => bid === top).length > 1;
    for (const [seat, bid] of bids) {
      this.hands[seat] = this.hands[seat].filter((card) => card !== bid);
      ctx.say(`@${seat} bid ${bid}.`);
      if (bid === top && !isTied) this.scores[seat] += prize;
    }
  }

  /** @param {number | null} seat */
  view(seat) {
    return {
      Prize: ggz.cards(this.prizes.slice(0, 1), { inert: true }),
      "Your cards": ggz.cards(seat === null ? [] : this.hands[seat]),
      Scores: ggz.perSeat(this.scores),
    };
  }

  result() {
    return this.prizes.length > 0 ? null : this.scores;
  }

  /** @type {(seat: number, ctx: ggz.Context) => void} */
  redeal(seat, ctx) {
    this.prizes = [this.prizes[0], ...ctx.shuffled(this.prizes.slice(1))];
  }
}

ggz.run(Bids);
