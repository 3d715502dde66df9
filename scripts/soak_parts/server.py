"""The server under test: starting it, killing it and its games, and looking inside."""

from __future__ import annotations

import os
import re
import shutil
import signal
import socket
import subprocess
import threading
from collections import Counter, deque
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from .databases import Database
from .faults import PATIENCE, Fault, parent_of, require

REPOSITORY = Path(__file__).resolve().parents[2]

# Players pause for about as long, so moves and accidents meet tables in every state.
SLEEP_AFTER_MS = 3

LOG_LINES = 100

# Its socket, and those of the runtime that waits for it.
OF_DATABASE_CONNECTION = Counter({"socket": 1, "anon_inode:[eventpoll]": 2, "anon_inode:[eventfd]": 1})

CONFIGURATION = """\
[General]
Interface = 127.0.0.1
Port = 0
{database}
{further}
[Directories]
ConfDir = .
DataDir = data
[Logs]
LogTypes = notices tables
[Limits]
RequestsPerSecond = 0
Registrations = 0
"""


class UnderTest(Protocol):
    """A single server, or a cluster."""

    lock: threading.Lock

    @property
    def life(self) -> int:
        """It rises whenever connections may have been cut with good reason."""

    def connect(self) -> tuple[socket.socket, int]: ...

    def query(self, sql: str, *values: str) -> list[Any]: ...

    def kill_game_of(self, name: str) -> bool: ...

    def kill_parent_of(self, game: str) -> bool: ...

    def suffer(self) -> None:
        """Has the next disaster, and returns when that is over."""

    def servers(self) -> list[Server]: ...

    def stop(self) -> None: ...


class Server:
    """ggzd in its own folder, through all its lives."""

    def __init__(
        self, binaries: Path, folder: Path, database: Database, further: str = ""
    ) -> None:
        self.binaries, self.folder, self.database = binaries, folder, database
        self.lock = threading.Lock()
        self.life = 0
        self.sleeps = 0
        self.table_of: dict[str, str] = {}
        self.log: deque[str] = deque(maxlen=LOG_LINES)
        # How often a node has dropped its clients, or has given up on another.
        self.upsets = 0
        folder.mkdir(exist_ok=True)
        text = CONFIGURATION.format(database=database.keys(), further=further)
        (folder / "ggzd.conf").write_text(text)
        (folder / "games").mkdir()
        (folder / "rooms").mkdir()
        (folder / "rooms/entry.room").write_text("[RoomInfo]\nName = Entry\n")
        for game in ("tictactoe", "connectx"):
            described = (REPOSITORY / f"dsc/{game}.dsc").read_text()
            sleepy = f"[TableOptions]\nSleepAfter = {SLEEP_AFTER_MS}ms\n"
            described = described.replace("[TableOptions]\n", sleepy)
            (folder / f"games/{game}.dsc").write_text(described)
            shutil.copy(REPOSITORY / f"rooms/{game}.room", folder / "rooms")
        self.start()

    def start(self) -> None:
        self.port = 0
        self.process_of: dict[str, int] = {}
        self.parents: dict[str, int] = {}
        self.process = subprocess.Popen(
            [self.binaries / "ggzd", "-F", "-f", "ggzd.conf"],
            cwd=self.folder,
            env={"HOME": str(self.folder), "RUST_LOG": "notices=info,tables=debug,warn"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        has_spoken = threading.Event()
        self.reader = threading.Thread(target=self.read_log, args=[has_spoken])
        self.reader.start()
        if not (has_spoken.wait(PATIENCE) and self.port):
            self.stop()
            raise Fault("ggzd does not start:\n" + "".join(self.log))

    def read_log(self, has_spoken: threading.Event) -> None:
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                self.log.append(line)
                if found := re.search(r"listening on [\d.]+:(\d+)", line):
                    self.port = int(found[1])
                    has_spoken.set()
                elif found := re.search(r"table #(\d+): (\w+) takes", line):
                    self.table_of[found[2]] = found[1]
                elif found := re.search(r"table #(\d+).* as process (\d+)", line):
                    self.process_of[found[1]] = int(found[2])
                elif found := re.search(r"the parent of (\w+) is process (\d+)", line):
                    self.parents[found[1]] = int(found[2])
                elif "falls asleep" in line:
                    self.sleeps += 1
                elif "drops its clients" in line or "so its tables move" in line:
                    self.upsets += 1
        has_spoken.set()

    def stop(self) -> None:
        self.life += 1
        self.process.kill()
        self.process.wait()
        self.reader.join(PATIENCE)

    def servers(self) -> list[Server]:
        return [self]

    def suffer(self) -> None:
        with self.lock:
            require(self.process.poll() is None, "ggzd has ended by itself")
            self.stop()
            self.database.crash_and_restart()
            self.start()

    def kill_game_of(self, name: str) -> bool:
        return self.kill_child(self.process_of.get(self.table_of.get(name, "")))

    def kill_parent_of(self, game: str) -> bool:
        return self.kill_child(self.parents.get(game))

    def kill_child(self, pid: int | None) -> bool:
        if pid is None:
            return False
        # The handle keeps the signal from another process that has been given the number since.
        with suppress(ProcessLookupError, FileNotFoundError):
            handle = os.pidfd_open(pid)
            try:
                if parent_of(pid) == self.process.pid:
                    signal.pidfd_send_signal(handle, signal.SIGKILL)
                    return True
            finally:
                os.close(handle)
        return False

    def connect(self) -> tuple[socket.socket, int]:
        """Under the lock, since the port of a server that has been killed is anyone's."""
        with self.lock:
            require(self.process.poll() is None, "ggzd has ended by itself")
            connection = socket.create_connection(("127.0.0.1", self.port), PATIENCE)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection, self.life

    def query(self, sql: str, *values: str) -> list[Any]:
        with self.lock:
            return self.database.query(sql, *values)

    def descriptors(self) -> Counter[str]:
        """Without the data folder's files, the sandboxes' rules and the database's connections, which are kept for reuse."""
        kinds: Counter[str] = Counter()
        for link in Path(f"/proc/{self.process.pid}/fd").iterdir():
            with suppress(FileNotFoundError):
                kind = re.sub(r":\[\d+\]", "", os.readlink(link))
                kinds[kind] += "data/ggzd." not in kind and "landlock" not in kind
        for _ in range(self.database.connections_of(self.process.pid)):
            kinds -= OF_DATABASE_CONNECTION
        return kinds

    def live_parents(self) -> int:
        return len(self.processes() & set(self.parents.values()))

    def processes(self) -> set[int]:
        """All that run in the folder, and any that ggzd has yet to reap."""
        found = set()
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                is_child = parent_of(int(entry.name)) == self.process.pid
                if is_child or (entry / "cwd").readlink().is_relative_to(self.folder):
                    found.add(int(entry.name))
        return found


def outcomes(server: UnderTest, name: str) -> list[str]:
    sql = "SELECT outcome FROM match_players WHERE name = ? ORDER BY match_id"
    return [outcome for (outcome,) in server.query(sql, name)]
