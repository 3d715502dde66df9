"""The rows of scripts/bench-cluster. Each has fresh nodes, and its own PostgreSQL and NATS."""

from __future__ import annotations

import os
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cluster_parts.balancer import Balancer
from cluster_parts.nodes import Node
from cluster_parts.services import Nats
from soak_parts.databases import Postgres
from soak_parts.faults import parent_of

from .figures import Column, Figure
from .servers import BenchError, bench

NO_LIMITS = "[Limits]\nConnectionsPerAddress = 0\nRequestsPerSecond = 0\nEmptyTables = 0\n"
# Whatever else the machine does comes and goes, so what is compared takes turns.
ROUNDS = 3
GIVE_UP_AFTER = 60

# The least that a fenced write can be: one row, about as long as a state of Tic-Tac-Toe, behind an epoch.
FENCED_TABLE = "CREATE TABLE bare AS SELECT 1 AS id, 1 AS epoch, '' AS state; ALTER TABLE bare ADD PRIMARY KEY (id)"
FENCED_WRITE = "UPDATE bare SET state = repeat(md5(random()::text), 12) WHERE id = 1 AND epoch = 1"


@dataclass
class Rig:
    binaries: Path
    matches: int
    lease: int

    @contextmanager
    def cluster(self, keys_of_nodes: dict[str, str]) -> Iterator[tuple[list[Node], Postgres]]:
        """The first node has the lobby."""
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ggz-bench-")))
            postgres, nats = stack.enter_context(closing(Postgres())), stack.enter_context(closing(Nats()))
            nodes = []
            for name, keys in keys_of_nodes.items():
                node = Node(self.binaries, folder / name, postgres.keys(), nats.keys(name, self.lease) + keys, NO_LIMITS)
                nodes.append(stack.enter_context(closing(node)))
                node.wait_until_serving()
            yield nodes, postgres

    def play(self, node: Node, matches: int, *arguments: object) -> dict[str, Figure]:
        address = f"127.0.0.1:{node.port}"
        column = bench("matches", "--server", address, "--samples", matches, *arguments, binaries=self.binaries)
        if column.failed:
            raise BenchError(f"ggz-bench has failed:\n{node.log.read_text()}")
        return column.figures

    def moves(self) -> dict[str, Column]:
        # Two idle tables fill the client's node and the lobby's, so that each match runs at the third.
        full = "NodeTables = 1\n"
        times: dict[str, list[Figure]] = {"a bare fenced write": [], "at one node": [], "across nodes": []}
        with self.cluster({"lobby": full, "tables": "", "clients": full}) as ((_, tables, clients), postgres):
            for _ in range(ROUNDS):
                times["a bare fenced write"].append(time_bare_writes(postgres, 3 * self.matches))
                times["at one node"].append(self.play(tables, self.matches // ROUNDS)["move"])
                times["across nodes"].append(self.play(clients, self.matches // ROUNDS, "--tables", 2)["move"])
        bare = middle(times["a bare fenced write"]).value
        return {
            name: Column({"time": middle(each), "to the bare write": Figure("times", middle(each).value / bare)})
            for name, each in times.items()
        }

    def shares(self) -> dict[str, Column]:
        columns = {}
        for title, names in (("one node", "a"), ("three nodes", "abc")):
            with self.cluster(dict.fromkeys(names, "")) as (nodes, postgres):
                pids = {f"node {node.name}": node.process.pid for node in nodes} | {"PostgreSQL": postgres.process.pid}
                before = {name: cpu_seconds(pid) for name, pid in pids.items()}
                for node in nodes:
                    self.play(node, self.matches // len(nodes))
                spent = {name: cpu_seconds(pid) - before[name] for name, pid in pids.items()}
            columns[title] = Column({name: Figure("us", each * 1e6 / self.matches) for name, each in spent.items()})
        alone, three = columns["one node"].figures["node a"].value, columns["three nodes"].figures
        columns["to one node"] = Column(
            {name: Figure("times", each.value / alone) for name, each in three.items() if name != "PostgreSQL"}
        )
        return columns

    def takeovers(self) -> dict[str, Column]:
        columns = {}
        for title, victim in (("the table's node", 1), ("the lobby's node", 0)):
            with self.cluster(dict.fromkeys("abc", "")) as (nodes, _):
                # The player is at the second node for as long as that lives.
                balancer = Balancer([(nodes[1].port, nodes[1].metrics_port)])
                with self.player(balancer.port, nodes[1].folder) as await_turn:
                    balancer.targets = [(node.port, node.metrics_port) for node in nodes]
                    killed_at = time.monotonic()
                    nodes[victim].process.kill()
                    next(await_turn)
                    columns[title] = Column({f"a lease of {self.lease} s": Figure("s", time.monotonic() - killed_at)})
        return columns

    @contextmanager
    def player(self, port: int, home: Path) -> Iterator[Iterator[str]]:
        """Makes one move against a bot, and gives the lines that ask for further ones."""
        command = [str(self.binaries / "ggz"), "play", "tictactoe", "--bot", "--server", f"127.0.0.1:{port}"]
        pipe, environment = subprocess.PIPE, {"HOME": str(home)}
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, text=True, env=environment) as process:
            assert process.stdin and process.stdout
            watchdog = threading.Timer(GIVE_UP_AFTER, process.kill)
            watchdog.start()
            turns = (line for line in process.stdout if line.startswith("Your move"))
            try:
                next(turns)
                print(5, file=process.stdin, flush=True)
                next(turns)
                yield turns
            except StopIteration:
                raise BenchError("ggz has not found its game") from None
            finally:
                watchdog.cancel()
                process.kill()

    def single_servers(self, builds: dict[str, Path]) -> dict[str, Column]:
        runs: dict[str, list[dict[str, Figure]]] = {name: [] for name in builds}
        with ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ggz-bench-")))
            servers = {}
            for name, binaries in builds.items():
                servers[name] = stack.enter_context(closing(Node(binaries, folder / name, "", "", NO_LIMITS)))
                servers[name].wait_until_serving()
            for _ in range(3 * ROUNDS):
                for name, server in servers.items():
                    runs[name].append(self.play(server, self.matches // ROUNDS, "--pid", server.process.pid))
        return {name: Column({row: middle([run[row] for run in each]) for row in each[0]}) for name, each in runs.items()}


def middle(figures: list[Figure]) -> Figure:
    return sorted(figures, key=lambda figure: figure.value)[len(figures) // 2]


def time_bare_writes(postgres: Postgres, count: int) -> Figure:
    with tempfile.TemporaryDirectory(prefix="ggz-bench-") as folder:
        Path(folder, "write.sql").write_text(FENCED_WRITE)
        prepare = ["psql", "-Xq", "-c", f"DROP TABLE IF EXISTS bare; {FENCED_TABLE}"]
        measure = ["pgbench", "--no-vacuum", "--protocol=prepared", "--log", "--file=write.sql", f"-t{count}"]
        for program, *arguments in (prepare, measure):
            command = [str(postgres.programs / program), *arguments, *postgres.address, "postgres"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
        lines = next(Path(folder).glob("pgbench_log.*")).read_text().splitlines()
    times = [int(line.split()[2]) for line in lines]
    return Figure("us", statistics.median(times), statistics.quantiles(times, n=100)[-1])


def cpu_seconds(pid: int) -> float:
    """Of a process and its children, living or reaped."""
    ticks = 0
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if pid in (int(entry.name), parent_of(int(entry.name))):
                ticks += sum(map(int, (entry / "stat").read_text().rpartition(")")[2].split()[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")
