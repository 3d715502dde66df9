"""The callbacks that a game's client implements."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from ggzwire import DecodeError, Framing, Reader, Seat

from ._client import Client, PlayerInfo, Ranking, State

Notice = TypeVar("Notice")


class Game(ABC, Generic[Notice]):
    """The client is up to date before a callback runs, so `old` is how things were."""

    framing = Framing.DIO

    @abstractmethod
    def decode(self, reader: Reader) -> Notice:
        """Reads one message. Without packets it is called again until enough has come, so it must change nothing."""

    def on_state(self, client: Client, old: State) -> None:
        """The state has changed."""

    def on_server(self, client: Client) -> None:
        """The channel to the game's server is open. By default the game then says that it is playing."""
        client.set_state(State.PLAYING)

    def on_message(self, client: Client, notice: Notice) -> None:
        """The game's server has sent a whole message."""

    def on_garbled(self, client: Client, error: DecodeError) -> None:
        """It has sent bytes that are no message. By default that ends the program."""
        raise error

    def on_server_closed(self, client: Client) -> None:
        """It has gone. By default the game is then done."""
        client.set_state(State.DONE)

    def on_player(self, client: Client) -> None:
        """The local player's place has changed."""

    def on_seat(self, client: Client, number: int, old: Seat) -> None:
        """A seat has changed."""

    def on_spectator(self, client: Client, number: int, old: str) -> None:
        """A spectator's place has changed. `old` is the name that it had, or empty."""

    def on_chat(self, client: Client, sender: str, text: str) -> None:
        """Someone at the table has spoken."""

    def on_stats(self, client: Client) -> None:
        """People's figures have come."""

    def on_info(self, client: Client, players: list[PlayerInfo]) -> None:
        """Answers `request_info`."""

    def on_rankings(self, client: Client, rankings: list[Ranking]) -> None:
        """Answers `request_rankings`."""

    def on_error(self, client: Client, cause: str) -> None:
        """The core client has gone, or cannot be understood. The game is done next."""
