"""What a game's server and its client share: the values of their messages, and the words for a table."""

from __future__ import annotations

import builtins
import enum
import struct
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

__all__ = ["DecodeError", "Framing", "Inbox", "Incomplete", "Place", "Reader", "Seat", "SeatType", "Writer"]

T = TypeVar("T")

#: With its NUL. The original's readers take no more.
MAX_STRING = 32768
#: All that a packet's length can count.
MAX_MESSAGE = 65535
_LENGTH = struct.Struct(">H")


class SeatType(enum.IntEnum):
    NONE = 0
    OPEN = 1
    BOT = 2
    PLAYER = 3
    RESERVED = 4
    ABANDONED = 5


@dataclass(frozen=True)
class Seat:
    type: SeatType
    name: str

    @property
    def is_filled(self) -> bool:
        """Whether a person or a bot is here to play."""
        return self.type in (SeatType.PLAYER, SeatType.BOT)


@dataclass(frozen=True)
class Place:
    """Seats and spectators' places are each numbered from 0."""

    number: int
    is_spectator: bool = False


class Framing(enum.Enum):
    """How one message is told from the next."""

    #: Not at all: a message ends where its last value does.
    EASYSOCK = enum.auto()
    #: By a 16-bit length before it.
    DIO = enum.auto()


class DecodeError(Exception):
    """Bytes are no message. A decoder raises it too, as for an opcode that it does not know."""


class Incomplete(DecodeError):
    """A message is cut short."""


class Reader:
    """Takes the values of a received message in turn."""

    def __init__(self, data: builtins.bytes) -> None:
        self._data = data
        self.position = 0

    def bytes(self, count: builtins.int) -> builtins.bytes:
        if count < 0:
            raise DecodeError(f"a length of {count}")
        if self.position + count > len(self._data):
            raise Incomplete("the message is cut short")
        self.position += count
        return self._data[self.position - count : self.position]

    def char(self) -> builtins.int:
        return builtins.int.from_bytes(self.bytes(1), "big", signed=True)

    def bool(self) -> builtins.bool:
        return self.char() != 0

    def int(self) -> builtins.int:
        return builtins.int.from_bytes(self.bytes(4), "big", signed=True)

    def string(self) -> str:
        """Bytes that are not UTF-8 become U+FFFD."""
        length = self.int()
        if length > MAX_STRING:
            raise DecodeError(f"a string of {length} bytes")
        return self.bytes(length).partition(b"\0")[0].decode(errors="replace")


class Writer:
    """Collects the values of a message: `Writer().char(1).string("ann")`. One that does not fit is an OverflowError."""

    def __init__(self) -> None:
        self._data = bytearray()

    def bytes(self, data: builtins.bytes) -> Writer:
        self._data += data
        return self

    def char(self, value: builtins.int) -> Writer:
        return self.bytes(value.to_bytes(1, "big", signed=True))

    def bool(self, value: builtins.bool) -> Writer:
        return self.char(1 if value else 0)

    def int(self, value: builtins.int) -> Writer:
        return self.bytes(value.to_bytes(4, "big", signed=True))

    def string(self, text: str) -> Writer:
        """It is cut to what readers take."""
        data = text.encode(errors="replace")[: MAX_STRING - 1].decode(errors="ignore").encode()
        return self.int(len(data) + 1).bytes(data + b"\0")

    def framed(self, framing: Framing) -> builtins.bytes:
        """The message as it goes on the wire."""
        if framing is Framing.EASYSOCK:
            return builtins.bytes(self._data)
        return (len(self._data) + _LENGTH.size).to_bytes(_LENGTH.size, "big") + self._data


class Inbox:
    """Turns bytes that arrive in any pieces into whole messages."""

    def __init__(self, framing: Framing) -> None:
        self._framing = framing
        self._data = b""

    def push(self, data: bytes) -> None:
        self._data += data

    def take(self, decode: Callable[[Reader], T]) -> list[T]:
        """Gives the next message if all of it has come, or else none. After a DecodeError its bytes are gone."""
        if self._framing is Framing.DIO:
            return self._take_packet(decode)
        return self._take_bare(decode) if self._data else []

    def _take_packet(self, decode: Callable[[Reader], T]) -> list[T]:
        if len(self._data) < _LENGTH.size:
            return []
        (length,) = _LENGTH.unpack_from(self._data)
        if len(self._data) < length:
            return []
        packet, self._data = self._data[_LENGTH.size : length], self._data[max(length, _LENGTH.size) :]
        if length < _LENGTH.size:
            raise DecodeError(f"a packet of length {length}")
        return [decode(Reader(packet))]

    def _take_bare(self, decode: Callable[[Reader], T]) -> list[T]:
        reader = Reader(self._data[:MAX_MESSAGE])
        try:
            message = decode(reader)
        except Incomplete:
            if len(self._data) <= MAX_MESSAGE:
                return []
            self._drop(MAX_MESSAGE)
            raise DecodeError(f"a message of more than {MAX_MESSAGE} bytes") from None
        except DecodeError:
            self._drop(reader.position)
            raise
        self._drop(reader.position)
        return [message]

    def _drop(self, count: int) -> None:
        # At least one byte goes, so that a decoder that reads nothing cannot make a loop endless.
        self._data = self._data[max(count, 1) :]
