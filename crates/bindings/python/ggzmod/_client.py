"""A table as a game's client sees it."""

from __future__ import annotations

import enum
from ctypes import POINTER, Structure, byref, c_char_p, c_int, c_uint, c_void_p
from dataclasses import dataclass

from ggzwire import Place, Seat, SeatType, Writer
from ggzwire._channel import Channel
from ggzwire._native import Native, Signature, text_of


class State(enum.IntEnum):
    CREATED = 0
    CONNECTED = 1
    WAITING = 2
    PLAYING = 3
    DONE = 4


@dataclass(frozen=True)
class Record:
    wins: int
    losses: int
    ties: int
    forfeits: int


@dataclass(frozen=True)
class Stats:
    """Each is None if the game does not keep it."""

    record: Record | None
    rating: int | None
    ranking: int | None
    highscore: int | None


@dataclass(frozen=True)
class PlayerInfo:
    seat: int
    real_name: str
    photo: str
    host: str


@dataclass(frozen=True)
class Ranking:
    name: str
    position: int
    score: int


class CSeat(Structure):
    _fields_ = (("num", c_uint), ("type", c_int), ("name", c_char_p))

    def to_seat(self) -> Seat:
        return Seat(SeatType(self.type), text_of(self.name))


class CSpectator(Structure):
    _fields_ = (("num", c_uint), ("name", c_char_p))


_FIGURES = {"record": 4, "rating": 1, "ranking": 1, "highscore": 1}

_SIGNATURES: dict[str, Signature] = {
    "connect": (c_int, []),
    "dispatch": (c_int, []),
    "get_fd": (c_int, []),
    "get_num_seats": (c_int, []),
    "get_num_spectator_seats": (c_int, []),
    "get_player": (c_char_p, [POINTER(c_int)] * 2),
    "get_seat": (CSeat, [c_int]),
    "get_server_fd": (c_int, []),
    "get_spectator_seat": (CSpectator, [c_int]),
    "get_state": (c_int, []),
    "player_request_info": (c_int, [c_int]),
    "player_request_rankings": (c_int, []),
    "request_boot": (None, [c_char_p]),
    "request_bot": (None, [c_int]),
    "request_chat": (None, [c_char_p]),
    "request_open": (None, [c_int]),
    "request_sit": (None, [c_int]),
    "request_stand": (None, []),
    "set_state": (c_int, [c_int]),
    **{
        f"{who}_get_{figure}": (c_int, [c_void_p, *[POINTER(c_int)] * count])
        for who in ("player", "spectator")
        for figure, count in _FIGURES.items()
    },
}

_ANY_SEAT = -1


class Client:
    """The table as it has been told, and the means to speak to the game's server and to the core client."""

    def __init__(self) -> None:
        self._native = Native("libggzmod.so.6", "ggzmod", _SIGNATURES)
        self._channel: Channel | None = None

    @property
    def state(self) -> State:
        return State(self._native.call("get_state"))

    def set_state(self, state: State) -> bool:
        """From WAITING or PLAYING, to one of those or DONE. Says whether it was possible."""
        return bool(self._native.call("set_state", state) == 0)

    def send(self, message: Writer) -> None:
        """To the game's server, once the state is WAITING."""
        if self._channel is None:
            raise ConnectionError("there is no channel to the game's server yet")
        self._channel.send(message)

    @property
    def name(self) -> str:
        """The local player's."""
        return text_of(self._native.call("get_player", None, None))

    @property
    def place(self) -> Place | None:
        """The local player's, once they are at the table."""
        is_spectator, number = c_int(), c_int(_ANY_SEAT)
        self._native.call("get_player", byref(is_spectator), byref(number))
        return None if number.value == _ANY_SEAT else Place(number.value, bool(is_spectator.value))

    @property
    def seats(self) -> list[Seat]:
        call = self._native.call
        return [call("get_seat", number).to_seat() for number in range(call("get_num_seats"))]

    @property
    def spectators(self) -> dict[int, str]:
        """Their names, by their numbers."""
        call = self._native.call
        row = [call("get_spectator_seat", number) for number in range(call("get_num_spectator_seats"))]
        return {each.num: text_of(each.name) for each in row if each.name}

    def stats(self, place: Place) -> Stats:
        def number(name: str) -> int | None:
            return next(iter(self._figure(place, name)), None)

        record = self._figure(place, "record")
        return Stats(Record(*record) if record else None, number("rating"), number("ranking"), number("highscore"))

    def chat(self, text: str) -> None:
        self._native.call("request_chat", text.encode(errors="replace"))

    def request_stand(self) -> None:
        self._native.call("request_stand")

    def request_sit(self, seat: int | None = None) -> None:
        self._native.call("request_sit", _ANY_SEAT if seat is None else seat)

    def request_boot(self, name: str) -> None:
        self._native.call("request_boot", name.encode())

    def request_bot(self, seat: int) -> None:
        self._native.call("request_bot", seat)

    def request_open(self, seat: int) -> None:
        self._native.call("request_open", seat)

    def request_info(self, seat: int | None = None) -> bool:
        """About one player, or all. Says whether it has asked."""
        return bool(self._native.call("player_request_info", _ANY_SEAT if seat is None else seat))

    def request_rankings(self) -> bool:
        return bool(self._native.call("player_request_rankings"))

    def _figure(self, place: Place, name: str) -> list[int]:
        who, seat = ("spectator", CSpectator(place.number)) if place.is_spectator else ("player", CSeat(place.number))
        values = [c_int() for _ in range(_FIGURES[name])]
        is_kept = self._native.call(f"{who}_get_{name}", byref(seat), *map(byref, values))
        return [value.value for value in values] if is_kept else []
