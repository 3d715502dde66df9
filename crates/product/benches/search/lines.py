"""Tic-Tac-Toe and Connect Four, written plainly, for the search's benchmark."""

from typing import ClassVar

import ggz

# The width, the height, the length of a line, and whether pieces fall.
SHAPES = {"tictactoe": (3, 3, 3, False), "connect_four": (7, 6, 4, True)}


class Lines:
    options: ClassVar = {"game": list(SHAPES)}

    def setup(self, seats: int, options: ggz.Options, ctx: ggz.Context) -> None:
        self.width, self.height, self.length, self.falls = SHAPES[options.game]
        self.cells: list[int | None] = [None] * (self.width * self.height)
        self.count = 0
        self.winner: int | None = None

    def moves(self, seat: int) -> list[int]:
        if seat != self.count % 2:
            return []
        open_to_play = self.width if self.falls else len(self.cells)
        return [cell for cell in range(open_to_play) if self.cells[cell] is None]

    def play(self, seat: int, cell: int, ctx: ggz.Context) -> None:
        if self.falls:
            column = range(cell, len(self.cells), self.width)
            cell = max(each for each in column if self.cells[each] is None)
        self.cells[cell] = seat
        self.count += 1
        for right, down in [(1, 0), (0, 1), (1, 1), (1, -1)]:
            line = self.run(cell, right, down) + 1 + self.run(cell, -right, -down)
            if line >= self.length:
                self.winner = seat

    def run(self, cell: int, right: int, down: int) -> int:
        """How many of the same seat's pieces follow a cell."""
        y, x = divmod(cell, self.width)
        count = 0
        while True:
            x, y = x + right, y + down
            is_inside = 0 <= x < self.width and 0 <= y < self.height
            if not is_inside or self.cells[y * self.width + x] != self.cells[cell]:
                return count
            count += 1

    def view(self, seat: int | None) -> list[int | None]:
        return self.cells

    def result(self) -> list[int] | None:
        if self.winner is None and self.count < len(self.cells):
            return None
        return [int(seat == self.winner) for seat in range(2)]


ggz.run(Lines)
