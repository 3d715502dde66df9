#!/usr/bin/env python3
"""A game that has one move of each kind, in a row."""

import ggz

MOVES = [
    [[[1, 0], [0, 0], "Q"], [[1, 0], [0, 0], "N"], [[1, 1], [0, 1]]],
    [["2C", "QS"], ["QS"]],
    [[0, 2], []],
    [],
]


class Pieces:
    def setup(self, seats, options, ctx):
        self.made = []

    def moves(self, seat):
        return MOVES[len(self.made)]

    def prompt(self, seat):
        return "Name a fruit, @0." if len(self.made) == 3 else None

    def objection(self, seat, move):
        return None if move == "fig" else "That is no <b>fruit</b>."

    def play(self, seat, move, ctx):
        self.made.append(move)
        ctx.say(f"@0 chose {move}.")

    def view(self, seat):
        board = [[None, ggz.item(seat=1)], ["P", ggz.item("K", seat=0, marked=True)]]
        return {
            "Board": ggz.grid(board),
            "Pile": ggz.cards(["QS", None], inert=True),
            "Hand": ggz.cards(["2C", "QS", "Skip"]),
            "Dice": ggz.dice([3, 6, 5]),
            "Count": ggz.counters({"Moves": len(self.made)}),
        }

    def result(self):
        return [1] if len(self.made) == len(MOVES) else None


ggz.run(Pieces)
