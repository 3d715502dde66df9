"""Three nodes under test, and the disasters that befall them, NATS and PostgreSQL."""

from __future__ import annotations

import itertools
import random
import signal
import socket
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cluster_parts.services import Nats, free_port, is_healthy

from .databases import Postgres
from .faults import PATIENCE, eventually, require
from .server import Server

LEASE_SECONDS = 3.0
WITHIN_LEASE, BEYOND_LEASE = LEASE_SECONDS / 2, LEASE_SECONDS * 1.3
# For this long, play goes on at the other two while a node is dead or paused.
WITHOUT_A_NODE_FOR = 1.0
# A gap in a link shows with the next heartbeat.
CALM_FOR = LEASE_SECONDS / 8


class Cluster:
    """Each connection goes to a node by chance, so most channels cross NATS."""

    def __init__(
        self, binaries: Path, folder: Path, database: Postgres, nats: Nats, seed: int
    ) -> None:
        self.database, self.nats = database, nats
        self.lock, self.disaster_lock = threading.Lock(), threading.Lock()
        self.dice = random.Random(f"{seed} disasters")
        self.changes = 0
        self.suffered: Counter[str] = Counter()
        self.health_ports: dict[Server, int] = {}
        for name in "abc":
            port = free_port()
            further = f"{nats.keys(name, LEASE_SECONDS)}[Metrics]\nPort = {port}"
            self.health_ports[Server(binaries, folder / name, database, further)] = port
        self.present = self.servers()
        # Whichever node has the lobby logs who sits where.
        self.table_of: dict[str, str] = {}
        for node in self.present:
            node.table_of = self.table_of
        self.settle()
        disasters = self.disasters()
        self.schedule = itertools.cycle(self.dice.sample(list(disasters.items()), len(disasters)))

    def disasters(self) -> dict[str, Callable[[], None]]:
        nats, database = self.nats, self.database
        return {
            "a node killed": lambda: self.kill_node(has_lobby=False),
            "the lobby's node killed": lambda: self.kill_node(has_lobby=True),
            "a node paused for long": lambda: self.pause_node_for_long(has_lobby=False),
            "the lobby's node paused for long": lambda: self.pause_node_for_long(has_lobby=True),
            "a node paused": self.pause_node,
            "a node drained": self.drain_node,
            "NATS killed": lambda: self.interrupt(nats.close, nats.start),
            "NATS paused": lambda: self.interrupt(nats.pause, nats.resume),
            "PostgreSQL killed": lambda: self.interrupt(database.crash, database.start),
            "PostgreSQL paused": lambda: self.interrupt(database.pause, database.resume),
        }

    @property
    def life(self) -> int:
        """On a machine that is busy enough, a lease can also run out by itself."""
        return self.changes + sum(node.upsets for node in self.servers())

    def servers(self) -> list[Server]:
        return list(self.health_ports)

    def connect(self) -> tuple[socket.socket, int]:
        with self.lock:
            connection, _ = random.choice(self.present).connect()
            return connection, self.life

    def query(self, sql: str, *values: str) -> list[Any]:
        with self.lock:
            return self.database.query(sql, *values)

    def kill_game_of(self, name: str) -> bool:
        return any(node.kill_game_of(name) for node in self.present)

    def kill_parent_of(self, game: str) -> bool:
        return random.choice(self.present).kill_parent_of(game)

    def stop(self) -> None:
        self.changes += 1
        for node in self.servers():
            node.stop()

    def suffer(self) -> None:
        with self.disaster_lock:
            name, disaster = next(self.schedule)
            disaster()
            self.suffered[name] += 1

    @contextmanager
    def upheaval(self) -> Iterator[None]:
        """Play goes on where it can, but nobody connects until the cluster has settled again."""
        with self.lock:
            self.changes += 1
            yield
            self.settle()
            self.changes += 1

    def settle(self) -> None:
        calm_since = time.monotonic()
        wanted = sorted((node.folder.name,) for node in self.present)

        def complaint() -> str | None:
            nonlocal calm_since
            for node in self.present:
                require(node.process.poll() is None, f"the node {node.folder.name} has ended by itself")
            in_term = self.database.query("SELECT name FROM nodes WHERE epoch IS NOT NULL ORDER BY name")
            if in_term != wanted or not all(is_healthy(self.health_ports[node]) for node in self.present):
                calm_since = time.monotonic()
            return "the cluster does not settle" if time.monotonic() < calm_since + CALM_FOR else None

        eventually(complaint)

    def choose_node(self, has_lobby: bool) -> Server:
        holders = self.database.query("SELECT name FROM nodes WHERE has_lobby")
        fitting = [node for node in self.present if ((node.folder.name,) in holders) == has_lobby]
        return self.dice.choice(fitting or self.present)

    def do_without(self, node: Server, remove: Callable[[], object], bring_back: Callable[[], object]) -> None:
        with self.upheaval():
            self.present = [other for other in self.servers() if other is not node]
            remove()
        time.sleep(WITHOUT_A_NODE_FOR)
        with self.upheaval():
            bring_back()
            self.present = self.servers()

    def kill_node(self, has_lobby: bool) -> None:
        node = self.choose_node(has_lobby)
        self.do_without(node, node.stop, node.start)

    def pause_node_for_long(self, has_lobby: bool) -> None:
        """Its games run on, and its clients stay to hear whatever they may say."""
        node = self.choose_node(has_lobby)
        send = node.process.send_signal
        self.do_without(node, lambda: send(signal.SIGSTOP), lambda: send(signal.SIGCONT))

    def pause_node(self) -> None:
        node = self.dice.choice(self.present)
        with self.upheaval():
            node.process.send_signal(signal.SIGSTOP)
            time.sleep(WITHIN_LEASE)
            node.process.send_signal(signal.SIGCONT)

    def drain_node(self) -> None:
        node = self.dice.choice(self.present)

        def drain() -> None:
            command = [str(node.binaries / "ggzctl"), "-f", "ggzd.conf", "nodes", "drain", node.folder.name]
            subprocess.run(command, cwd=node.folder, stdout=subprocess.DEVNULL, check=True)
            require(node.process.wait(PATIENCE) == 0, "a node that was drained has failed")
            node.stop()

        self.do_without(node, drain, node.start)

    def interrupt(self, stop: Callable[[], None], start: Callable[[], None]) -> None:
        with self.upheaval():
            stop()
            time.sleep(self.dice.choice([0.1, WITHIN_LEASE, BEYOND_LEASE]))
            start()
