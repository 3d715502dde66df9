// The card games' protocol, and what it has told us. It numbers the seats from our own, as `hands` does.

import { int, packet } from "../../net/wire.js";
import { listed } from "../../words.js";
import { Cursor } from "../cursor.js";
import { SUITS, isSameCard, isVisible, nameOfCard, readCard } from "./card.js";
import { cardTable } from "./view.js";

/** @import { Reader } from "../../net/wire.js" */
/** @import { Card } from "./card.js" */

/**
 * @typedef {{seat: number, name: string, team: number, cards: Card[], played: Card | null, label: string}} Hand
 *   One that only holds cards, such as Suaro's kitty, has the seat -1.
 * @typedef {{short: string, long: string, card: Card | null}} Offer A bid. With a card, it gives that away.
 * @typedef {{group: string, labels: string[], usual: number}} Question
 */

// prettier-ignore
const FROM_SERVER = {
  askReady: 0, newGame: 1, gameOver: 2, players: 3, scores: 4, askOptions: 6, newHand: 7, hand: 9, status: 10,
  askBid: 11, bid: 12, askPlay: 13, badPlay: 14, play: 15, trick: 16, table: 17, text: 18, label: 19, cardList: 20,
};
const TO_SERVER = { ready: 1, options: 2, play: 3, bid: 4, sync: 5 };
/** The kind of bid that gives a card away, with its deck added. */
const GIFT = 100;
/** The marks of the texts that say how a hand stands, and of those that the table shows in its own way. */
const NOTES = ["", "Trump", "Up-Card"];
const REPEATED = ["game", "Rules", "Scores"];
const CARD_MS = 450;
const TRICK_MS = 1100;
const SCORES_MS = 3000;

export class Cards {
  showsSeats = true;
  /** @type {number[] | null} */
  winners = null;
  wantsAgain = false;
  /** @type {Hand[]} */
  hands = [];
  /** @type {number[][]} Each team's total after each hand. */
  sheet = [];
  /** @type {Question[] | null} */
  questions = null;
  /** @type {Offer[]} */
  bids = [];
  /** @type {Card[]} */
  legal = [];
  /** @type {Hand | undefined} Whose those are, which in Bridge and Suaro can be another's. */
  playingFor;
  /** @type {Card | undefined} */
  turnedUp;
  /** @type {Hand | null} Who takes the trick that is on the table. */
  taker = null;
  /** @type {{taker: Hand, cards: [Hand, Card][]} | null} */
  lastTrick = null;
  /** @type {Map<string, string>} By their marks. */
  #texts = new Map();
  isUnderWay = false;
  isHandOver = false;
  cursor = new Cursor();
  bidCursor = new Cursor();

  /** @type {Hand | undefined} */
  #awaited;
  #isBidding = false;
  #hasDominoes = false;
  #hasTricks = false;
  #refusal = "";

  /** @param {import("../../state/sitting.js").Sitting} sitting */
  constructor(sitting) {
    this.sitting = sitting;
  }

  get turn() {
    const isAsked = this.questions || this.bids.length > 0 || this.legal.length > 0;
    return isAsked ? this.sitting.seat : this.#awaited && this.#awaited.seat >= 0 ? this.#awaited.seat : null;
  }

  get headline() {
    if (this.questions) return "Ready to deal?";
    if (!this.isUnderWay) return "Waiting for the deal";
    if (this.isHandOver) return `Hand ${this.sheet.length} is over`;
    if (this.taker)
      return this.#isMine(this.taker) ? "You take the trick" : `${this.nameOf(this.taker)} takes the trick`;
    if (this.bids.some((offer) => offer.card)) return "Choose a card to give away";
    if (this.legal.length > 0 && this.playingFor && !this.#isMine(this.playingFor))
      return `Play for ${this.nameOf(this.playingFor)}`;
    if (!this.#awaited || !this.#isBidding) return "";
    return this.turn === this.sitting.seat ? "Your bid" : `Waiting for ${this.nameOf(this.#awaited)}`;
  }

  get remark() {
    if (this.#refusal) return this.#refusal;
    if (!this.isUnderWay || this.isHandOver) return "";
    const notes = NOTES.map((mark) => {
      const text = this.#texts.get(mark) ?? "";
      return text && !text.includes(mark) ? `${mark}: ${text}` : text;
    });
    if (this.bids.some(({ short }) => short === "0" || short === "1")) notes.push("How many tricks will you take?");
    if (notes.some(Boolean)) return notes.filter(Boolean).join(" ");
    const led = this.hands.find((hand, index) => hand.played && !this.hands.at(index - 1)?.played)?.played;
    return `Hand ${this.sheet.length + 1}${led && !led.isDomino ? ` · ${SUITS[led.suit]} led` : ""}`;
  }

  /** The server's other texts, such as the options in force, each after its heading. */
  get papers() {
    return [...this.#texts].filter(([mark, text]) => text && !NOTES.includes(mark) && !REPEATED.includes(mark));
  }

  /** The name of each team, in the order of the sheet. */
  get teams() {
    const count = Math.max(0, ...this.hands.map((hand) => hand.team + 1));
    const members = (/** @type {number} */ team) => this.hands.filter((hand) => hand.team === team);
    return Array.from({ length: count }, (_, team) => listed(members(team).map((hand) => this.nameOf(hand))));
  }

  /** @param {Hand} hand */
  nameOf(hand) {
    return hand.seat < 0 ? hand.name : this.sitting.name(hand.seat);
  }

  view() {
    return cardTable(this);
  }

  again() {
    this.wantsAgain = true;
    this.sitting.send(packet(TO_SERVER.ready));
  }

  /** @param {number[]} values */
  choose(values) {
    this.questions = null;
    this.sitting.send(packet(TO_SERVER.options, int(values.length), ...values.map(int)));
  }

  /** @param {number} index */
  bid(index) {
    this.bids = [];
    this.sitting.send(packet(TO_SERVER.bid, int(index)));
  }

  /** @param {Card} card */
  play(card) {
    this.legal = [];
    this.#refusal = "";
    this.sitting.send(packet(TO_SERVER.play, card.face, card.suit, card.deck));
  }

  /** @param {Reader} stream */
  take(stream) {
    const input = stream.packet();
    const hand = () => this.hands[input.char()];
    const card = () => readCard(input, this.#hasDominoes);
    const cards = () => input.list(card);
    this.#gatherTrick();
    switch (input.char()) {
      case FROM_SERVER.askReady:
        // Sitting down says as much. After a game, its result stays until the player asks for another.
        if (!this.winners || this.wantsAgain) this.sitting.send(packet(TO_SERVER.ready));
        break;
      case FROM_SERVER.newGame:
        Object.assign(this, { isUnderWay: true, winners: null, wantsAgain: false, sheet: [], bids: [], legal: [] });
        this.isHandOver = false;
        input.string();
        this.#hasDominoes = input.int() === 1;
        break;
      case FROM_SERVER.gameOver:
        this.winners = input.list(hand).flatMap((winner) => (winner?.seat >= 0 ? [winner.seat] : []));
        this.isUnderWay = false;
        break;
      case FROM_SERVER.players:
        this.#readPlayers(input);
        break;
      case FROM_SERVER.scores:
        return this.#readScores(input);
      case FROM_SERVER.askOptions:
        this.questions = input.list(() => readQuestion(input));
        break;
      case FROM_SERVER.newHand:
        this.isHandOver = false;
        this.lastTrick = null;
        break;
      case FROM_SERVER.hand:
        hand().cards = cards();
        break;
      case FROM_SERVER.status:
        this.#readStatus(input);
        break;
      case FROM_SERVER.askBid:
        this.bids = input.list(() => readOffer(input));
        this.bidCursor.index = 0;
        break;
      case FROM_SERVER.bid:
        // A sync repeats the bids, with nobody awaited yet.
        if (!this.#awaited) return 0;
        this.sitting.narrate(hand().seat, inWords(input.chars(3)));
        return CARD_MS;
      case FROM_SERVER.askPlay:
        this.#ask(hand(), cards());
        break;
      case FROM_SERVER.badPlay:
        this.#refusal = input.string();
        this.sitting.send(packet(TO_SERVER.sync));
        break;
      case FROM_SERVER.play:
        return this.#lay(hand(), card());
      case FROM_SERVER.trick:
        this.taker = hand();
        this.sitting.narrate(this.taker.seat, "took the trick");
        this.#hasTricks = true;
        return TRICK_MS;
      case FROM_SERVER.table:
        this.hands.forEach((each) => (each.played = [card()].find(isVisible) ?? null));
        this.#hasTricks = false;
        break;
      case FROM_SERVER.text:
        this.#texts.set(input.string(), input.string());
        break;
      case FROM_SERVER.cardList:
        if (input.string() === "Turned Up") this.turnedUp = input.untilEnd(cards).flat()[0];
        break;
      case FROM_SERVER.label:
        // A table at which the game is yet to be chosen has no seats.
        Object.assign(hand() ?? {}, { label: input.string() });
    }
    return 0;
  }

  /** @param {Hand} hand */
  #isMine(hand) {
    return hand.seat === this.sitting.seat;
  }

  /** @param {Reader} input */
  #readPlayers(input) {
    input.list(() => input.int(), 3);
    const seats = input.untilEnd(() => ({
      type: input.int(),
      name: input.string(),
      seat: input.int(),
      team: input.int(),
    }));
    this.hands = seats.map(({ seat, name, team }, index) =>
      Object.assign(this.hands[index] ?? { cards: [], played: null, label: "" }, { seat, name, team }),
    );
  }

  /** @param {Reader} input */
  #readScores(input) {
    const [number, extras] = [input.int(), input.int()];
    const totals = input.untilEnd(() => input.list(() => input.int(), 1 + extras)[0]);
    if (!this.isUnderWay) return 0;
    this.sheet[number] = totals;
    // A sync repeats the scores of earlier hands.
    this.isHandOver = this.#hasTricks;
    this.#hasTricks = false;
    return this.isHandOver ? SCORES_MS : 0;
  }

  /** @param {Reader} input */
  #readStatus(input) {
    const [bidders, players] = [input.int(), input.int()];
    // Nobody is awaited while a card is in the air, which is too short to show.
    if (!(bidders | players)) {
      // It may be a bot's, which has answered for us when our time ran out.
      [this.bids, this.legal] = [[], []];
      return;
    }
    this.#isBidding = bidders !== 0;
    this.#awaited = this.hands.find((_, index) => (bidders | players) & (1 << index));
  }

  /**
   * @param {Hand} hand
   * @param {Card[]} legal
   */
  #ask(hand, legal) {
    [this.playingFor, this.legal] = [hand, legal];
    this.cursor.index = hand.cards.findIndex((held) => legal.some((card) => isSameCard(card, held)));
  }

  /**
   * @param {Hand} hand
   * @param {Card} card
   */
  #lay(hand, card) {
    // Any card of a hidden hand will do.
    hand.cards.splice(
      hand.cards.findIndex((held) => isSameCard(held, card)),
      1,
    );
    hand.played = card;
    this.sitting.narrate(hand.seat, `played the ${nameOfCard(card).toLowerCase()}`);
    const after = this.hands.indexOf(hand) + 1;
    const takesPart = (/** @type {Hand} */ each) => each.seat >= 0 && (each.played || each.cards.length > 0);
    const next = [...this.hands.slice(after), ...this.hands.slice(0, after)].find(takesPart) ?? hand;
    if (next.played) return 0;
    this.#awaited = next;
    return this.#isMine(next) ? 0 : CARD_MS;
  }

  #gatherTrick() {
    if (!this.taker) return;
    /** @type {[Hand, Card][]} */
    const cards = this.hands.flatMap((hand) =>
      hand.played ? [/** @type {[Hand, Card]} */ ([hand, hand.played])] : [],
    );
    this.lastTrick = { taker: this.taker, cards };
    this.hands.forEach((hand) => (hand.played = null));
    this.#awaited = this.taker;
    this.taker = null;
  }
}

/** @param {Reader} input */
function readQuestion(input) {
  const [group, , count, usual] = [input.string(), input.string(), input.int(), input.int()];
  return { group, usual, labels: input.list(() => input.string(), count) };
}

/**
 * @param {Reader} input
 * @returns {Offer}
 */
function readOffer(input) {
  const [face, suit, kind] = input.chars(4);
  return { short: input.string(), long: input.string(), card: kind >= GIFT ? { face, suit, deck: kind - GIFT } : null };
}

/**
 * Each game has kinds of bid of its own, and the seat's label says more.
 * @param {number[]} bid
 */
function inWords([tricks, suit]) {
  if (tricks >= 0) return `bid ${tricks || "no tricks"}`;
  return suit in SUITS ? `named ${SUITS[suit]}` : "has answered";
}
