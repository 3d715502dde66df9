#!/usr/bin/env python3
import ggz


class Bids:
    """Everyone bids a card in secret. The highest bid takes the prize, unless it is tied."""

    options = {"cards": [5, 7, 13]}  # The first is the default.

    def setup(self, seats, options, ctx):
        cards = range(1, options.cards + 1)
        self.prizes = ctx.shuffled(cards)
        self.hands = [list(cards) for _ in range(seats)]
        self.scores = [0] * seats

    def moves(self, seat):
        return self.hands[seat]

    def reveal(self, bids, ctx):
        prize, top = self.prizes.pop(0), max(bids.values())
        for seat, bid in bids.items():
            self.hands[seat].remove(bid)
            ctx.say(f"@{seat} bid {bid}.")
            if bid == top and list(bids.values()).count(top) == 1:
                self.scores[seat] += prize

    def view(self, seat):
        return {"prize": self.prizes[:1], "scores": self.scores}

    def result(self):
        return None if self.prizes else self.scores

    def redeal(self, seat, ctx):
        self.prizes[1:] = ctx.shuffled(self.prizes[1:])


ggz.run(Bids)
