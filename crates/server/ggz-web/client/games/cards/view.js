// The card table: the players around the trick, one's own hand, and the scores.

import { h } from "../../dom.js";
import { plate } from "../../views/plate.js";
import { capitalised } from "../../words.js";
import { isSameCard, isVisible, keyOf, nameOfCard, picture } from "./card.js";
import { rulesForm } from "./rules-form.js";

/** @import { Cards, Hand } from "./game.js" */

/** @param {Cards} game */
export function cardTable(game) {
  if (game.questions) return rulesForm(game.questions, (values) => game.choose(values));
  const isSeated = game.sitting.seat !== null;
  const playable = (game.legal.length > 0 && game.playingFor) || game.hands[0];
  const shown = game.hands.filter((hand) => !(isSeated && hand === playable) && hand.cards.some(isVisible));
  return h(
    "div.board.cards",
    {},
    felt(game),
    isSeated && game.isUnderWay && playable && ownHand(game, playable),
    game.bids.some((offer) => !offer.card) && bids(game),
    shown.map((hand) =>
      h(
        "div.shown",
        { key: hand.seat },
        h("b", {}, game.nameOf(hand)),
        hand.cards.map((card) => picture(card)),
      ),
    ),
    h("div.extras", {}, lastTrick(game), scoreSheet(game), papers(game)),
  );
}

/** @param {Cards} game */
function felt(game) {
  const showsScores = (game.isHandOver || game.winners) && game.sheet.length > 0;
  const seats = game.hands.map((hand, index) => {
    // We sit at the bottom, and play goes clockwise.
    const angle = (2 * Math.PI * index) / game.hands.length;
    const [x, y] = [-Math.sin(angle), Math.cos(angle)];
    const edge = (/** @type {number} */ value) => Math.max(-1, Math.min(1, 1.25 * value)).toFixed(2);
    const style = { "--x": x.toFixed(2), "--y": y.toFixed(2), "--edge-x": edge(x), "--edge-y": edge(y) };
    const isPartner = index > 0 && game.sitting.seat !== null && hand.team === game.hands[0].team;
    const lines = hand.label.split("\n").filter(Boolean);
    const played =
      hand.played && picture(hand.played, { key: keyOf(hand.played), class: hand === game.taker && "takes" });
    const pile = () => h("div.plate", {}, h("b", {}, hand.name));
    const name = hand.seat < 0 ? pile() : plate(game.sitting, hand.seat, lines, isPartner ? "partner" : "");
    return h("div.place", { style }, name, played);
  });
  const turnedUp = game.turnedUp && h("figure.turned-up", {}, picture(game.turnedUp), h("figcaption", {}, "Turned up"));
  return h("div.felt", { class: `seats-${seats.length}` }, seats, turnedUp, showsScores && standings(game));
}

/** @param {Cards} game */
function standings(game) {
  const [before, now] = [game.sheet.at(-2), game.sheet[game.sheet.length - 1]];
  const rows = game.teams.map((name, team) => {
    const gain = now[team] - (before?.[team] ?? 0);
    return h(
      "tr",
      {},
      h("th", { scope: "row" }, name),
      h("td.muted", {}, gain < 0 ? gain : `+${gain}`),
      h("td", {}, now[team]),
    );
  });
  return h("div.standings", {}, h("table.figures", { "aria-label": "Scores" }, h("tbody", {}, rows)));
}

/** @param {Cards} game */
function bids(game) {
  const words = game.bids.filter((offer) => !offer.card);
  const buttons = words.map((offer, index) => {
    const { short, long } = offer;
    const label = long.toLowerCase().includes(short.toLowerCase()) ? long : `${short}: ${long}`;
    const props = game.bidCursor.button(index, label, () => game.bid(game.bids.indexOf(offer)));
    return h("button.button", { ...props, title: long }, capitalised(short));
  });
  return h("div.choices.bids", game.bidCursor.grid("Bids", 1), buttons);
}

/**
 * @param {Cards} game
 * @param {Hand} hand
 */
function ownHand(game, hand) {
  game.cursor.index = Math.max(0, Math.min(game.cursor.index, hand.cards.length - 1));
  const buttons = hand.cards.map((card, index) => {
    const gift = game.bids.findIndex((offer) => offer.card && isSameCard(offer.card, card));
    const isLegal = game.legal.some((legal) => isSameCard(legal, card));
    const play = gift >= 0 ? () => game.bid(gift) : isLegal && (() => game.play(card));
    return h("button", { ...game.cursor.button(index, nameOfCard(card), play), key: keyOf(card) }, picture(card));
  });
  return h("div.hand", { ...game.cursor.grid("Your hand", 1), class: game.legal.length > 0 && "asked" }, buttons);
}

/** @param {Cards} game */
function lastTrick(game) {
  const trick = game.lastTrick;
  if (!trick) return null;
  const cards = trick.cards.map(([hand, card]) =>
    h("figure", {}, picture(card, { class: hand === trick.taker && "takes" }), h("figcaption", {}, game.nameOf(hand))),
  );
  return h("details", { key: "trick" }, h("summary", {}, "Last trick"), h("div.shown", {}, cards));
}

/** @param {Cards} game */
function scoreSheet(game) {
  if (game.sheet.length === 0) return null;
  const head = h(
    "tr",
    {},
    ["Hand", ...game.teams].map((name) => h("th", { scope: "col" }, name)),
  );
  const rows = game.sheet.map((totals, hand) =>
    h(
      "tr",
      {},
      [hand + 1, ...totals].map((figure) => h("td", {}, figure)),
    ),
  );
  const table = h("table.figures", {}, h("thead", {}, head), h("tbody", {}, rows));
  return h("details", { key: "sheet" }, h("summary", {}, "Score sheet"), table);
}

/** @param {Cards} game */
function papers(game) {
  const paper = (/** @type {[string, string]} */ [mark, text]) =>
    h("details", { key: mark }, h("summary", {}, mark), h("p.words", {}, text));
  return game.papers.map(paper);
}
