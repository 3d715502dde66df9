#!/usr/bin/env python3
"""Everyone bids a card in secret. The highest bid takes the prize, unless it is tied."""

from typing import ClassVar

import ggz


class Bids:
    options: ClassVar = {"cards": [5, 7, 13]}

    def setup(self, seats: int, options: ggz.Options, ctx: ggz.Context) -> None:
        cards = range(1, options.cards + 1)
        self.prizes = ctx.shuffled(cards)
        self.hands = [list(cards) for _ in range(seats)]
        self.scores = [0] * seats

    def moves(self, seat: int) -> list[int]:
        return self.hands[seat]

    def reveal(self, bids: dict[int, int], ctx: ggz.Context) -> None:
        prize, top = self.prizes.pop(0), max(bids.values())
        for seat, bid in bids.items():
            self.hands[seat].remove(bid)
            ctx.say(f"@{seat} bid {bid}.")
            if bid == top and list(bids.values()).count(top) == 1:
                self.scores[seat] += prize

    def view(self, seat: int | None) -> ggz.Json:
        return {
            "Prize": ggz.cards(self.prizes[:1], inert=True),
            "Your cards": ggz.cards([] if seat is None else self.hands[seat]),
            "Scores": ggz.per_seat(self.scores),
        }

    def result(self) -> list[int] | None:
        return None if self.prizes else self.scores

    def redeal(self, seat: int, ctx: ggz.Context) -> None:
        self.prizes[1:] = ctx.shuffled(self.prizes[1:])


ggz.run(Bids)
