"""GGZ's library for games in Python. `ggz-config game new` has copied it here.

A game is a class. Its attributes are its state, and must be JSON data. Seats count from 0.

    setup(seats, options, ctx)  sets the state
    moves(seat)                 what that seat may do now. With none it waits, and if
                                several seats have moves they choose in secret
    play(seat, move, ctx)       makes a listed move
    view(seat)                  all that a seat may see, or a spectator if it is None
    result()                    None, or each seat's score. Higher is better

These are optional:

    options                     a dict of what a launcher may choose, the default first
    reveal(moves, ctx)          makes all the secret moves, which are a dict by seat
    redeal(seat, ctx)           shuffles what that seat cannot know
    bot(seat, level, ctx)       a move for a bot that is "easy", "medium" or "hard"
    prompt(seat)                asks that seat for a move that cannot be listed
    objection(seat, move)       why such a move is refused, or None
    teams()                     each seat's team, numbered from 0
    is_rated()                  whether the result may count
    read_move(seat, text)       the move that a player means by a text, or None
    can_win(seat)               whether that seat could still win, by any moves
    transcript(results, cause)  the match so far as a file: see `ggz.transcript`

End the file with `ggz.run(YourClass)`.
"""

from __future__ import annotations

import json
import os
import signal
import sys
from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import Any, Literal, TypeVar

Json = dict[str, Any]
_Item = TypeVar("_Item")

# A game that random moves have not ended by then is judged to be even.
_MAX_PLAYOUT_MOVES = 1000


class Context:
    """All of a game's chance, and its way to speak to everyone."""

    def __init__(self, key: object) -> None:
        """The same key gives the same numbers, in every language."""
        self.log: list[str] = []
        self._key = key
        self.draws = 0

    def below(self, limit: int) -> int:
        """A number from 0 up to but not including `limit`."""
        if limit <= 0:
            raise ValueError(f"there is no number below {limit}")
        digest = sha256(f"{self._key}:{self.draws}".encode()).digest()
        self.draws += 1
        return int.from_bytes(digest[:8], "big") % limit

    def shuffled(self, items: Iterable[_Item]) -> list[_Item]:
        """The same items in a random order."""
        result = list(items)
        for last in range(len(result) - 1, 0, -1):
            other = self.below(last + 1)
            result[last], result[other] = result[other], result[last]
        return result

    def say(self, line: object) -> None:
        """Puts a line in everyone's log. `@0` becomes the name of the player in seat 0."""
        self.log.append(str(line))


class Options:
    """What the launcher has chosen, as `options.cards` or `options["cards"]`."""

    def __init__(self, chosen: Mapping[str, Any]) -> None:
        self._chosen = chosen

    def __getitem__(self, key: str) -> Any:
        return self._chosen[key]

    def __getattr__(self, key: str) -> Any:
        if key not in self._chosen:
            raise AttributeError(f"there is no option {key}")
        return self._chosen[key]


# Pieces. A view is a piece, a list of pieces, or a dict whose keys are their headings.
# A player moves by pointing at an item that stands for a move, unless its piece is inert.


def text(words: object) -> Json:
    """A sentence or a paragraph."""
    return {"piece": "text", "text": str(words)}


def grid(
    rows: Iterable[Iterable[object]],
    pick: Literal["cell", "index", "column", "name"] = "cell",
    inert: bool = False,
    *,
    look: Literal["checkered", "lines"] | None = None,
    sides: Iterable[str] | None = None,
    turned_for: int | None = None,
) -> Json:
    """A board. A cell stands for `[row, column]`, its index, its column, or a name like "e4".

    With a look it draws stones and chessmen. `sides` has what each seat plays, such as "●",
    and the seat `turned_for` sees it from the other side.
    """
    extras = {"look": look, "sides": sides, "turned_for": turned_for}
    given = {key: value for key, value in extras.items() if value is not None}
    return _piece("grid", inert, rows=[list(row) for row in rows], pick=pick, **given)


def move_list(moves: Iterable[object]) -> Json:
    """The moves of two sides in turn, numbered in pairs."""
    return _piece("moves", False, items=[str(move) for move in moves])


def cards(items: Iterable[object], inert: bool = False) -> Json:
    """Cards, each of which stands for itself. "QS" is that playing card, and None lies face down."""
    return _piece("cards", inert, items=list(items))


def dice(items: Iterable[object], inert: bool = False) -> Json:
    """Dice, each of which stands for its index. None is one that is not seen."""
    return _piece("dice", inert, items=list(items))


def counters(figures: Mapping[str, object]) -> Json:
    """Figures by their labels."""
    return _piece("counters", False, items=[list(each) for each in figures.items()])


def per_seat(figures: Iterable[object]) -> Json:
    """Counters with a figure for each seat."""
    return counters({f"@{seat}": figure for seat, figure in enumerate(figures)})


def item(
    text: object = None,
    seat: int | None = None,
    marked: bool = False,
    move: object = None,
    faded: bool = False,
) -> Json:
    """A cell, card or die in a seat's colour, standing out, or standing for this move."""
    fields = {"text": text, "seat": seat, "marked": marked or None, "move": move}
    fields["faded"] = faded or None
    return {key: value for key, value in fields.items() if value is not None}


def transcript(extension: str, text: str, escaped: str = "") -> Json:
    """A file. `@0` becomes a name, with a backslash before each character in `escaped`."""
    return {"extension": extension, "text": text, "escaped": escaped}


def start(rules: type[_Item], seats: int, seed: int = 0, **options: object) -> _Item:
    """For tests: a game that is set up as in `ggz-config game check --seed`."""
    declared = getattr(rules, "options", {})
    defaults = {key: next(iter(choices)) for key, choices in declared.items()}
    game: Any = rules()
    game.setup(seats, Options(defaults | options), Context(f"{seed}/0"))
    started: _Item = game
    return started


def run(rules: type) -> None:
    """Answers the referee's calls. Without a referee, as in a test, it returns at once."""
    patience = os.environ.get("GGZ_RULES")
    if patience is None:
        if rules.__module__ == "__main__":
            print("These are a game's rules. Try `ggz-config game dev` or `check`.")
        return

    def give_up(*_: object) -> None:
        raise _Hang(f"the call has not returned after {patience} seconds")

    signal.signal(signal.SIGALRM, give_up)
    # Standard input is a socket, so that what the game prints disturbs nothing.
    with open(0, "rb", closefd=False) as calls:
        for line in calls:
            call = json.loads(line)
            if call["call"] == "fork":
                _fork_on_order(call["system_calls"])
                continue
            signal.alarm(int(patience))
            try:
                reply = _answer(rules, call)
            except (Exception, _Hang) as error:  # noqa: BLE001
                reply = _write(_describe_error(error))
            signal.alarm(0)
            unsent = reply.encode() + b"\n"
            while unsent:
                unsent = unsent[os.write(0, unsent) :]


def _fork_on_order(system_calls: Json) -> None:
    """Forks a process for each table, which so has the game's imports for free, and returns in each."""
    import ctypes
    import gc
    import socket

    if len(os.listdir("/proc/self/task")) > 1:
        sys.exit("a process with threads cannot be forked")
    # `os.fork` would make a child of this process, and the server must be able to end and reap it.
    python = ctypes.PyDLL(None)
    before, in_parent = python.PyOS_BeforeFork, python.PyOS_AfterFork_Parent
    in_child, system_call = python.PyOS_AfterFork_Child, python.syscall
    fork = [ctypes.c_long(word) for word in [*system_calls["fork"], 0, 0, 0]]
    orders = socket.socket(fileno=os.dup(0))
    orders.sendall(b"{}\n")
    # A collection would otherwise write to every object, and so copy every page.
    gc.freeze()

    while descriptors := socket.recv_fds(orders, 1, 3)[1]:
        calls, output, *ruleset = descriptors
        before()
        child = system_call(*fork)
        if child == 0:
            in_child()
            os.close(orders.detach())
            for number, descriptor in enumerate([calls, output, output]):
                os.dup2(descriptor, number)
            if ruleset and system_call(system_calls["confine"], ruleset[0], 0) != 0:
                sys.exit("a table cannot be confined")
        else:
            in_parent()
            orders.sendall(child.to_bytes(4, "big", signed=True) + bytes(4))
        for descriptor in descriptors:
            os.close(descriptor)
        if child == 0:
            return
    sys.exit()


class _Hang(BaseException):
    """It is no Exception, so that the game's own handlers let it pass."""


class _Fault(Exception):
    """The game has given something that will not do."""

    def __init__(self, words: str, method: str) -> None:
        super().__init__(words)
        self.method = method


def _piece(kind: str, inert: bool, **fields: object) -> Json:
    return {"piece": kind, **fields, **({"inert": True} if inert else {})}


def _as_list(value: object) -> list[object]:
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"a {type(value).__name__} is no JSON data")


_write = json.JSONEncoder(
    separators=(",", ":"), allow_nan=False, default=_as_list
).encode
_write_state = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


def _answer(rules: type, call: Json) -> str:
    kind, seats, ctx = call["call"], call["seats"], Context(call["key"])
    if kind == "describe":
        return _write({"options": getattr(rules, "options", {}), "can_fork": True})
    game = _load(rules, call.get("state", {}))
    if kind == "setup":
        game.setup(seats, Options(call["options"]), ctx)
    elif kind == "play":
        moves = {seat: _as_listed(game, seat, move) for seat, move in call["moves"]}
        _make_moves(game, moves, ctx)
    elif kind == "redeal":
        _optional(game, "redeal", call["seat"], ctx)
    elif kind == "playout":
        return _write({"result": _play_out(game, seats, ctx)})
    elif kind == "bot":
        move = _optional(game, "bot", call["seat"], call["level"], ctx)
        return _write({"move": move})
    elif kind == "objection":
        reason = _optional(game, "objection", call["seat"], call["move"])
        return _write({"reason": str(reason) if reason else None})
    elif kind == "read_move":
        return _write({"move": _optional(game, kind, call["seat"], call["move"])})
    elif kind == "can_win":
        return _write({kind: _optional(game, kind, call["seat"]) is not False})
    elif kind == "transcript":
        ending = call.get("results"), call.get("cause")
        return _write({kind: _optional(game, kind, *ending)})

    state = _save(game, kind, call.get("strict", False))
    looks = _looks(game, seats, call.get("views", False))
    if call.get("strict") and looks != _looks(
        _load(rules, json.loads(state)), seats, call.get("views", False)
    ):
        raise _Fault(
            "the state does not survive saving: once it is read back, its views, moves or "
            "result are others (a tuple comes back as a list), or they have chance in them",
            kind,
        )
    of_call = _write({"log": ctx.log, "is_certain": ctx.draws == 0})
    return f'{{"state":{state},{of_call[1:-1]},{looks[1:]}'


def _load(rules: type, state: Json) -> Any:
    game = rules()
    vars(game).update(state)
    return game


def _save(game: object, method: str, is_strict: bool) -> str:
    try:
        if not is_strict:
            return _write_state(vars(game))
    except (TypeError, ValueError):
        pass  # The slower way finds the attribute.
    for name, value in vars(game).items():
        if flaw := _flaw_in(value, f"self.{name}"):
            raise _Fault(f"the state does not survive saving: {flaw}", method)
    return _write_state(vars(game))


def _flaw_in(value: object, path: str) -> str | None:
    parts: Iterable[tuple[object, object]]
    if value is None or type(value) in (bool, int, str):
        return None
    if isinstance(value, float):
        return None if abs(value) < float("inf") else f"{path} is {value}"
    if type(value) is dict:
        for key in value:
            if not isinstance(key, str):
                return f"{path} has the key {key!r}, which would come back as a string"
        parts = value.items()
    elif type(value) is list or type(value) is tuple:
        parts = enumerate(value)
    else:
        return f"{path} is a {type(value).__name__}, which is no JSON data"
    for key, part in parts:
        if flaw := _flaw_in(part, f"{path}[{key!r}]"):
            return flaw
    return None


def _looks(game: Any, seats: int, with_views: bool) -> str:
    """All that the rules say of a state, as a JSON object."""
    result = _result(game)
    playing = range(seats if result is None else 0)
    viewers = [*range(seats), None] if with_views else []
    looks = {
        "result": result,
        "moves": [game.moves(seat) or [] for seat in playing],
        "prompts": [_optional(game, "prompt", seat) or None for seat in playing],
        "views": [game.view(seat) for seat in viewers],
        "teams": _optional(game, "teams"),
        "rated": _optional(game, "is_rated") is not False,
        "has_redeal": hasattr(game, "redeal"),
    }
    try:
        return _write(looks)
    except (TypeError, ValueError) as error:
        raise _Fault(f"a view or a move cannot be sent: {error}", "view") from None


def _result(game: Any) -> list[float] | None:
    scores = game.result()
    if scores is None:
        return None
    if not isinstance(scores, (list, tuple)):
        raise _Fault(f"the result is {scores!r}, and no list of scores", "result")
    return [float(score) for score in scores]


def _optional(game: object, method: str, *arguments: object) -> Any:
    return getattr(game, method)(*arguments) if hasattr(game, method) else None


def _as_listed(game: Any, seat: int, move: object) -> object:
    """A move that was listed as a tuple has come back as a list."""
    if isinstance(move, (list, dict)):
        written = _write(move)
        for listed in game.moves(seat) or []:
            if listed == move or _write(listed) == written:
                return listed
    return move


def _make_moves(game: Any, moves: dict[int, object], ctx: Context) -> None:
    if hasattr(game, "reveal") and (len(moves) > 1 or not hasattr(game, "play")):
        game.reveal(moves, ctx)
    else:
        for seat, move in moves.items():
            game.play(seat, move, ctx)


def _play_out(game: Any, seats: int, ctx: Context) -> list[float] | None:
    for _ in range(_MAX_PLAYOUT_MOVES):
        if game.result() is not None:
            return _result(game)
        chosen = {}
        for seat in range(seats):
            if moves := list(game.moves(seat) or []):
                chosen[seat] = moves[ctx.below(len(moves))]
        if not chosen:
            break
        _make_moves(game, chosen, ctx)
    return None


def _describe_error(error: BaseException) -> Json:
    import traceback  # It is slow to import, and seldom needed.

    if isinstance(error, _Fault):
        return {"error": str(error), "method": error.method}
    traceback.print_exception(error)
    folder = os.path.dirname(os.path.abspath(sys.argv[0]))
    place = None
    for frame in traceback.extract_tb(error.__traceback__):
        file = os.path.relpath(frame.filename, folder)
        if not file.startswith(("..", ".venv", "<")) and frame.filename != __file__:
            place = f"{file}:{frame.lineno}"
    words = str(error)
    if not isinstance(error, _Hang):
        words = f"{type(error).__name__}: {words}"
    return {"error": words, "place": place}
