"""The loop that turns ggzd's messages, people's bytes and the time into a game's callbacks."""

from __future__ import annotations

import enum
import select
import sys
import time
from contextlib import suppress
from ctypes import string_at
from typing import Generic

from ggzwire import DecodeError, Place
from ggzwire._channel import Channel
from ggzwire._native import int_at, text_of

from ._game import Game, Request
from ._table import CSeat, State, Table

#: ggzd gives a game that is done one second.
_LAST_MESSAGES_WITHIN = 0.8


class _Event(enum.IntEnum):
    """Those of GGZdModEvent that are not about channels."""

    STATE = 0
    JOIN = 1
    LEAVE = 2
    SEAT = 3
    SPECTATOR_JOIN = 4
    SPECTATOR_LEAVE = 5
    SPECTATOR_SEAT = 6
    ERROR = 9


class Server(Generic[Request]):
    """A game that is connected to ggzd, for one with a loop of its own. A program can make one."""

    def __init__(self, game: Game[Request]) -> None:
        self.game, self.table = game, Table(game.framing)
        self._native = self.table._native
        self._native.listen(list(_Event), self._hear)
        if self._native.call("connect") != 0:
            raise ConnectionError("this is a game server for GGZ, which ggzd starts for each table")

    def dispatch(self, timeout: float | None = 0) -> State:
        """Waits up to so many seconds, or without end, for something to happen, and handles it."""
        control, people = self._native.call("get_fd"), self.table._people()
        poller = select.poll()
        poller.register(control, select.POLLIN)
        for channel in people.values():
            channel.watch(poller)
        ready = dict(poller.poll(self._milliseconds_to_wait(timeout)))
        # People go before ggzd, so that a move counts that was sent just before leaving.
        for place, channel in people.items():
            if channel.socket.fileno() in ready:
                self._serve(place, channel)
        if control in ready:
            self._native.call("dispatch")
        self._fire_timers()
        return self.table.state

    def run(self) -> None:
        """Serves the table until it is done, and its last messages are out."""
        while self.dispatch(None) != State.DONE:
            pass
        deadline = time.monotonic() + _LAST_MESSAGES_WITHIN
        while (waiting := [each for each in self.table._people().values() if each.unsent]) and (
            (left := deadline - time.monotonic()) > 0
        ):
            poller = select.poll()
            for channel in waiting:
                poller.register(channel.socket, select.POLLOUT)
            poller.poll(left * 1000)
            for channel in waiting:
                channel.flush()

    def _milliseconds_to_wait(self, timeout: float | None) -> float | None:
        waits = [at - time.monotonic() for at in self.table._timers.values()]
        waits += [] if timeout is None else [timeout]
        # poll takes no more than an int of C, so a long wait is made in parts.
        return min(max(min(waits), 0), 3600) * 1000 if waits else None

    def _serve(self, place: Place, channel: Channel) -> None:
        channel.flush()
        for request in channel.receive(self.game.decode):
            if self.table.state == State.DONE:
                return
            if isinstance(request, DecodeError):
                self.game.on_garbled(self.table, place, request)
            elif place.is_spectator:
                self.game.on_spectator_data(self.table, place.number, request)
            else:
                self.game.on_player_data(self.table, place.number, request)

    def _fire_timers(self) -> None:
        timers, now = self.table._timers, time.monotonic()
        for at, name in sorted((at, name) for name, at in timers.items() if at <= now):
            # An earlier callback may have set it anew.
            if timers.get(name) == at and self.table.state != State.DONE:
                del timers[name]
                self.game.on_timer(self.table, name)

    def _hear(self, event: int, data: int) -> None:
        game, table = self.game, self.table
        if event == _Event.STATE:
            game.on_state(table, State(int_at(data)))
        elif event == _Event.ERROR:
            game.on_error(table, text_of(string_at(data)))
        else:
            self._hear_of_place(event, CSeat.from_address(data))

    def _hear_of_place(self, event: int, old: CSeat) -> None:
        game, table = self.game, self.table
        table._forget_channel(old.fd)
        if event == _Event.JOIN:
            game.on_join(table, old.num, old.to_seat())
        elif event == _Event.LEAVE:
            game.on_leave(table, old.num, old.to_seat())
        elif event == _Event.SEAT:
            game.on_seat(table, old.num, old.to_seat())
        else:
            game.on_spectator(table, old.num, text_of(old.name))


def run(game: Game[Request]) -> None:
    """Serves one table until it is done. Started by hand, the program says what it is, and exits."""
    try:
        server = Server(game)
    except ConnectionError as error:
        sys.exit(str(error))
    # ggzd ends a table with SIGINT.
    with suppress(KeyboardInterrupt):
        server.run()
