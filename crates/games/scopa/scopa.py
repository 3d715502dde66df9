#!/usr/bin/env python3
"""Scopa, for two players or two teams: a whole game on the rules interface.

To make a game of your own from it, copy it over the `game.py` that
`ggz-config game new NAME --lang python` writes.
"""

from __future__ import annotations

from itertools import combinations
from typing import Union

import ggz

# The Italian pack in French suits, in which diamonds are the coins.
RANKS = ["A", "2", "3", "4", "5", "6", "7", "J", "Q", "K"]
SUITS = {"D": "♦", "C": "♣", "H": "♥", "S": "♠"}
PACK = [rank + suit for suit in SUITS for rank in RANKS]
VALUE = {card: RANKS.index(card[0]) + 1 for card in PACK}
SETTEBELLO = "7D"
# What each rank is worth in the primiera.
PRIME = {"7": 21, "6": 18, "A": 16, "5": 15, "4": 14, "3": 13, "2": 12}

# A card alone if it leaves no choice, and otherwise a list of it and the cards that it takes.
# A player so points at one card, or at each of several.
Move = Union[str, list[str]]  # noqa: UP007


class Scopa:
    options = {"target": [11, 16, 21]}  # noqa: RUF012

    def setup(self, seats: int, options: ggz.Options, ctx: ggz.Context) -> None:
        self.target: int = options.target
        self.hands: list[list[str]] = [[] for _ in range(seats)]
        self.table: list[str] = []
        self.dealer = ctx.below(seats)
        # Scores, piles and sweeps are by side. Partners sit opposite each other.
        self.scores = [0, 0]
        self.start_round(ctx)

    def teams(self) -> list[int] | None:
        return [0, 1, 0, 1] if len(self.hands) == 4 else None

    def moves(self, seat: int) -> list[Move]:
        moves: list[Move] = []
        for card in self.hands[seat] if seat == self.turn else []:
            ways = captures(card, self.table)
            moves += [[card, *taken] for taken in ways] if len(ways) > 1 else [card]
        return moves

    def play(self, seat: int, move: Move, ctx: ggz.Context) -> None:
        card, taken = self.spell_out(move)
        self.hands[seat].remove(card)
        if taken:
            self.table = [each for each in self.table if each not in taken]
            self.piles[seat % 2] += [card, *taken]
            self.last_taker = seat
            ctx.say(f"@{seat} takes {in_words(taken)} with {in_words([card])}.")
        else:
            self.table.append(card)
            ctx.say(f"@{seat} lays down {in_words([card])}.")

        is_last_card = not self.stock and not any(self.hands)
        if not self.table and not is_last_card:
            self.sweeps[seat % 2] += 1
            ctx.say("Scopa!")
        self.turn = (seat + 1) % len(self.hands)
        if is_last_card:
            self.end_round(ctx)
        elif not any(self.hands):
            self.deal_hands()

    def view(self, seat: int | None) -> ggz.Json:
        table = ggz.cards(self.table) if self.table else ggz.text("Empty")
        view = {f"Table, with {len(self.stock)} cards to come": table}
        if seat is not None:
            view["Your hand"] = ggz.cards(self.hands[seat])
        for side, pile in enumerate(self.piles):
            figures = {"Score": self.scores[side], "Cards": len(pile)}
            figures |= {"Coins": coins(pile), "Sweeps": self.sweeps[side]}
            view[self.name_of(side)] = ggz.counters(figures)
        return view

    def result(self) -> list[int] | None:
        if max(self.scores) < self.target or self.scores[0] == self.scores[1]:
            return None
        return [self.scores[seat % 2] for seat in range(len(self.hands))]

    def redeal(self, seat: int, ctx: ggz.Context) -> None:
        others = [hand for each, hand in enumerate(self.hands) if each != seat]
        self.stock = ctx.shuffled(self.unseen_by(seat))
        for hand in others:
            hand[:] = self.draw(len(hand))

    def bot(self, seat: int, level: str, ctx: ggz.Context) -> Move:
        """Easy takes the most cards, medium the best, and hard also minds what it leaves."""
        unseen = self.unseen_by(seat)

        def merit(move: Move) -> float:
            card, taken = self.spell_out(move)
            if level == "easy":
                return len(taken)
            left = [each for each in self.table if each not in taken]
            if not taken:
                left.append(card)
            gain = haul(card, taken, self.table) if taken else -worth(card) / 2
            if level == "medium" or not unseen:
                return gain
            replies = [best_haul(reply, left) for reply in unseen]
            # The next player holds up to three cards, and so does better than the mean.
            return gain - 1.5 * sum(replies) / len(replies)

        return max(ctx.shuffled(self.moves(seat)), key=merit)

    def start_round(self, ctx: ggz.Context) -> None:
        self.dealer = (self.dealer + 1) % len(self.hands)
        self.turn = (self.dealer + 1) % len(self.hands)
        self.piles: list[list[str]] = [[], []]
        self.sweeps: list[int] = [0, 0]
        self.last_taker = self.dealer
        # With three kings on the table nobody could ever sweep it.
        while True:
            self.stock = ctx.shuffled(PACK)
            self.table = self.draw(4)
            if sum(card[0] == "K" for card in self.table) < 3:
                break
        self.deal_hands()
        ctx.say(f"@{self.dealer} deals.")

    def deal_hands(self) -> None:
        self.hands = [sorted(self.draw(3), key=PACK.index) for _ in self.hands]

    def draw(self, count: int) -> list[str]:
        return [self.stock.pop() for _ in range(count)]

    def end_round(self, ctx: ggz.Context) -> None:
        self.piles[self.last_taker % 2] += self.table
        self.table = []
        for side, pile in enumerate(self.piles):
            won = prizes(pile, self.piles[1 - side]) + ["a sweep"] * self.sweeps[side]
            self.scores[side] += len(won)
            ctx.say(f"{len(won)} for {self.name_of(side)}: {', '.join(won) or 'none'}.")
        if self.result() is None:
            self.start_round(ctx)

    def spell_out(self, move: Move) -> tuple[str, list[str]]:
        """The card that a move plays, and those that it takes."""
        if isinstance(move, list):
            return move[0], move[1:]
        ways = captures(move, self.table)
        return move, ways[0] if ways else []

    def unseen_by(self, seat: int) -> list[str]:
        seen = {*self.hands[seat], *self.table, *self.piles[0], *self.piles[1]}
        return [card for card in PACK if card not in seen]

    def name_of(self, side: int) -> str:
        return " and ".join(f"@{seat}" for seat in range(side, len(self.hands), 2))


def captures(card: str, table: list[str]) -> list[list[str]]:
    """What a card can take: one of its own value, or failing that any that add up to it."""
    equal = [[each] for each in table if VALUE[each] == VALUE[card]]
    lower = [each for each in table if VALUE[each] < VALUE[card]]
    return equal or [
        list(several)
        for count in range(2, len(lower) + 1)
        for several in combinations(lower, count)
        if sum(VALUE[each] for each in several) == VALUE[card]
    ]


def prizes(pile: list[str], other: list[str]) -> list[str]:
    """The points that a pile wins against the other side's. A tie goes to neither."""
    contests = {
        "the cards": len(pile) > len(other),
        "the coins": coins(pile) > coins(other),
        "the settebello": SETTEBELLO in pile,
        "the primiera": primiera(pile) > primiera(other),
    }
    return [name for name, is_won in contests.items() if is_won]


def coins(pile: list[str]) -> int:
    return sum(card[1] == "D" for card in pile)


def primiera(pile: list[str]) -> int:
    """The sum of the best card of each suit. Without all four suits there is none."""
    best = [
        max((PRIME.get(card[0], 10) for card in pile if card[1] == suit), default=0)
        for suit in SUITS
    ]
    return sum(best) if all(best) else 0


def worth(card: str) -> float:
    """Roughly how much of a point a card brings."""
    for_primiera = {"7": 0.2, "6": 0.08, "A": 0.04}.get(card[0], 0)
    return 0.05 + 0.15 * (card[1] == "D") + for_primiera + (card == SETTEBELLO)


def haul(card: str, taken: list[str], table: list[str]) -> float:
    return sum(map(worth, [card, *taken])) + (len(taken) == len(table))


def best_haul(card: str, table: list[str]) -> float:
    return max((haul(card, taken, table) for taken in captures(card, table)), default=0)


def in_words(cards: list[str]) -> str:
    return " and ".join(card[0] + SUITS[card[1]] for card in cards)


ggz.run(Scopa)
