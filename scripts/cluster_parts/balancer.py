"""A stand-in for a load balancer: it sends each connection to the next healthy node."""

from __future__ import annotations

import itertools
import socket
import socketserver
import threading
from contextlib import suppress

from .services import is_healthy


class Balancer(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, targets: list[tuple[int, int]]) -> None:
        """Each target is a port, and the port of its node's health check."""
        super().__init__(("127.0.0.1", 0), Carrier)
        self.port = int(self.server_address[1])
        self.targets, self.turns = targets, itertools.count()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def connect(self) -> socket.socket | None:
        first = next(self.turns) % len(self.targets)
        for port, health_port in self.targets[first:] + self.targets[:first]:
            if is_healthy(health_port):
                with suppress(OSError):
                    return socket.create_connection(("127.0.0.1", port))
        return None


class Carrier(socketserver.BaseRequestHandler):
    server: Balancer

    def handle(self) -> None:
        node = self.server.connect()
        if node is None:
            return
        with node:
            upward = threading.Thread(target=carry, args=(self.request, node), daemon=True)
            upward.start()
            carry(node, self.request)
            upward.join()


def carry(source: socket.socket, sink: socket.socket) -> None:
    with suppress(OSError):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(65536):
            sink.sendall(data)
    with suppress(OSError):
        sink.shutdown(socket.SHUT_WR)
