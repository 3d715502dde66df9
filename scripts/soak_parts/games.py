"""The rules and wire protocols of the two games that are played."""

from __future__ import annotations

import random
import struct
from typing import NamedTuple

from .faults import require


class Notice(NamedTuple):
    """A message of either game, by the opcode that they share."""

    opcode: int
    value: int = 0
    column: int = 0
    cells: bytes = b""


SEAT, PLAYERS, MOVE, OVER, TURN, VERDICT, SYNC, OPTIONS, CHOOSE = range(9)
DRAW = 2


class Game:
    """A match whose moves are drawn beforehand, so that their number stands for the board."""

    room: str
    width: int
    height: int
    cell_codes: tuple[int, int, int]

    def __init__(self, dice: random.Random) -> None:
        self.moves: list[int] = []
        self.owners: list[dict[tuple[int, int], int]] = [{}]
        self.winner = DRAW
        while self.winner == DRAW and len(self.moves) < self.width * self.height:
            seat, owners = len(self.moves) % 2, self.owners[-1]
            move, cell = dice.choice(self.choices(owners))
            self.moves.append(move)
            self.owners.append({**owners, cell: seat})
            if self.has_line(seat):
                self.winner = seat

    def has_line(self, seat: int) -> bool:
        owners = self.owners[-1]
        return any(
            all(owners.get((x + n * dx, y + n * dy)) == seat for n in range(3))
            for x, y in owners
            for dx, dy in ((1, 0), (0, 1), (1, 1), (1, -1))
        )

    def cells(self, count: int) -> bytes:
        return bytes(
            self.cell_codes[self.owners[count].get((x, y), 2)]
            for x in range(self.width)
            for y in range(self.height)
        )

    def outcome(self, seat: int) -> str:
        return {seat: "win", DRAW: "tie"}.get(self.winner, "loss")

    def choices(
        self, owners: dict[tuple[int, int], int]
    ) -> list[tuple[int, tuple[int, int]]]:
        raise NotImplementedError

    def encode_move(self, move: int) -> bytes:
        raise NotImplementedError

    def decode(self, data: bytes) -> tuple[Notice, int]:
        """The first message and its length. Raises struct.error if it is not all there."""
        raise NotImplementedError


class TicTacToe(Game):
    room, width, height, cell_codes = "Tic-Tac-Toe", 3, 3, (0, 1, 255)

    def choices(
        self, owners: dict[tuple[int, int], int]
    ) -> list[tuple[int, tuple[int, int]]]:
        return [(n, divmod(n, 3)) for n in range(9) if divmod(n, 3) not in owners]

    def encode_move(self, move: int) -> bytes:
        return struct.pack(">Hii", 10, 0, move)

    def decode(self, data: bytes) -> tuple[Notice, int]:
        length, opcode = struct.unpack_from(">Hi", data)
        (body,) = struct.unpack_from(f"{length - 6}s", data, 6)
        if opcode in (OVER, VERDICT):
            return Notice(opcode, *struct.unpack("b", body)), length
        if opcode == MOVE:
            return Notice(opcode, *struct.unpack(">4xi", body)), length
        return Notice(opcode, cells=body[1:]), length


class ConnectX(Game):
    room, width, height, cell_codes = "ConnectX", 4, 4, (3, 2, 1)
    CHOICE = struct.pack(">i3b", 2, height, width, 3)
    OFF_BOARD = 1000

    def choices(
        self, owners: dict[tuple[int, int], int]
    ) -> list[tuple[int, tuple[int, int]]]:
        tops = ((x, sum(column == x for column, _ in owners)) for x in range(4))
        return [(x, (x, y)) for x, y in tops if y < self.height]

    def encode_move(self, move: int) -> bytes:
        return struct.pack(">ii", 0, move)

    def decode(self, data: bytes) -> tuple[Notice, int]:
        (opcode,) = struct.unpack_from(">i", data)
        if opcode == PLAYERS:
            # No seat is ever open, so each has a type and a name.
            end = 4
            for _ in range(2):
                end += 8 + struct.unpack_from(">4xi", data, end)[0]
            struct.unpack_from(f"{end}x", data)
            return Notice(opcode), end
        if opcode == SYNC:
            return Notice(opcode, cells=struct.unpack_from("8x16s", data)[0]), 24
        layouts = {SEAT: "i", MOVE: "i", OVER: "b", TURN: "", VERDICT: "bi"}
        layouts |= {OPTIONS: "3x", CHOOSE: "6x"}
        require(opcode in layouts, f"the channel is garbled: {data!r}")
        layout = struct.Struct(">i" + layouts[opcode])
        return Notice(*layout.unpack_from(data)), layout.size
