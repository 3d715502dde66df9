"""The game's server, which ggzd starts for each table."""

import ggzdmod
from ggzdmod import Outcome, Reader, Seat, SeatType, State, Table, Writer
from protocol import GAME_OVER, MOST_TAKEN, POSITION, STICKS


class Nim(ggzdmod.Game[int]):
    def __init__(self) -> None:
        self.sticks, self.turn = STICKS, 0

    def decode(self, reader: Reader) -> int:
        return reader.int()

    def on_seat(self, table: Table, seat: int, old: Seat) -> None:
        if table.set_state(State.PLAYING if table.is_full else State.WAITING):
            self.go_on(table)

    on_join = on_leave = on_seat

    def on_player_data(self, table: Table, seat: int, request: int) -> None:
        if table.state != State.PLAYING or seat != self.turn:
            return
        if 1 <= request <= min(MOST_TAKEN, self.sticks):
            self.take(request)
            self.go_on(table)
        else:
            self.show_position(table, seat)

    def take(self, count: int) -> None:
        self.sticks -= count
        self.turn = 1 - self.turn

    def go_on(self, table: Table) -> None:
        """Lets the bots move, and then tells everyone how things stand."""
        while table.state == State.PLAYING and self.sticks > 0 and table.seats[self.turn].type == SeatType.BOT:
            self.take(self.sticks % (MOST_TAKEN + 1) or 1)
        if self.sticks == 0:
            self.finish(table, winner=1 - self.turn)
            return
        for seat in range(2):
            self.show_position(table, seat)

    def show_position(self, table: Table, seat: int) -> None:
        is_to_move = table.state == State.PLAYING and seat == self.turn
        table.send(seat, Writer().char(POSITION).int(self.sticks).bool(is_to_move))

    def finish(self, table: Table, winner: int) -> None:
        table.report([Outcome.WIN if seat == winner else Outcome.LOSS for seat in range(2)])
        table.broadcast(Writer().char(GAME_OVER).string(table.seats[winner].name))
        table.set_state(State.DONE)


ggzdmod.run(Nim())
