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
from contextlib import closing
from pathlib import Path
from typing import Any, Protocol

from .faults import PATIENCE, eventually, require


class Database(Protocol):
    def keys(self) -> str:
        """Its lines under [General]."""

    def query(self, sql: str, *values: str) -> list[Any]: ...

    def crash_and_restart(self) -> None: ...

    def close(self) -> None: ...


class Sqlite:
    def __init__(self, data_folder: Path) -> None:
        self.uri = (data_folder / "ggzd.db").as_uri() + "?mode=ro"

    def keys(self) -> str:
        return ""

    def query(self, sql: str, *values: str) -> list[Any]:
        with closing(sqlite3.connect(self.uri, PATIENCE, uri=True)) as database:
            return database.execute(sql, values).fetchall()

    def crash_and_restart(self) -> None:
        """It has no process but ggzd's."""

    def close(self) -> None:
        """Its file goes with the server's folder."""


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
        )

    def start(self) -> None:
        address = ["-h", "127.0.0.1", "-p", self.port]
        self.process = self.spawn("postgres", "-D", "data", "-k", "", *address)

        def complaint() -> str | None:
            is_ready = self.spawn("pg_isready", *address, "-U", "ggz").wait() == 0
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
        command += ["-h", "127.0.0.1", "-p", self.port, "-U", "ggz", "postgres"]
        script = f"SET search_path = ggz_server; SELECT to_json(q) FROM ({sql}) AS q"
        lines = subprocess.check_output(command, input=script, text=True).splitlines()
        # Columns may share a name.
        rows = (json.loads(line, object_pairs_hook=list) for line in lines)
        return [tuple(value for _, value in row) for row in rows]

    def crash_and_restart(self) -> None:
        self.crash()
        self.start()

    def crash(self) -> None:
        """It makes no checkpoint on this signal, so its next start is a recovery."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def close(self) -> None:
        self.crash()
        self.folder.cleanup()
