"""Fresh servers, and running ggz-bench against them."""

import json
import os
import shlex
import signal
import socket
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from .figures import Column, Figure

ROOT = Path(__file__).resolve().parents[2]
BINARIES = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
PASSWORD = "bench-password"
# An original client hears of all that happens in its room, so the work stays in proportion to the load
# only if more players have more rooms.
PER_ROOM = 100
START_SECONDS = 15
# With many tables the original does not end when asked to.
STOP_SECONDS = 1

CONF = """\
[General]
Interface = 127.0.0.1
Port = {port}
[Directories]
ConfDir = {folder}
DataDir = {folder}/data
GameDir = {binaries}
[Miscellaneous]
MaxClients = 0
MaxTables = 0
[Limits]
ConnectionsPerAddress = 0
RequestsPerSecond = 0
Registrations = 0
FailedLogins = 0
EmptyTables = 0
"""
ROOM = "[RoomInfo]\nName = {name}\nDescription = Bench\nGameType = {game}\nMaxPlayers = 20000\nMaxTables = 200000\n"


class BenchError(Exception):
    """Something that ends the script, in words for its user."""


@dataclass(frozen=True)
class Contender:
    """Our ggzd, or else the one that `peer` starts, with the Tic-Tac-Toe that it runs if that is known."""

    name: str
    game: Path | None
    peer: list[str] | None = None
    # Keys of the .dsc, in place of the bundled ones.
    settings: dict[str, str] = field(default_factory=dict)
    # The language of a new game to install, as "guess", beside Tic-Tac-Toe.
    script: str | None = None


class Server:
    """A running server, which keeps its port through a restart."""

    def __init__(self, contender: Contender, folder: Path) -> None:
        self.folder, self.port = folder, free_port()
        if contender.peer:
            self.command = [*contender.peer, str(self.port), str(folder)]
        else:
            (folder / "ggzd.conf").write_text(CONF.format(port=self.port, folder=folder, binaries=BINARIES))
            self.command = [str(BINARIES / "ggzd"), "--foreground", "--file", str(folder / "ggzd.conf")]
        if contender.script:
            install_script(folder, contender.script)
        self.start()

    def start(self) -> None:
        with (self.folder / "log").open("wb") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
            )
        if not is_greeting(self.process, self.port):
            stop(self.process)
            output = (self.folder / "log").read_text(errors="replace")
            raise BenchError(f"{shlex.join(self.command)} did not start listening:\n{output}")

    def start_again(self, patience: float) -> None:
        """Waits for the process to end, as a service manager does."""
        self.process.wait(patience)
        self.start()

    def bench(self, row: str, *arguments: object, seconds: int = 60) -> Column:
        return bench(row, "--server", f"127.0.0.1:{self.port}", "--pid", self.process.pid, *arguments, seconds=seconds)


def bench(*arguments: object, seconds: int = 60, binaries: Path = BINARIES) -> Column:
    command = [str(binaries / "ggz-bench"), "--json", "--patience", "10", "--time-limit", str(seconds)]
    command += map(str, arguments)
    # Its standard error stays ours, for the progress display and the cause of a failure.
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode != 0:
        return Column(notes=[f"`ggz-bench {arguments[0]}` failed; the cause is on standard error"], failed=True)
    report = json.loads(done.stdout)
    figures = {
        each["name"].replace("_", " "): Figure(each["unit"], each.get("median", each.get("value")), each.get("p99"))
        for each in report["figures"]
    }
    return Column(figures, report["notes"])


@contextmanager
def serve(contender: Contender, load: int = 1, spares: int = 0, accounts: int = 0) -> Iterator[Server]:
    """Runs a fresh server with rooms enough for `load` players."""
    with tempfile.TemporaryDirectory(prefix="ggz-bench-") as name:
        folder = Path(name)
        write_rooms(folder, load)
        if not contender.peer:
            write_game(folder, contender, spares)
        if accounts:
            # One is registered and then copied, since hashing each password would take an hour.
            with running(contender, folder) as server:
                if server.bench("logins", "--register", "--accounts", 1, "--samples", 1, "--password", PASSWORD).failed:
                    raise BenchError(f"{contender.name} did not register an account")
            copy_account(folder, accounts)
        with running(contender, folder) as server:
            yield server


@contextmanager
def running(contender: Contender, folder: Path) -> Iterator[Server]:
    server = Server(contender, folder)
    try:
        yield server
    finally:
        stop(server.process)


def install_script(folder: Path, language: str) -> None:
    def game(*arguments: str) -> None:
        environment = {"PATH": os.environ["PATH"], "HOME": str(folder)}
        command = [str(BINARIES / "ggz-config"), "game", *arguments]
        subprocess.run(command, cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)

    # An installed game goes to GameDir.
    conf = folder / "ggzd.conf"
    conf.write_text(conf.read_text().replace(f"GameDir = {BINARIES}", f"GameDir = {folder}/programs"))
    game("new", "guess", "--lang", language)
    with (folder / "guess/guess.room").open("a") as room:
        room.write("MaxPlayers = 20000\nMaxTables = 5000\n")
    game("install", "guess", "--file", "ggzd.conf")


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def write_rooms(folder: Path, load: int) -> None:
    (folder / "rooms").mkdir()
    (folder / "rooms/entry.room").write_text(ROOM.format(name="Entry", game="None"))
    for number in range(-(-load // PER_ROOM)):
        (folder / f"rooms/bench{number}.room").write_text(ROOM.format(name=f"Bench {number}", game="TicTacToe"))


def write_game(folder: Path, contender: Contender, spares: int) -> None:
    """The bundled description, so that saving, statistics and the sandbox are as a user has them."""
    launch = f"ExecutablePath = {list_word(contender.game)}" + (f"\nSpares = {spares}" if spares else "")
    lines = (ROOT / "dsc/tictactoe.dsc").read_text().splitlines()
    (folder / "games").mkdir()
    text = "".join(f"{launch if line.startswith('ExecutablePath') else line}\n" for line in lines)
    for key, value in contender.settings.items():
        text = "".join(line for line in text.splitlines(True) if not line.startswith(key))
        text = text.replace("[TableOptions]\n", f"[TableOptions]\n{key} = {value}\n")
    if contender.game and contender.game.parent != BINARIES:
        # A program under PREFIX/lib/ggzd has its libraries in PREFIX/lib.
        text += f"[Sandbox]\nRead = {list_word(contender.game.parent.parent)}\n"
    (folder / "games/tictactoe.dsc").write_text(text)


def list_word(path: object) -> str:
    return str(path).replace("\\", "\\\\").replace(" ", "\\ ")


def is_greeting(process: "subprocess.Popen[bytes]", port: int) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), START_SECONDS) as probe:
            if probe.recv(1):
                return True
        time.sleep(0.02)
    return False


def stop(process: "subprocess.Popen[bytes]") -> None:
    process.terminate()
    with suppress(subprocess.TimeoutExpired):
        process.wait(STOP_SECONDS)
    # The original leaves its games behind, in the process group that was made for it.
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def copy_account(folder: Path, accounts: int) -> None:
    """Fills our database or the original's, whichever is under `folder`, with copies of bench0."""
    numbers = "WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < :accounts)"
    ours = f"""
        {numbers} INSERT INTO accounts (name, password, permissions, confirmed, created_at)
        SELECT 'bench' || n, password, permissions, confirmed, created_at FROM numbers, accounts WHERE name = 'bench0';
        INSERT INTO standings (name, kind, game, wins, losses, ties, forfeits, rating, highscore)
        SELECT name, 'account', 'TicTacToe', rowid * 7 % 101, rowid * 11 % 103, 0, 0, 1500, 0 FROM accounts"""
    originals = f"""
        {numbers} INSERT INTO users (handle, password, name, email, lastlogin, permissions)
        SELECT 'bench' || n, password, name, email, lastlogin, permissions FROM numbers, users WHERE handle = 'bench0'"""
    for name, script in (("ggzd.db", ours), ("ggzd.sqlite", originals)):
        for path in folder.rglob(name):
            with closing(sqlite3.connect(path)) as database, database:
                for statement in script.split(";"):
                    database.execute(statement, {"accounts": accounts})
            return
    raise BenchError("the peer has no database that this script can fill; leave out the rows storm and accounts")
