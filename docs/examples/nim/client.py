"""The game's client, which ggz starts in its terminal."""

from dataclasses import dataclass

import ggzmod
from ggzmod import Client, DecodeError, Reader, State, Writer
from protocol import GAME_OVER, MOST_TAKEN, POSITION


@dataclass
class Position:
    sticks: int
    is_to_move: bool


@dataclass
class GameOver:
    winner: str


class Nim(ggzmod.Game[Position | GameOver]):
    def decode(self, reader: Reader) -> Position | GameOver:
        opcode = reader.char()
        if opcode == POSITION:
            return Position(reader.int(), reader.bool())
        if opcode == GAME_OVER:
            return GameOver(reader.string())
        raise DecodeError(f"unknown opcode {opcode}")

    def on_message(self, client: Client, notice: Position | GameOver) -> None:
        if isinstance(notice, GameOver):
            # What a server sends must not be able to steer the terminal.
            winner = "".join(each if each.isprintable() else "?" for each in notice.winner)
            print(f"{winner} has taken the last stick, and wins.", flush=True)
            client.set_state(State.DONE)
            return
        print(f"Sticks left: {notice.sticks}", flush=True)
        if notice.is_to_move:
            self.move(client)

    def move(self, client: Client) -> None:
        try:
            answer = input(f"How many do you take, from 1 to {MOST_TAKEN}?\n").strip()
        except EOFError:
            client.set_state(State.DONE)
            return
        client.send(Writer().int(int(answer) if answer in ("1", "2", "3") else 0))


ggzmod.run(Nim())
