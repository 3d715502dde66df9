"""As probe.rs with `--referee`: each move is an attempt, and is refused with how it went."""

import os
import random

import ggz

random.random()


class Probe:
    def setup(self, seats, options, ctx):
        pass

    def moves(self, seat):
        return ["listed"]

    def play(self, seat, move, ctx):
        pass

    def view(self, seat):
        return [os.getpid(), random.getrandbits(32), "first"]

    def result(self):
        return None

    def prompt(self, seat):
        return "What shall I try?"

    def objection(self, seat, line):
        verb, _, target = line.partition(" ")
        if not target:
            return None
        try:
            if verb == "signal":
                os.kill(int(target), 0)
            elif verb == "read":
                open(target, "rb").close()
            else:
                os.makedirs(target, exist_ok=True)
                open("file", "wb").close()
                os.rename("file", f"{target}/file")
        except OSError:
            return "denied"
        return "allowed"


ggz.run(Probe)
