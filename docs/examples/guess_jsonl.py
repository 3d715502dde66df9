#!/usr/bin/env python3
"""Guess the number. The players take turns, and whoever hits it wins.

ggzd writes one event on each line of standard input, and reads one command on each line of
standard output. Anything printed to standard error goes to its log.
"""

from __future__ import annotations

import json
import secrets
import sys
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

HIGHEST = 100

Json = dict[str, Any]


@dataclass
class Guess:
    """The rules. This is what is saved."""

    secret: int = field(default_factory=lambda: 1 + secrets.randbelow(HIGHEST))
    low: int = 1
    high: int = HIGHEST
    turn: int = 0
    winner: int | None = None

    def legal_moves(self) -> list[int]:
        return list(range(self.low, self.high + 1))

    def apply(self, guess: int, seats: int) -> None:
        if guess < self.secret:
            self.low = guess + 1
        elif guess > self.secret:
            self.high = guess - 1
        else:
            self.winner = self.turn
        self.turn = (self.turn + 1) % seats

    def view(self) -> str:
        """Players are sent this and nothing else, so the secret stays secret."""
        if self.winner is not None:
            return f"The number was {self.secret}."
        return f"The number is from {self.low} to {self.high}."


class Table:
    """Turns ggzd's events into commands. It speaks to people as ggz's generic client expects."""

    def __init__(self) -> None:
        self.game = Guess()
        self.seats: list[Json] = []

    def handle(self, event: Json) -> Iterator[Json]:
        self.seats = event["seats"]
        if event["event"] == "launch":
            if event["saved"] is not None:
                self.game = Guess(**event["saved"])
            yield {"command": "ready"}
        elif event["event"] != "message":
            yield from self.go_on()
        elif "seat" in event:
            yield from self.move(event["seat"], event["data"])

    def move(self, seat: int, data: object) -> Iterator[Json]:
        guess = data.get("move") if isinstance(data, dict) else None
        if seat != self.turn():
            reason = "It is not your turn."
        elif type(guess) is not int or guess not in self.game.legal_moves():
            reason = f"Guess from {self.game.low} to {self.game.high}."
        else:
            self.game.apply(guess, len(self.seats))
            yield from self.go_on()
            return
        yield {
            "command": "send",
            "seat": seat,
            "data": {"type": "refused", "reason": reason},
        }

    def go_on(self) -> Iterator[Json]:
        """Plays the bots, saves, shows everyone the table, and ends it if somebody has won."""
        while (turn := self.turn()) is not None and self.seats[turn]["type"] == "bot":
            self.game.apply(secrets.choice(self.game.legal_moves()), len(self.seats))
        yield {"command": "save", "data": asdict(self.game)}
        yield {"command": "state", "state": "playing" if self.is_full() else "waiting"}
        is_over = self.results() is not None and self.is_full()
        if is_over:
            # Before anyone is told, so that no crash can lose a result that they have seen.
            yield {"command": "report", "results": self.results()}
        for seat in range(len(self.seats)):
            yield {"command": "send", "seat": seat, "data": self.state_for(seat)}
        yield {"command": "send", "to": "spectators", "data": self.state_for(None)}
        if is_over:
            yield {"command": "state", "state": "done"}

    def is_full(self) -> bool:
        return all(seat["type"] in ("player", "bot") for seat in self.seats)

    def turn(self) -> int | None:
        return self.game.turn if self.is_full() and self.game.winner is None else None

    def results(self) -> list[str] | None:
        if self.game.winner is None:
            return None
        return [
            "win" if seat == self.game.winner else "loss"
            for seat in range(len(self.seats))
        ]

    def state_for(self, seat: int | None) -> Json:
        is_asked = seat is not None and seat == self.turn()
        return {
            "type": "state",
            "seat": seat,
            "seats": self.seats,
            "turn": self.turn(),
            "view": self.game.view(),
            "moves": self.game.legal_moves() if is_asked else [],
            "results": self.results(),
        }


def main() -> None:
    table = Table()
    for line in sys.stdin:
        for command in table.handle(json.loads(line)):
            print(json.dumps(command))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
