import unittest

import ggz
from game import Guess


class GuessTest(unittest.TestCase):
    def test_a_hit_wins(self) -> None:
        game = ggz.start(Guess, seats=2)
        game.play(0, game.secret, ggz.Context(0))
        self.assertEqual(game.result(), [1, 0])

    def test_a_miss_narrows_the_range(self) -> None:
        game = ggz.start(Guess, seats=2, highest=10)
        game.secret = 2
        game.play(0, 4, ggz.Context(0))
        self.assertEqual([game.moves(0), game.moves(1)], [[], [1, 2, 3]])
