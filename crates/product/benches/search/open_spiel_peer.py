"""OpenSpiel's C++ search, measured as main.rs measures ours."""

import importlib
import time

SIMULATIONS = 10_000

pyspiel = importlib.import_module("pyspiel")  # It has no types.


def speed(name: str) -> float:
    game = pyspiel.load_game(name)
    bot = pyspiel.MCTSBot(
        game,
        pyspiel.RandomRolloutEvaluator(n_rollouts=1, seed=0),
        uct_c=2,
        max_simulations=SIMULATIONS,
        max_memory_mb=1000,
        solve=False,
        seed=0,
        verbose=False,
    )
    started, searches = time.perf_counter(), 0
    while time.perf_counter() - started < 2:
        bot.step(game.new_initial_state())
        searches += 1
    return searches * SIMULATIONS / (time.perf_counter() - started)


print(f"{'OpenSpiel, C++':20} {speed('tic_tac_toe'):12.0f} {speed('connect_four'):12.0f}")
