"""Reads the games that `ggz-traces` plays, and has an oracle check each."""

from __future__ import annotations

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

Json = dict[str, Any]
# It gives a word for each thing of note that it has seen in a game.
Oracle = Callable[[Json], Iterable[str]]

NAMES = ['a"nn]', "b\\ob"]


def same(what: str, ours: object, theirs: object) -> None:
    if ours != theirs:
        raise AssertionError(f"{what}: we have {ours}, and the oracle has {theirs}")


def check(oracle: Oracle, game: str, share: float, *settings: str) -> Counter[str]:
    """Checks this share of the number of games that the command line asks for."""
    program, count = sys.argv[1], max(1, round(int(sys.argv[2]) * share))
    seen: Counter[str] = Counter()
    command = [program, game, str(count), *settings]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as player:
        for line in player.stdout or []:
            trace = json.loads(line)
            try:
                seen.update(["games", *oracle(trace)])
            except AssertionError as fault:
                player.kill()
                sys.exit(f"{' '.join(command)}, seed {trace['seed']}: {fault}")
    same("the number of games", seen["games"], count)
    figures = ", ".join(f"{number} {word}" for word, number in seen.most_common())
    print(f"{' '.join([game, *settings])} agrees: {figures}", flush=True)
    return seen


def require(seen: Counter[str], *words: str) -> None:
    """Agreement on a rule that no game has come to would mean nothing."""
    if missing := [word for word in words if not seen[word]]:
        sys.exit(f"these games were too few to have any {', '.join(missing)}")
