"""Write the client of a GGZ game that has a protocol of its own.

A core client, such as ggz, starts your program for one table. Subclass `Game`, and pass one to `run`. Its callbacks
bring your server's messages and the table's news, and you answer through the `Client`.
"""

from ggzwire import DecodeError, Framing, Place, Reader, Seat, SeatType, Writer

from ._client import Client, PlayerInfo, Ranking, Record, State, Stats
from ._game import Game
from ._session import Session, run

__all__ = [
    "Client",
    "DecodeError",
    "Framing",
    "Game",
    "Place",
    "PlayerInfo",
    "Ranking",
    "Reader",
    "Record",
    "Seat",
    "SeatType",
    "Session",
    "State",
    "Stats",
    "Writer",
    "run",
]
