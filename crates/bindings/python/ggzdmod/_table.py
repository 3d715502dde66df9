"""A table as its game sees it."""

from __future__ import annotations

import enum
import os
import time
from collections.abc import Sequence
from ctypes import POINTER, Structure, c_char_p, c_int, c_uint, c_void_p

from ggzwire import Framing, Place, Seat, SeatType, Writer
from ggzwire._channel import Channel
from ggzwire._native import Native, Signature, text_of


class State(enum.IntEnum):
    CREATED = 0
    WAITING = 1
    PLAYING = 2
    DONE = 3


class Outcome(enum.IntEnum):
    WIN = 0
    LOSS = 1
    TIE = 2
    FORFEIT = 3
    NONE = 4


class CSeat(Structure):
    _fields_ = (("num", c_uint), ("type", c_int), ("name", c_char_p), ("fd", c_int), ("playerdata", c_void_p))

    def to_seat(self) -> Seat:
        return Seat(SeatType(self.type), text_of(self.name))


_SIGNATURES: dict[str, Signature] = {
    "connect": (c_int, []),
    "dispatch": (c_int, []),
    "get_bot_class": (c_char_p, [c_char_p]),
    "get_fd": (c_int, []),
    "get_max_num_spectators": (c_int, []),
    "get_num_seats": (c_int, []),
    "get_savedgame": (c_char_p, []),
    "get_seat": (CSeat, [c_int]),
    "get_spectator": (CSeat, [c_int]),
    "get_state": (c_int, []),
    "log": (c_int, [c_char_p]),
    "report_game": (None, [POINTER(c_int)] * 3),
    "report_savegame": (None, [c_char_p]),
    "request_boot": (None, [c_char_p]),
    "request_bot": (None, [c_int]),
    "request_num_seats": (None, [c_int]),
    "request_open": (None, [c_int]),
    "set_state": (c_int, [c_int]),
}


class Table:
    """The seats and spectators, and the means to speak to them and to ggzd."""

    def __init__(self, framing: Framing) -> None:
        self._native = Native("libggzdmod.so.7", "ggzdmod", _SIGNATURES)
        self._framing = framing
        #: By the C library's descriptors, of which each has a copy.
        self._channels: dict[int, Channel] = {}
        self._timers: dict[str, float] = {}

    @property
    def state(self) -> State:
        return State(self._native.call("get_state"))

    def set_state(self, state: State) -> bool:
        """Calls `on_state`. Says whether it was possible: there is no way to CREATED, and none out of DONE."""
        return bool(self._native.call("set_state", state) == 0)

    @property
    def seats(self) -> list[Seat]:
        """A bot without a name is called AI."""
        return [seat.to_seat() for seat in self._row("get_num_seats", "get_seat")]

    @property
    def is_full(self) -> bool:
        return all(seat.is_filled for seat in self.seats)

    @property
    def spectators(self) -> dict[int, str]:
        """Their names, by their numbers."""
        row = self._row("get_max_num_spectators", "get_spectator")
        return {each.num: text_of(each.name) for each in row if each.name}

    def bot_class(self, name: str) -> str | None:
        """What [NamedBots] in the game's .dsc gives this name."""
        return text_of(self._native.call("get_bot_class", name.encode())) or None

    def send(self, to: Place | int, message: Writer) -> None:
        """A number is a seat. If nobody is there, as for a bot, nothing happens."""
        place = to if isinstance(to, Place) else Place(to)
        if channel := self._people().get(place):
            channel.send(message)

    def broadcast(self, message: Writer) -> None:
        """To every player and spectator."""
        for channel in self._people().values():
            channel.send(message)

    def report(
        self, outcomes: Sequence[Outcome], teams: Sequence[int] | None = None, scores: Sequence[int] | None = None
    ) -> None:
        """Reports a finished match, with an item for each seat. It does not end the table."""
        count = len(self.seats)
        columns = (teams, [Outcome(outcome) for outcome in outcomes], scores)
        if any(column is not None and len(column) != count for column in columns):
            raise ValueError(f"a report needs an item for each of the {count} seats")
        self._native.call("report_game", *(None if column is None else (c_int * count)(*column) for column in columns))

    def report_savegame(self, name: str) -> None:
        """Names a file of the game's own in the working folder."""
        self._native.call("report_savegame", name.encode())

    @property
    def saved_game(self) -> str | None:
        """That name, if the table is being restored."""
        return text_of(self._native.call("get_savedgame")) or None

    def log(self, text: str) -> None:
        """For ggzd's log, at debug level."""
        self._native.call("log", b"%s", c_char_p(text.encode(errors="replace")))

    def request_seat_count(self, count: int) -> None:
        self._native.call("request_num_seats", count)

    def request_boot(self, name: str) -> None:
        self._native.call("request_boot", name.encode())

    def request_bot(self, seat: int) -> None:
        self._native.call("request_bot", seat)

    def request_open(self, seat: int) -> None:
        self._native.call("request_open", seat)

    def set_timer(self, name: str, seconds: float) -> None:
        """Has `on_timer` called once, in place of any call that was due for this name."""
        self._timers[name] = time.monotonic() + seconds

    def cancel_timer(self, name: str) -> None:
        self._timers.pop(name, None)

    def _row(self, count: str, item: str) -> list[CSeat]:
        return [self._native.call(item, number) for number in range(self._native.call(count))]

    def _people(self) -> dict[Place, Channel]:
        places = [(Place(each.num), each.fd) for each in self._row("get_num_seats", "get_seat")]
        places += [(Place(each.num, True), each.fd) for each in self._row("get_max_num_spectators", "get_spectator")]
        return {place: self._channel(fd) for place, fd in places if fd >= 0}

    def _channel(self, fd: int) -> Channel:
        if fd not in self._channels:
            self._channels[fd] = Channel(os.dup(fd), self._framing)
        return self._channels[fd]

    def _forget_channel(self, fd: int) -> None:
        if channel := self._channels.pop(fd, None):
            channel.socket.close()
