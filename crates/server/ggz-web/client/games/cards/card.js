// A playing card: on the wire, in words and as a picture.

import { h } from "../../dom.js";

/** @typedef {{face: number, suit: number, deck: number, isDomino?: boolean}} Card A domino's sides are its suit and its face. */

const COURT = ["Jack", "Queen", "King", "Ace"];
const JACK = 11;
export const SUITS = ["clubs", "diamonds", "hearts", "spades"];
// Drawn, because phones turn the suits' characters into emoji.
const SHAPES = [
  "M12 1.5a5 5 0 0 0-4.2 7.7 5 5 0 1 0 3 7.6c-.2 2.2-1 4-2.6 5.7h7.6c-1.6-1.7-2.4-3.5-2.6-5.7a5 5 0 1 0 3-7.6A5 5 0 0 0 12 1.5z",
  "M12 1q3.6 6.2 8.5 11Q15.6 16.8 12 23 8.4 16.8 3.5 12 8.4 7.2 12 1z",
  "M12 22C9 17 1.5 13.5 1.5 7.7 1.5 2 9.8.6 12 6.5 14.2.6 22.5 2 22.5 7.7 22.5 13.5 15 17 12 22z",
  "M12 1C9 6 2 9.2 2 14c0 4.6 6.2 6 8.9 2.4-.2 2.5-1 4.4-2.7 6.1h7.6c-1.7-1.7-2.5-3.6-2.7-6.1C15.8 20 22 18.6 22 14c0-4.8-7-8-10-13z",
];

/**
 * @param {import("../../net/wire.js").Reader} input
 * @param {boolean} isDomino
 * @returns {Card}
 */
export const readCard = (input, isDomino) => ({ face: input.char(), suit: input.char(), deck: input.char(), isDomino });

/** @param {Card} card */
export const isVisible = (card) => card.face >= (card.isDomino ? 0 : 1);

/** @param {Card} card */
export const keyOf = ({ face, suit, deck }) => `${face} ${suit} ${deck}`;

/**
 * @param {Card} a
 * @param {Card} b
 */
export const isSameCard = (a, b) => keyOf(a) === keyOf(b);

/** @param {Card} card */
export function nameOfCard(card) {
  if (!isVisible(card)) return "Face-down card";
  return card.isDomino
    ? `Domino ${card.suit}-${card.face}`
    : `${COURT[card.face - JACK] ?? card.face} of ${SUITS[card.suit]}`;
}

/**
 * @param {Card} card
 * @param {import("../../dom.js").Props} [props]
 */
export function picture(card, props = {}) {
  const described = { role: "img", "aria-label": nameOfCard(card), ...props };
  if (!isVisible(card)) return h("span.card.back", described);
  if (card.isDomino) {
    return h("span.card.domino", { ...described, class: props.class }, h("b", {}, card.suit), h("b", {}, card.face));
  }
  const suit = () => h("svg", { viewBox: "0 0 24 24" }, h("path", { d: SHAPES[card.suit] }));
  const index = h("span.index", {}, COURT[card.face - JACK]?.[0] ?? card.face, suit());
  return h("span.card", { ...described, class: [SUITS[card.suit], props.class] }, index, suit());
}
