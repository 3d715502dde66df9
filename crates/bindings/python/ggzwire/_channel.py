"""A connection between a game's server and its client, which never waits."""

from __future__ import annotations

import select
import socket
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TypeVar

from . import MAX_MESSAGE, DecodeError, Framing, Inbox, Reader, Writer

T = TypeVar("T")

#: Whoever leaves more than this unread loses their channel.
MAX_UNSENT = 1 << 20


class Channel:
    def __init__(self, fd: int, framing: Framing) -> None:
        """It takes over the descriptor."""
        self.socket = socket.socket(fileno=fd)
        self.framing = framing
        self.inbox = Inbox(framing)
        self.unsent = bytearray()
        self.has_ended = False

    def watch(self, poller: select.poll) -> None:
        if not self.has_ended:
            poller.register(self.socket, select.POLLIN | (select.POLLOUT if self.unsent else 0))

    def send(self, message: Writer) -> None:
        self.unsent += message.framed(self.framing)
        self.flush()
        if len(self.unsent) > MAX_UNSENT:
            self.unsent.clear()
            with suppress(OSError):
                self.socket.shutdown(socket.SHUT_RDWR)

    def flush(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent, socket.MSG_DONTWAIT | socket.MSG_NOSIGNAL)]
        except BlockingIOError:
            pass
        except OSError:
            # What the other end sent before it went can still be read.
            self.unsent.clear()

    def receive(self, decode: Callable[[Reader], T]) -> Iterator[T | DecodeError]:
        """Reads once, and gives each message that is then whole, or why it is none."""
        try:
            data = self.socket.recv(MAX_MESSAGE, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self.has_ended = not data
        self.inbox.push(data)
        while True:
            try:
                taken = self.inbox.take(decode)
            except DecodeError as error:
                yield error
                continue
            if not taken:
                return
            yield from taken
