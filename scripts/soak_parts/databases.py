"""The database of the server under test, as another program sees it."""

from __future__ import annotations

import json
import os
import pwd
import signal
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Protocol

from .faults import PATIENCE, eventually, parent_of, require


class Database(Protocol):
    def keys(self) -> str:
        """Its lines under [General]."""

    def query(self, sql: str, *values: str) -> list[Any]: ...

    def connections_of(self, pid: int) -> int: ...

    def crash_and_restart(self) -> None: ...


class Sqlite:
    def __init__(self, data_folder: Path) -> None:
        self.uri = (data_folder / "ggzd.db").as_uri() + "?mode=ro"

    def keys(self) -> str:
        return ""

    def query(self, sql: str, *values: str) -> list[Any]:
        with closing(sqlite3.connect(self.uri, PATIENCE, uri=True)) as database:
            return database.execute(sql, values).fetchall()

    def connections_of(self, pid: int) -> int:
        return 0

    def crash_and_restart(self) -> None:
        """It has no process but ggzd's."""


class Postgres:
    """A throw-away server on loopback, from Debian's package."""

    def __init__(self) -> None:
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
        require(bool(found), "the package postgresql is not installed")
        self.programs = found[-1].parent
        self.folder = tempfile.TemporaryDirectory(prefix="ggz-soak-postgres-")
        # PostgreSQL does not run as root.
        self.user = pwd.getpwnam("nobody").pw_uid if os.geteuid() == 0 else None
        if self.user is not None:
            os.chown(self.folder.name, self.user, -1)
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = str(probe.getsockname()[1])
        self.address = ["-h", "127.0.0.1", "-p", self.port, "-U", "ggz"]
        options = ["--no-sync", "--auth=trust", "--username=ggz", "--encoding=UTF8"]
        made = self.spawn("initdb", *options, "--no-locale", "data").wait()
        require(made == 0, "initdb has failed")
        self.start()

    def spawn(self, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            [self.programs / program, *arguments],
            cwd=self.folder.name,
            user=self.user,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def start(self) -> None:
        address = ["-h", "127.0.0.1", "-p", self.port]
        self.process = self.spawn("postgres", "-D", "data", "-k", "", *address)

        def complaint() -> str | None:
            is_ready = self.spawn("pg_isready", *self.address).wait() == 0
            return None if is_ready else "PostgreSQL does not start"

        eventually(complaint)

    def keys(self) -> str:
        return (
            f"DatabaseType = pgsql\nDatabaseHost = 127.0.0.1\nDatabasePort = {self.port}\n"
            "DatabaseName = postgres\nDatabaseUsername = ggz\n"
        )

    def query(self, sql: str, *values: str) -> list[Any]:
        command = [str(self.programs / "psql"), "-XAqt", "-v", "ON_ERROR_STOP=1"]
        for number, value in enumerate(values):
            sql = sql.replace("?", f":'value{number}'", 1)
            command += ["-v", f"value{number}={value}"]
        command += [*self.address, "postgres"]
        script = f"SET search_path = ggz_server; SELECT to_json(q) FROM ({sql}) AS q"
        lines = subprocess.check_output(command, input=script, text=True).splitlines()
        # Columns may share a name.
        rows = (json.loads(line, object_pairs_hook=list) for line in lines)
        return [tuple(value for _, value in row) for row in rows]

    def connections_of(self, pid: int) -> int:
        rows = (line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:])
        port = f":{int(self.port):04X}"
        sockets = {f"socket:[{row[9]}]" for row in rows if row[2].endswith(port)}
        count = 0
        for link in Path(f"/proc/{pid}/fd").iterdir():
            with suppress(FileNotFoundError):
                count += os.readlink(link) in sockets
        return count

    def crash_and_restart(self) -> None:
        self.crash()
        self.start()

    def signal_all(self, number: signal.Signals) -> None:
        """The first process goes first, so that it starts no others meanwhile."""
        self.process.send_signal(number)
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                if parent_of(int(entry.name)) == self.process.pid:
                    os.kill(int(entry.name), number)

    def pause(self) -> None:
        self.signal_all(signal.SIGSTOP)

    def resume(self) -> None:
        self.signal_all(signal.SIGCONT)

    def crash(self) -> None:
        """It makes no checkpoint on this signal, so its next start is a recovery."""
        self.resume()
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self) -> None:
        self.crash()
        self.folder.cleanup()
