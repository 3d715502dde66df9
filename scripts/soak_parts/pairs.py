"""Two players who play match after match, and the accidents that they bring about."""

from __future__ import annotations

import random
import select
import threading
import time
from collections import Counter

from .faults import PATIENCE, Cut, Fault, eventually, require
from .games import (
    ConnectX,
    TicTacToe,
)
from .lobby import Lobby
from .players import Match, Player, Progress
from .server import SLEEP_AFTER_MS, UnderTest, outcomes

GAMES_PER_ACCOUNT = 20
# ggzd gives a table up at its third crash in a minute.
KILLS_PER_TABLE = 2
GAMES_PER_SERVER_KILL = 25
# The last server lives long enough for a leak to show.
SERVER_KILLS_UNTIL = 0.75


class Run:
    """What the pairs share."""

    def __init__(self, server: UnderTest, games: int, seconds: float) -> None:
        self.server, self.games, self.seconds = server, games, seconds
        self.started_at = time.monotonic()
        self.lock = threading.Lock()
        self.counts: Counter[str] = Counter()
        self.players: list[Player] = []
        self.is_over = False
        self.is_suffering = False

    def count(self, what: str) -> None:
        with self.lock:
            self.counts[what] += 1

    def part_done(self) -> float:
        elapsed = time.monotonic() - self.started_at
        return max(self.counts["games"] / self.games, elapsed / self.seconds)

    def take_game(self) -> bool:
        with self.lock:
            goes_on = self.part_done() < 1 and not self.is_over
            self.counts["games"] += goes_on
            return goes_on

    def take_server_kill(self) -> bool:
        with self.lock:
            due = self.counts["games"] // GAMES_PER_SERVER_KILL
            is_due = due > self.counts["servers"]
            is_due &= self.part_done() < SERVER_KILLS_UNTIL and not self.is_suffering
            self.is_suffering |= is_due
            self.counts["servers"] += is_due
            return is_due


class Pair:
    """Two players, who play one match after another and bring about its accidents."""

    def __init__(self, run: Run, number: int, seed: int) -> None:
        self.run, self.server, self.number = run, run.server, number
        self.scripts = random.Random(f"{seed} {number} moves")
        self.dice = random.Random(f"{seed} {number} accidents")
        self.players: list[Player] = []
        self.kills = 0

    def play_all(self) -> None:
        played = 0
        while self.run.take_game():
            if played % GAMES_PER_ACCOUNT == 0:
                self.log_out()
                names = [f"p{self.number}{side}{played}" for side in "xo"]
                self.players = [Player(self.server, name) for name in names]
                self.run.players += self.players
            rules = ConnectX if self.scripts.random() < 0.25 else TicTacToe
            try:
                self.play(Match(rules(self.scripts), Progress()))
            except Fault as fault:
                raise Fault(f"{self.players[0].name}, {rules.room}: {fault}") from fault
            played += 1
        self.log_out()

    def log_out(self) -> None:
        for player in self.players:
            if player.lobby:
                player.lobby.log_out()

    def play(self, match: Match) -> None:
        self.kills = 0
        while True:
            try:
                if not self.sit_down_unless_upset(match) or self.exchange():
                    break
            except Cut:
                if not self.drop_the_cut_off():
                    # ConnectX closes its table at the end, on whoever has just come back too.
                    require(self.has_result(), "a player has been cut off")
                    break
        for seat, player in enumerate(self.players):
            player.outcomes.append(match.game.outcome(seat))
        require(match.progress.sent == len(match.game.moves), "it has ended early")
        # Nobody stays to help: a result that has been shown must count without them.
        have_left = [player.leave() for player in self.players]
        for player in self.players:
            eventually(player.check_results)
        for seat, player in enumerate(self.players):
            if not have_left[seat]:
                player.give_up_held_seat(seat, match)

    def drop_the_cut_off(self) -> bool:
        life = self.server.life
        cut_off = [p for p in self.players if p.lobby and p.lobby.life != life]
        for player in cut_off:
            player.drop()
        return bool(cut_off)

    def has_result(self) -> bool:
        host = self.players[0]
        return len(outcomes(self.server, host.name)) > len(host.outcomes)

    def sit_down_unless_upset(self, match: Match) -> bool:
        """A cluster may refuse a request in mid-disaster. What is truly lost is missed again afterwards."""
        try:
            return self.sit_down(match)
        except Fault:
            if any(p.lobby and p.lobby.life != self.server.life for p in self.players):
                raise Cut from None
            raise

    def sit_down(self, match: Match) -> bool:
        """Seats whoever has no channel. Says whether the match still has a table."""
        deadline = time.monotonic() + PATIENCE
        lobbies = [player.in_room(match.game.room) for player in self.players]
        # One may have come back to a new server while the other has yet to miss the old.
        if lobbies[0].life != lobbies[1].life:
            raise Cut
        while unseated := [n for n, p in enumerate(self.players) if not p.channel]:
            require(time.monotonic() < deadline, "there is no seat to be had")
            seat = unseated[0]
            player, lobby = self.players[seat], lobbies[seat]
            if table := player.own_table(lobby):
                if player.join(lobby, table, seat, match) and self.dice.random() < 0.05:
                    self.kill_game()
            elif self.server.query(
                "SELECT 1 FROM saved_seats WHERE name = ?", player.name
            ):
                # A restored table is listed once its game is ready.
                time.sleep(0.01)
            elif self.has_result():
                return False
            else:
                require(seat == 0, "the table has gone")
                self.launch(lobby, match)
        return True

    def launch(self, lobby: Lobby, match: Match) -> None:
        lost = match.progress.acknowledged
        require(lost == 0, f"the table has gone, with {lost} acknowledged moves")
        host = self.players[0]
        assert host.room is not None
        seats = "".join(
            f"<SEAT NUM='{seat}' TYPE='reserved'>{player.name}</SEAT>"
            for seat, player in enumerate(self.players)
        )
        table = f"<TABLE GAME='{host.room.attrib['GAME']}' SEATS='2'>{seats}</TABLE>"
        host.open_channel(0, match)
        code = lobby.code(f"<LAUNCH>{table}</LAUNCH>", "launch")
        require(code == "ok", f"cannot launch: {code}")

    def exchange(self) -> bool:
        """Plays until the end or a dropped client, and says whether it was the end."""
        lobbies = [player.lobby for player in self.players if player.lobby]
        channels = [player.channel for player in self.players if player.channel]
        deadline = time.monotonic() + PATIENCE
        while playing := [channel for channel in channels if not channel.is_over]:
            sockets = [end.socket for end in lobbies] + [end.socket for end in playing]
            readable, _, _ = select.select(sockets, [], [], 1)
            require(time.monotonic() < deadline, "the game does not go on")
            for channel in playing:
                if channel.socket in readable and channel.pump():
                    deadline = time.monotonic() + PATIENCE
                    if self.have_accident():
                        return False
            for lobby in lobbies:
                if lobby.socket in readable:
                    lobby.pump()
        return True

    def have_accident(self) -> bool:
        """Strikes, or not, while a move is on its way. Says whether it has dropped a client."""
        if self.dice.random() < 0.3:
            time.sleep(self.dice.random() * SLEEP_AFTER_MS * 3 / 1000)
        luck = self.dice.random()
        game = self.dice.choice(["TicTacToe", "ConnectX"])
        if luck > 0.99 and self.server.kill_parent_of(game):
            self.run.count("parents")
        if luck < 0.2:
            time.sleep(self.dice.choice([0, 0.0002, 0.002]) * self.dice.random())
        if luck < 0.1:
            self.kill_game()
        # In between, both the game and a client go.
        if 0.09 < luck < 0.15:
            self.dice.choice(self.players).drop(silently=self.dice.random() < 0.5)
            self.run.count("clients")
            return True
        if 0.15 < luck < 0.2 and self.run.take_server_kill():
            self.server.suffer()
            self.run.is_suffering = False
        return False

    def kill_game(self) -> None:
        name = self.players[0].name
        if self.kills < KILLS_PER_TABLE and self.server.kill_game_of(name):
            self.kills += 1
            self.run.count("processes")
