"""Write the server of a GGZ game that has a protocol of its own.

Subclass `Game`, and pass one to `run`. Its callbacks tell you who comes, who goes and what they send, and you answer
through the `Table`. You get whole messages, and what you send is queued, so no player can stall the table.
"""

from ggzwire import DecodeError, Framing, Place, Reader, Seat, SeatType, Writer

from ._game import Game
from ._server import Server, run
from ._table import Outcome, State, Table

__all__ = [
    "DecodeError",
    "Framing",
    "Game",
    "Outcome",
    "Place",
    "Reader",
    "Seat",
    "SeatType",
    "Server",
    "State",
    "Table",
    "Writer",
    "run",
]
