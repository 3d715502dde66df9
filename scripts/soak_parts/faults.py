"""How a broken promise is told from an accident that the soak has caused itself."""

from __future__ import annotations

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

PATIENCE = 30.0


class Fault(Exception):
    """The server has broken a promise."""


class Cut(Exception):
    """A connection has ended."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise Fault(complaint)


def eventually(find_fault: Callable[[], str | None]) -> None:
    """For what no message announces: waits until there is no fault to find."""
    deadline = time.monotonic() + PATIENCE
    while fault := find_fault():
        require(time.monotonic() < deadline, fault)
        time.sleep(0.01)


def parent_of(pid: int) -> int:
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])


def receive(connection: socket.socket) -> bytes:
    try:
        data = connection.recv(65536)
    except ConnectionError:
        raise Cut from None
    except TimeoutError:
        raise Fault("the server does not answer") from None
    if not data:
        raise Cut
    return data


def send(connection: socket.socket, data: bytes) -> None:
    # The next read finds the end, after whatever came before it.
    with suppress(ConnectionError):
        connection.sendall(data)
