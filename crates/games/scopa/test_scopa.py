"""Run with the library on the path: see `.ci/run`."""

import unittest

import ggz
from scopa import PACK, Scopa, captures, prizes


def facing(table, hand, stock=PACK[:6]):
    game = ggz.start(Scopa, seats=2)
    game.table, game.hands, game.stock, game.turn = table, [hand, []], list(stock), 0
    return game


class TestScopa(unittest.TestCase):
    def test_a_single_card_must_be_taken_before_a_sum(self):
        self.assertEqual(captures("7H", ["3C", "4S", "7S"]), [["7S"]])
        self.assertEqual(
            captures("JH", ["3C", "5S", "AD", "4D"]),
            [["3C", "5S"], ["3C", "AD", "4D"]],
        )

    def test_only_a_card_with_a_choice_needs_more_than_itself(self):
        game = facing(["3C", "3S", "4D"], ["3H", "4H", "KH"])
        self.assertEqual(game.moves(0), [["3H", "3C"], ["3H", "3S"], "4H", "KH"])

    def test_clearing_the_table_is_a_sweep_except_with_the_last_card(self):
        game = facing(["3C", "4S"], ["7H"])
        game.play(0, "7H", ggz.Context(0))
        self.assertEqual(game.sweeps, [1, 0])

        game = facing(["3C", "4S"], ["7H"], stock=[])
        game.play(0, "7H", ggz.Context(0))
        self.assertEqual(game.scores, [1, 0])  # For the cards alone.

    def test_the_last_to_take_gets_what_is_left(self):
        game = facing(["7D"], ["2H"], stock=[])
        game.last_taker = 1
        game.play(0, "2H", ggz.Context(0))
        self.assertEqual(game.scores, [0, 3])

    def test_a_primiera_needs_all_four_suits_and_a_tie_goes_to_nobody(self):
        sevens, courts = ["7D", "7C", "7H", "6H"], ["KD", "KC", "KH", "KS"]
        self.assertEqual(prizes(sevens, courts), ["the settebello"])
        self.assertEqual(prizes(courts, sevens), ["the primiera"])

    def test_a_level_score_past_the_target_goes_on(self):
        game = ggz.start(Scopa, seats=4)
        game.scores = [12, 12]
        self.assertIsNone(game.result())
        game.scores = [12, 13]
        self.assertEqual(game.result(), [12, 13, 12, 13])


if __name__ == "__main__":
    unittest.main()
