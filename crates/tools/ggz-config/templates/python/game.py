#!/usr/bin/env python3
"""Guess the number. The players take turns, and whoever hits it wins.

ggz.py says what each method is for, and has the pieces that views are made of.
"""

from typing import ClassVar

import ggz


class Guess:
    options: ClassVar = {"highest": [100, 10, 1000]}  # The first is the default.

    def setup(self, seats: int, options: ggz.Options, ctx: ggz.Context) -> None:
        self.low: int = 1
        self.high: int = options.highest
        self.secret = 1 + ctx.below(self.high)
        self.seats = seats
        self.turn = 0
        self.winner: int | None = None

    def moves(self, seat: int) -> list[int]:
        return list(range(self.low, self.high + 1)) if seat == self.turn else []

    def play(self, seat: int, guess: int, ctx: ggz.Context) -> None:
        ctx.say(f"@{seat} guessed {guess}.")
        if guess < self.secret:
            self.low = guess + 1
        elif guess > self.secret:
            self.high = guess - 1
        else:
            self.winner = seat
        self.turn = (seat + 1) % self.seats

    def view(self, seat: int | None) -> ggz.Json:
        """Players are sent this and nothing else, so the secret stays secret."""
        if self.winner is not None:
            return ggz.text(f"The number was {self.secret}.")
        return ggz.text(f"The number is from {self.low} to {self.high}.")

    def result(self) -> list[int] | None:
        if self.winner is None:
            return None
        return [int(seat == self.winner) for seat in range(self.seats)]

    def redeal(self, seat: int, ctx: ggz.Context) -> None:
        """Bots think ahead from here, so they know no more than a player does."""
        self.secret = self.low + ctx.below(self.high - self.low + 1)


ggz.run(Guess)
