"""The callbacks that a game implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ggzwire import DecodeError, Framing, Place, Reader, Seat

from ._table import State, Table

Request = TypeVar("Request")


class Game(ABC, Generic[Request]):
    """The table has changed before a callback runs, so `old` is how things were.

    An exception in a callback ends the program, which ggzd takes for a crash.
    """

    framing = Framing.DIO

    @abstractmethod
    def decode(self, reader: Reader) -> Request:
        """Reads one message. Without packets it is called again until enough has come, so it must change nothing."""

    def on_state(self, table: Table, old: State) -> None:
        """The first call, from `State.CREATED`, is the place to set the game up or to restore it."""

    def on_join(self, table: Table, seat: int, old: Seat) -> None:
        """A person has sat down."""

    def on_leave(self, table: Table, seat: int, old: Seat) -> None:
        """A player has gone."""

    def on_seat(self, table: Table, seat: int, old: Seat) -> None:
        """A seat has changed otherwise, as when someone has changed places."""

    def on_spectator(self, table: Table, number: int, old: str) -> None:
        """A spectator's place has changed. `old` is the name that it had, or empty."""

    def on_player_data(self, table: Table, seat: int, request: Request) -> None:
        """A player has sent a whole message."""

    def on_spectator_data(self, table: Table, number: int, request: Request) -> None:
        """A spectator has."""

    def on_garbled(self, table: Table, place: Place, error: DecodeError) -> None:
        """Someone has sent bytes that are no message. They are dropped, and the table goes on."""

    def on_timer(self, table: Table, name: str) -> None:
        """A timer has run out."""

    def on_error(self, table: Table, cause: str) -> None:
        """ggzd has closed the table, or cannot be understood. The table is done next."""
