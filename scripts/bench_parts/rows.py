"""The rows: which servers each needs, and what ggz-bench does to them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from .figures import Column
from .servers import PASSWORD, PER_ROOM, Contender, bench, serve

Table = Iterator[tuple[str, Column]]


def awake(contender: Contender) -> Contender:
    return replace(contender, settings={"SleepAfter": "0"})


@dataclass(frozen=True)
class Rows:
    """Each public method is a row, and yields its table's columns."""

    ours: Contender
    # Each list is empty, or holds the one that was asked for.
    other_game: list[Contender]
    peer: list[Contender]
    divisor: int

    def launch(self) -> Table:
        """LAUNCH to the game's first byte, and the bare spawn of that game"""
        for contender in (self.ours, *self.other_game, *self.peer):
            yield contender.name, self._launch_and_spawn(contender, spares=0)

    def spare(self) -> Table:
        """The same, with spare processes waiting"""
        for contender in (self.ours, *self.other_game):
            yield contender.name, self._launch_and_spawn(contender, spares=2)

    def busy(self) -> Table:
        """The same, on an empty server and then with many tables running in other rooms"""
        tables = 3000 // self.divisor
        with serve(awake(self.ours), tables + PER_ROOM) as server:
            empty = server.bench("launch", "--samples", self._samples(100))
            empty.figures = {"empty": empty.figures["launch"]} if "launch" in empty.figures else {}
            full = server.bench("launch", "--samples", self._samples(100), "--tables", tables)
        yield self.ours.name, (empty | full).with_ratio("launch", "empty")

    def chat(self) -> Table:
        """Chat with 200 in a room and 20 speaking at once"""
        for contender in (self.ours, *self.peer):
            with serve(contender) as server:
                yield contender.name, server.bench("chat", "--rounds", self._samples(100))

    def players(self) -> Table:
        """Idle players in no room"""
        yield from self._players(peer_counts=[1000, 15000])

    def rooms(self) -> Table:
        """Idle players in rooms of 100"""
        yield from self._players("--enter", peer_counts=[1000])

    def tables(self) -> Table:
        """Idle Tic-Tac-Toe tables that do not sleep, in rooms of 100"""
        runs = [(each, count) for each in (self.ours, *self.peer) for count in (300, 3000)]
        runs[2:2] = [(each, 300) for each in self.other_game]
        for contender, count in ((each, count // self.divisor) for each, count in runs):
            with serve(awake(contender), count) as server:
                yield f"{contender.name}, {count:,}", server.bench("tables", count)

    def moves(self) -> Table:
        """A move's round trip with saving on, and a bare echo"""
        for contender in (self.ours, *self.other_game, *self.peer):
            with serve(contender) as server:
                column = server.bench("moves", "--games", self._samples(50 if contender.peer else 300))
            yield contender.name, column.with_ratio("move", "echo")

    def storm(self) -> Table:
        """Chat and launches while 32 accounts log in again and again"""
        for contender in (self.ours, *self.peer):
            with serve(contender, accounts=32) as server:
                samples = self._samples(20 if contender.peer else 100)
                column = server.bench("storm", "--samples", samples, "--password", PASSWORD)
            yield (
                contender.name,
                column.with_ratio("chat storm", "chat quiet").with_ratio("launch storm", "launch quiet"),
            )

    def accounts(self) -> Table:
        """Logins and rankings with many stored accounts"""
        for contender in (self.ours, *self.peer):
            for count in (10_000 // self.divisor, 100_000 // self.divisor):
                with serve(contender, accounts=count) as server:
                    samples = self._samples(20 if contender.peer else 100)
                    column = server.bench("logins", "--accounts", count, "--samples", samples, "--password", PASSWORD)
                    # With SQLite the original keeps no statistics.
                    if not contender.peer:
                        column |= server.bench("rankings", "--samples", self._samples(500))
                yield f"{contender.name}, {count:,}", column

    def match(self) -> Table:
        """A whole match between two new guests, alone and beside 200 open tables in its room"""
        for contender in (self.ours, *self.peer):
            for tables in (0, 200 // self.divisor):
                options = [] if contender.peer else ["--overview"]
                samples = self._samples(50 if contender.peer else 1000)
                with serve(contender) as server:
                    column = server.bench("matches", "--samples", samples, "--tables", tables, *options)
                yield f"{contender.name}, beside {tables}", column

    def crowd(self) -> Table:
        """One busy room, against a tenth of it. A quarter of its people have a table"""
        for kind, options in (("our clients", ["--overview"]), ("original clients", [])):
            for count in (200 // self.divisor, 2000 // self.divisor):
                with serve(self.ours) as server:
                    column = server.bench("room", count, "--tables", count // 4, *options, seconds=300)
                yield f"ours, {count:,} of {kind}", column

    def sleep(self) -> Table:
        """Sleeping tables whose players are connected, and slow matches with nobody at them"""
        sleepy = {"SleepAfter": "200ms"}
        count = 3000 // self.divisor
        with serve(replace(self.ours, settings=sleepy), count) as server:
            yield f"ours, {count:,}", server.bench("sleep", count, "--overview")
        count = 100_000 // self.divisor
        with serve(replace(self.ours, settings=sleepy | {"MoveTime": "1d"})) as server:
            yield f"ours, {count:,} slow", server.bench("sleep", count, "--slow", "--overview", seconds=1800)

    def scripts(self) -> Table:
        """The game that `ggz-config game new` writes: its launch, and idle tables that do not sleep yet"""
        for language in ("python", "js"):
            with serve(replace(self.ours, script=language)) as server:
                column = server.bench("launch", "--game", "guess", "--samples", self._samples(150))
                yield f"ours, {language}", column | server.bench("tables", 50, "--game", "guess")

    def restart(self) -> Table:
        """From the signal to stop until each player is back in their seat, and their game has spoken"""
        count = 1000 // self.divisor
        with serve(self.ours, count) as server, ThreadPoolExecutor() as manager:
            started = manager.submit(server.start_again, 120)
            column = server.bench("restart", count, "--", "kill", server.process.pid)
            started.result()
        yield f"ours, {count:,}", column

    def _samples(self, count: int) -> int:
        return max(count // self.divisor, 5)

    def _launch_and_spawn(self, contender: Contender, spares: int) -> Column:
        with serve(contender, spares=spares) as server:
            column = server.bench("launch", "--samples", self._samples(40 if contender.peer else 150))
        column.figures.pop("tables", None)
        if contender.game:
            column |= bench("spawn", contender.game, "--samples", self._samples(150))
        return column.with_ratio("launch", "spawn")

    def _players(self, *options: str, peer_counts: list[int]) -> Table:
        for contender in (self.ours, *self.peer):
            for count in (each // self.divisor for each in (peer_counts if contender.peer else [1500, 15000])):
                with serve(contender, count if options else 1) as server:
                    pings = self._samples(1000 if contender.peer or options else 2500)
                    column = server.bench("players", count, "--pings", pings, *options)
                yield f"{contender.name}, {count:,}", column


ROWS: dict[str, Callable[[Rows], Table]] = {
    name: method for name, method in vars(Rows).items() if callable(method) and not name.startswith("_")
}
