"""Go against OpenSpiel, and its SGF in sgfmill.

OpenSpiel lets a position come again and calls that a draw, has no marking of dead stones,
and ends at the first two passes. So it is followed that far, and sgfmill counts the end.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import pyspiel
from sgfmill import sgf, sgf_moves
from traces import NAMES, Json, check, require, same

COLUMNS = "abcdefghjklmnopqrst"


def stones_of(state: pyspiel.State) -> str:
    """Its picture, without the line that says whose turn it is."""
    return str(state).split("\n", 1)[1]


def oracle(handicap: list[str], trace: Json) -> Iterator[str]:
    end = trace["end"]
    size, black = end["size"], end["black"]
    names = [column + str(row + 1) for row in range(size) for column in COLUMNS[:size]]
    actions = {name: action for action, name in enumerate([*names, "pass"])}
    parameters = {"board_size": size, "komi": end["komi"], "max_game_length": 100_000}
    state = pyspiel.load_game("go", parameters).new_initial_state()
    for word in " pass ".join(handicap).split():
        state.apply_action(actions[word])

    seen = {stones_of(state)}
    for step in trace["steps"]:
        if state.is_terminal():
            break
        seat = (black + state.current_player()) % 2
        ours = {actions[word] for word in step["legal"][seat]}
        theirs = set(state.legal_actions())
        same("the moves that only we allow", ours - theirs, set())
        for action in theirs - ours:
            same("whether it repeats", True, stones_of(state.child(action)) in seen)
            yield "superkos"
        [[_, word]] = step["made"]
        state.apply_action(actions[word])
        same("whether it is new", True, word == "pass" or stones_of(state) not in seen)
        seen.add(stones_of(state))
    same("whether two have passed", True, state.is_terminal())

    lead = trace["scores"][black] - trace["scores"][1 - black]
    dead = end["phase"]["over"]["dead"]
    if not dead and len(end["moves"].split()) == len(state.history()):
        same("the winner", (lead > 0) - (lead < 0), state.returns()[0])
        yield "winners"
    check_sgf(trace, [divmod(actions[word], size) for word in dead], lead)
    yield "counts with dead stones" if dead else "counts without"


def check_sgf(trace: Json, dead: list[tuple[int, int]], lead: float) -> None:
    loaded = sgf.Sgf_game.from_string(trace["transcript"])
    board, moves = sgf_moves.get_setup_and_moves(loaded)
    same("the SGF's length", len(moves), len(trace["end"]["moves"].split()))
    for colour, point in moves:
        if point is not None:
            board.play(*point, colour)
    board.apply_setup([], [], dead)
    same("Black's lead", lead, board.area_score() - loaded.get_komi())
    result = f"{'B' if lead > 0 else 'W'}+{abs(lead):g}" if lead else "0"
    same("the SGF's result", loaded.get_root().get("RE"), result)
    same("its Black", loaded.get_player_name("b"), NAMES[trace["end"]["black"]])


even = partial(oracle, [])
require(
    check(even, "go", 1, "size:9"),
    *["superkos", "winners", "counts with dead stones", "counts without"],
)
check(even, "go", 0.1, "size:9", "komi:7")
check(partial(oracle, ["d4", "k10", "d10"]), "go", 0.05, "size:13", "handicap:3")
check(even, "go", 0.02, "size:19")
