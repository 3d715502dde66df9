"""The loop that turns the core client's messages and the server's bytes into a game's callbacks."""

from __future__ import annotations

import enum
import select
import sys
from collections.abc import Iterator
from contextlib import suppress
from ctypes import Structure, c_char_p, c_int, c_uint, c_void_p, string_at
from typing import Generic

from ggzwire import DecodeError
from ggzwire._channel import Channel
from ggzwire._native import int_at, text_of

from ._client import Client, CSeat, CSpectator, PlayerInfo, Ranking, State
from ._game import Game, Notice


class _Event(enum.IntEnum):
    STATE = 0
    SERVER = 1
    PLAYER = 2
    SEAT = 3
    SPECTATOR_SEAT = 4
    CHAT = 5
    STATS = 6
    INFO = 7
    RANKINGS = 8
    ERROR = 9


class _CChat(Structure):
    _fields_ = (("player", c_char_p), ("message", c_char_p))


class _CInfo(Structure):
    _fields_ = (("num", c_uint), ("realname", c_char_p), ("photo", c_char_p), ("host", c_char_p))

    def to_info(self) -> PlayerInfo:
        return PlayerInfo(self.num, text_of(self.realname), text_of(self.photo), text_of(self.host))


class _CRanking(Structure):
    _fields_ = (("name", c_char_p), ("position", c_int), ("score", c_int))

    def to_ranking(self) -> Ranking:
        return Ranking(text_of(self.name), self.position, self.score)


class _CEntry(Structure):
    _fields_ = (("data", c_void_p), ("next", c_void_p), ("prev", c_void_p))


def _items_of(list_address: int) -> Iterator[int]:
    # A list starts with its head.
    address = c_void_p.from_address(list_address).value
    while address:
        entry = _CEntry.from_address(address)
        yield entry.data
        address = entry.next


class Session(Generic[Notice]):
    """A game that is connected to its core client, for one with a loop of its own. A program can make one."""

    def __init__(self, game: Game[Notice]) -> None:
        self.game, self.client = game, Client()
        self._native = self.client._native
        self._native.listen(list(_Event), self._hear)
        if self._native.call("connect") != 0:
            raise ConnectionError("this is a game client for GGZ, which a core client such as ggz starts")

    def dispatch(self, timeout: float | None = 0) -> State:
        """Waits up to so many seconds, or without end, for something to happen, and handles it."""
        control, channel = self._native.call("get_fd"), self.client._channel
        poller = select.poll()
        poller.register(control, select.POLLIN)
        if channel:
            channel.watch(poller)
        ready = dict(poller.poll(None if timeout is None else timeout * 1000))
        # The server goes first, so that its last words are heard before the table's end.
        if channel and channel.socket.fileno() in ready:
            self._serve(channel)
        if control in ready:
            self._native.call("dispatch")
        return self.client.state

    def _serve(self, channel: Channel) -> None:
        channel.flush()
        for notice in channel.receive(self.game.decode):
            if isinstance(notice, DecodeError):
                self.game.on_garbled(self.client, notice)
            else:
                self.game.on_message(self.client, notice)
        if channel.has_ended:
            self.game.on_server_closed(self.client)

    def _hear(self, event: int, data: int) -> None:
        game, client = self.game, self.client
        # The state changes first, and from then on the game may send.
        if client._channel is None and (fd := self._native.call("get_server_fd")) >= 0:
            client._channel = Channel(fd, game.framing)
        match _Event(event):
            case _Event.STATE:
                game.on_state(client, State(int_at(data)))
            case _Event.SERVER:
                game.on_server(client)
            case _Event.PLAYER:
                game.on_player(client)
            case _Event.SEAT:
                seat = CSeat.from_address(data)
                game.on_seat(client, seat.num, seat.to_seat())
            case _Event.SPECTATOR_SEAT:
                spectator = CSpectator.from_address(data)
                game.on_spectator(client, spectator.num, text_of(spectator.name))
            case _Event.CHAT:
                chat = _CChat.from_address(data)
                game.on_chat(client, text_of(chat.player), text_of(chat.message))
            case _Event.STATS:
                game.on_stats(client)
            case _Event.INFO:
                game.on_info(client, [_CInfo.from_address(item).to_info() for item in _items_of(data)])
            case _Event.RANKINGS:
                game.on_rankings(client, [_CRanking.from_address(item).to_ranking() for item in _items_of(data)])
            case _Event.ERROR:
                game.on_error(client, text_of(string_at(data)))


def run(game: Game[Notice]) -> None:
    """Plays at one table until the game is done. Started by hand, the program says what it is, and exits."""
    try:
        session = Session(game)
    except ConnectionError as error:
        sys.exit(str(error))
    # A core client ends a game with SIGINT.
    with suppress(KeyboardInterrupt):
        while session.dispatch(None) != State.DONE:
            pass
