import unittest

from game import Guess, Json, Table

SEATS = [{"type": "player", "name": "ann"}, {"type": "player", "name": "bob"}]


def guess(table: Table, seat: int, number: int) -> list[Json]:
    event = {"event": "message", "seats": SEATS, "seat": seat, "data": {"move": number}}
    return list(table.handle(event))


class GuessTest(unittest.TestCase):
    def test_a_hit_in_turn_ends_the_game(self) -> None:
        table = Table()
        table.game = Guess(secret=7)
        self.assertEqual(guess(table, 1, 7)[0]["data"]["type"], "refused")
        report = {"command": "report", "results": ["win", "loss"]}
        self.assertIn(report, guess(table, 0, 7))

    def test_a_miss_narrows_the_range(self) -> None:
        table = Table()
        table.game = Guess(secret=7)
        guess(table, 0, 10)
        self.assertEqual(table.game.legal_moves(), list(range(1, 10)))
