"""A whole run, and the checks at its end that nothing is lost or left over."""

from __future__ import annotations

from collections import Counter
from concurrent.futures import ThreadPoolExecutor, as_completed

from .faults import eventually, require
from .games import (
    ConnectX,
    TicTacToe,
)
from .lobby import Lobby
from .pairs import Pair, Run
from .server import UnderTest

PAIRS = 8
COUNTERS = ("wins", "losses", "ties", "forfeits")


def check_records(run: Run) -> None:
    server = run.server
    accounts = {name for (name,) in server.query("SELECT name FROM accounts")}
    sums = "SELECT " + ", ".join(f"coalesce(sum({each}), 0)" for each in COUNTERS)
    for player in run.players:
        require(player.name in accounts, f"the account {player.name} is lost")
        eventually(player.check_results)
        (record,) = server.query(f"{sums} FROM standings WHERE name = ?", player.name)
        wanted = (*map(player.outcomes.count, ("win", "loss", "tie")), 0)
        require(record == wanted, f"{player.name} stands at {record}, not {wanted}")
    ((matches,),) = server.query("SELECT count(*) FROM matches")
    games = run.counts["games"]
    require(matches == games, f"{games} games have made {matches} results")


def left_over(what: str, found: object) -> str | None:
    return f"{what} left over: {found}" if found else None


def soak(server: UnderTest, games: int, seconds: float, seed: int) -> Run:
    def visit() -> Lobby:
        lobby = Lobby(server)
        require(lobby.login("guest", "visitor", "") == "ok", "a guest cannot log in")
        return lobby

    visit().log_out()
    all_servers = server.servers()

    def count_descriptors() -> Counter[str]:
        return sum((each.descriptors() for each in all_servers), Counter())

    def all_processes() -> set[int]:
        return {pid for each in all_servers for pid in each.processes()}

    descriptors, processes = count_descriptors(), len(all_processes())

    run = Run(server, games, seconds)
    with ThreadPoolExecutor(PAIRS) as pool:
        pairs = [pool.submit(Pair(run, n, seed).play_all) for n in range(PAIRS)]
        try:
            for pair in as_completed(pairs):
                pair.result()
        except BaseException:
            # The other pairs end as they find the server gone.
            run.is_over = True
            with server.lock:
                server.stop()
            raise

    check_records(run)
    visitor = visit()
    for rules in (TicTacToe, ConnectX):
        visitor.enter(rules.room)
        eventually(lambda: left_over("tables", len(visitor.listing("table"))))
    visitor.log_out()
    eventually(lambda: left_over("tables", server.query("SELECT * FROM saved_tables")))
    eventually(lambda: left_over("savegames", server.query("SELECT name FROM savegames")))
    # ggzd and its keeper have new numbers by now, and each game may have a parent.
    parents = sum(each.live_parents() for each in all_servers)
    processes += parents
    descriptors += Counter({"socket": parents, "anon_inode:[pidfd]": parents})
    eventually(lambda: left_over("processes", len(all_processes()) - processes))
    eventually(lambda: left_over("descriptors", count_descriptors() - descriptors))
    require(any(each.sleeps for each in all_servers), "no table has slept")
    server.stop()
    eventually(lambda: left_over("processes", all_processes()))
    return run
