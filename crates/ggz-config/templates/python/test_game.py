import unittest

from game import Guess, Table

SEATS = [{"type": "player", "name": "ann"}, {"type": "player", "name": "bob"}]


def guess(table, seat, number):
    return list(table.handle({"event": "message", "seats": SEATS, "seat": seat, "data": {"move": number}}))


class GuessTest(unittest.TestCase):
    def test_the_player_whose_turn_it_is_wins_by_hitting_the_number(self):
        table = Table()
        table.game = Guess(secret=7)
        self.assertEqual(guess(table, 1, 7)[0]["data"]["type"], "refused")
        self.assertIn({"command": "report", "results": ["win", "loss"]}, guess(table, 0, 7))

    def test_a_miss_narrows_the_range(self):
        table = Table()
        table.game = Guess(secret=7)
        guess(table, 0, 10)
        self.assertEqual(table.game.legal_moves(), list(range(1, 10)))
