"""One player: an account, a lobby connection, and a game client that checks what it is told."""

from __future__ import annotations

import socket
import struct
import time
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .faults import PATIENCE, Cut, Fault, receive, require, send
from .games import (
    CHOOSE,
    MOVE,
    OVER,
    SYNC,
    TURN,
    VERDICT,
    ConnectX,
    Game,
    Notice,
)
from .lobby import Lobby
from .server import UnderTest, outcomes


@dataclass
class Progress:
    """How many of a match's moves have been sent, and how many anyone has been told of."""

    sent: int = 0
    acknowledged: int = 0


class Channel:
    """A game client. It moves only when it is asked to, and checks all that it is told."""

    def __init__(self, connection: socket.socket, seat: int, match: Match) -> None:
        self.socket, self.seat, (self.game, self.progress) = connection, seat, match
        self.data = b""
        self.seen = 0
        self.promised = self.progress.acknowledged
        self.attempts = 0
        self.awaits_verdict = False
        self.is_over = False

    def pump(self) -> bool:
        """Says whether it has moved."""
        attempts = self.attempts
        self.data += receive(self.socket)
        while not self.is_over:
            try:
                notice, length = self.game.decode(self.data)
            except struct.error:
                break
            self.data = self.data[length:]
            self.hear(notice)
        return self.attempts > attempts

    def hear(self, notice: Notice) -> None:
        game = self.game
        if notice.opcode == SYNC:
            counts = range(self.progress.sent + 1)
            count = next((n for n in counts if game.cells(n) == notice.cells), None)
            require(count is not None, f"nobody played the board {notice.cells!r}")
            self.see(count or 0)
            # Whoever comes back to a game that has ended is shown only its board.
            self.is_over = self.seen == len(game.moves)
        elif notice.opcode == MOVE:
            wanted = game.moves[self.seen : self.seen + 1]
            require([notice.value] == wanted, f"told of {notice.value}, not {wanted}")
            self.see(self.seen + 1)
        elif notice.opcode == VERDICT:
            is_probe = notice.column >= ConnectX.OFF_BOARD
            if not is_probe or notice.column == ConnectX.OFF_BOARD + self.attempts:
                self.awaits_verdict = False
            self.see(self.seen + (notice.value == 0))
        elif notice.opcode == TURN:
            self.see(self.seen)
            require(
                self.seen % 2 == self.seat, "a move is lost: the turn has gone back"
            )
            self.move()
        elif notice.opcode == OVER:
            is_right = (self.seen, notice.value) == (len(game.moves), game.winner)
            require(is_right, f"{notice.value} wins after {self.seen} moves")
            self.is_over = True
        elif notice.opcode == CHOOSE:
            send(self.socket, ConnectX.CHOICE)

    def see(self, count: int) -> None:
        require(count >= self.promised, f"{count} of {self.promised} moves are left")
        self.seen = self.promised = count
        self.progress.acknowledged = max(self.progress.acknowledged, count)

    def move(self) -> None:
        if self.awaits_verdict and isinstance(self.game, ConnectX):
            # The last move may yet be read, and a column can be played twice. A move off the board
            # is answered only after it, and brings the question again.
            move = ConnectX.OFF_BOARD + self.attempts
        else:
            move = self.game.moves[self.seen]
            self.attempts += 1
            self.awaits_verdict = True
            self.progress.sent = max(self.progress.sent, self.seen + 1)
        send(self.socket, self.game.encode_move(move))


class Match(NamedTuple):
    game: Game
    progress: Progress


class Player:
    """An account, and its connections."""

    def __init__(self, server: UnderTest, name: str) -> None:
        self.server, self.name = server, name
        self.is_registered = False
        self.outcomes: list[str] = []
        self.token, self.token_life = "", -1
        self.lobby: Lobby | None = None
        self.room: Element | None = None
        self.channel: Channel | None = None
        self.forgotten: list[socket.socket] = []

    def in_room(self, name: str) -> Lobby:
        lobby = self.lobby or self.log_in()
        if self.room is None or self.room.get("NAME") != name:
            self.room = lobby.enter(name)
        return lobby

    def log_in(self) -> Lobby:
        lobby = self.lobby = Lobby(self.server)
        code = lobby.login("resume", self.name, self.token) if self.token else ""
        # A cluster's lobby may have outlasted what has cut the connection, or not.
        if code != "ok" and self.token_life != lobby.life:
            self.close_forgotten()
            code = self.log_in_with_password(lobby)
        require(code == "ok", f"{self.name} cannot log in: {code}")
        self.is_registered = True
        self.token = lobby.ask("<RESUMETOKEN/>", "RESUMETOKEN").attrib["VALUE"]
        self.token_life = lobby.life
        self.close_forgotten()
        return lobby

    def log_in_with_password(self, lobby: Lobby) -> str:
        code = "" if self.is_registered else lobby.login("first", self.name, "secret")
        # A registration that was not acknowledged may have been stored all the same, and the end of
        # a connection that had got no token may still be on its way to the lobby.
        deadline = time.monotonic() + PATIENCE
        while code in ("", "username already taken", "already logged in") and time.monotonic() < deadline:
            time.sleep(0.01 if code else 0)
            code = lobby.login("normal", self.name, "secret")
        return code

    def close_forgotten(self) -> None:
        while self.forgotten:
            self.forgotten.pop().close()

    def own_table(self, lobby: Lobby) -> str | None:
        own = [table for table in lobby.listing("table") if self.name in (seat.text for seat in table)]
        return own[0].attrib["ID"] if own else None

    def join(self, lobby: Lobby, table: str, seat: int, match: Match) -> bool:
        self.open_channel(seat, match)
        if lobby.code(f"<JOIN TABLE='{table}'/>", "join") != "ok":
            self.close_channel()
        return self.channel is not None

    def leave(self) -> bool:
        """Says whether the lobby has heard of it."""
        self.close_channel()
        if not self.lobby:
            return False
        try:
            self.lobby.ask("<LEAVE/><PING/>", "PONG")
        except Cut:
            self.drop()
        return self.lobby is not None

    def give_up_held_seat(self, seat: int, match: Match) -> None:
        """A table of a cluster can outlast the node of one who was about to leave it."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            try:
                lobby = self.in_room(match.game.room)
                table = self.own_table(lobby)
                if table is None:
                    return
                self.join(lobby, table, seat, match)
                self.leave()
            except Cut:
                self.drop()
        raise Fault(f"{self.name} cannot give up a seat")

    def open_channel(self, seat: int, match: Match) -> None:
        self.close_channel()
        connection, _ = self.server.connect()
        self.channel = Channel(connection, seat, match)
        claim = f"<SESSION><CHANNEL ID='{self.name}'/></SESSION>"
        send(connection, claim.encode())
        answer = b""
        while not answer.endswith(b"</SESSION>\n"):
            answer += receive(connection)

    def close_channel(self) -> None:
        if self.channel:
            self.channel.socket.close()
        self.channel = None

    def drop(self, silently: bool = False) -> None:
        """Silently, as when a network goes, or else as when a client is killed."""
        self.forgotten += [end.socket for end in (self.lobby, self.channel) if end]
        self.lobby = self.channel = self.room = None
        if not silently:
            self.close_forgotten()

    def check_results(self) -> str | None:
        stored = outcomes(self.server, self.name)
        if stored == self.outcomes:
            return None
        fault = f"{self.name} has the results {stored}, not {self.outcomes}"
        require(stored == self.outcomes[:-1], fault)
        return fault
