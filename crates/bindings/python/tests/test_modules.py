"""The installed wheel, with each test at the other end of real sockets. A program can connect once to each."""

import os
import socket
import unittest

import ggzdmod
import ggzmod
from ggzwire import DecodeError, Framing, Inbox, Place, Seat, SeatType, Writer


def start_game():
    ours, theirs = socket.socketpair()
    theirs.set_inheritable(True)
    os.environ.update(GGZMODE="true", GGZSOCKET=str(theirs.detach()))
    return ours


def bare(*values):
    writer = Writer()
    for value in values:
        (writer.string if isinstance(value, str) else writer.int)(value)
    return writer.framed(Framing.EASYSOCK)


def pass_channel(control):
    ours, theirs = socket.socketpair()
    with theirs:
        socket.send_fds(control, [b"\0"], [theirs.fileno()])
    return ours


def recording(base):
    """A game that notes each callback with its arguments."""

    def recorder(name):
        return lambda self, _, *arguments: self.heard.append((name, *arguments))

    members = {name: recorder(name) for name in vars(base) if name.startswith("on_")}
    return type("Recording", (base,), {**members, "heard": [], "decode": lambda _, reader: reader.int()})()


class Wire(unittest.TestCase):
    def test_a_message_is_taken_only_when_it_is_whole(self):
        message = Writer().char(-1).bool(True).int(258).string("é")
        self.assertEqual(message.framed(Framing.DIO), b"\0\x0f\xff\1\0\0\1\2\0\0\0\3\xc3\xa9\0")
        for framing in Framing:
            inbox, taken = Inbox(framing), []
            for byte in message.framed(framing) * 2:
                inbox.push(bytes([byte]))
                taken += inbox.take(lambda reader: (reader.char(), reader.bool(), reader.int(), reader.string()))
            self.assertEqual(taken, [(-1, True, 258, "é")] * 2)

    def test_garbage_is_an_error_and_spoils_no_later_message(self):
        good = Writer().string("a")
        cases = [
            (Framing.DIO, b"\0\1", "length 1"),
            (Framing.DIO, b"\0\3\0", "cut short"),
            (Framing.EASYSOCK, b"\xff\xff\xff\xff", "length of -1"),
            (Framing.EASYSOCK, b"\0\1\0\0", "65536 bytes"),
        ]
        for framing, garbage, cause in cases:
            inbox = Inbox(framing)
            inbox.push(garbage + good.framed(framing))
            self.assertRaisesRegex(DecodeError, cause, inbox.take, lambda reader: reader.string())
            self.assertEqual(inbox.take(lambda reader: reader.string()), ["a"])

    def test_what_does_not_fit_is_refused(self):
        self.assertRaises(OverflowError, Writer().char, 128)
        self.assertRaises(OverflowError, Writer().bytes(bytes(65534)).framed, Framing.DIO)


class Tables(unittest.TestCase):
    def assert_heard(self, game, *calls):
        self.assertEqual(game.heard, list(calls))
        game.heard.clear()

    def test_a_server(self):
        ggzd, game = start_game(), recording(ggzdmod.Game)
        server = ggzdmod.Server(game)
        table = server.table
        ggzd.sendall(bare(0, "g", "s", 2, 0, 1, 2, "", 1, 0, 3, "ann"))
        ann = pass_channel(ggzd)
        server.dispatch(None), server.dispatch(None)
        self.assert_heard(game, ("on_state", ggzdmod.State.CREATED), ("on_join", 0, Seat(SeatType.OPEN, "")))
        self.assertEqual((table.seats[1], table.saved_game, table.is_full), (Seat(SeatType.BOT, "AI"), "s", True))

        table.log("%s")
        table.report([ggzdmod.Outcome.LOSS, ggzdmod.Outcome.WIN], scores=[5, 6])
        self.assertRaises(ValueError, table.report, [ggzdmod.Outcome.WIN])
        self.assertEqual(ggzd.recv(999), bare(1) + b"\1" + bare(0, "%s", 6, 2, "ann", 3, 0, 1, 5, "AI", 2, 1, 0, 6))

        # She stands up with half a message sent.
        ann.sendall(b"\0\2\0\6\0\0")
        server.dispatch(None)
        self.assertEqual(game.heard.pop()[:2], ("on_garbled", Place(0)))
        ggzd.sendall(bare(3, 0, 0, 1, 1))
        server.dispatch(None)
        ann.sendall(b"\0\7")
        table.set_timer("soon", 0), table.set_timer("late", 1e9)
        server.dispatch(None)
        self.assert_heard(
            game,
            ("on_seat", 0, Seat(SeatType.PLAYER, "ann")),
            ("on_spectator", 1, ""),
            ("on_spectator_data", 1, 7),
            ("on_timer", "soon"),
        )
        table.send(1, Writer().char(1)), table.send(Place(1, True), Writer().char(2))
        self.assertEqual((table.spectators, ann.recv(99)), ({1: "ann"}, b"\0\3\2"))

        # She stops reading, which stalls nobody, and she is cut off.
        for _ in range(40):
            table.broadcast(Writer().bytes(bytes(60000)))
        self.assertLess(len(ann.makefile("rb").read()), 1 << 20)

        game.on_spectator = lambda *_: 1 / 0
        ggzd.sendall(bare(2, 1, ""))
        self.assertRaises(ZeroDivisionError, server.dispatch, None)
        ggzd.close(), ann.close()
        server.run()
        self.assert_heard(game, ("on_error", "ggzd has closed the table"), ("on_state", ggzdmod.State.WAITING))

    def test_a_client(self):
        core, game = start_game(), recording(ggzmod.Game)
        session = ggzmod.Session(game)
        client = session.client
        self.assertRaises(ConnectionError, client.send, Writer())
        core.sendall(bare(3, "ann", 0, -1, 0, 2))
        server = pass_channel(core)
        session.dispatch(None)
        self.assert_heard(game, ("on_state", ggzmod.State.CREATED), ("on_state", ggzmod.State.CONNECTED), ("on_server",))
        self.assertEqual((client.name, client.place), ("ann", None))

        server.sendall(Writer().int(5).bytes(bytes(9000)).framed(Framing.DIO))
        core.sendall(bare(3, "ann", 0, 0, 4, 0, 3, "ann", 7, 1, 0, 1, 0, 1, 2, 3, 4, 5, 6, 7, 5, 0, "cy", 6, "cy", "hi"))
        core.sendall(bare(8, 1, 0, "Ann", "", "", 9, 2, "ann", 1, 9, "cy", 2, 8))
        session.dispatch(None)
        self.assert_heard(
            game,
            ("on_message", 5),
            ("on_player",),
            ("on_seat", 0, Seat(SeatType.NONE, "")),
            ("on_stats",),
            ("on_spectator", 0, ""),
            ("on_chat", "cy", "hi"),
            ("on_info", [ggzmod.PlayerInfo(0, "Ann", "", "")]),
            ("on_rankings", [ggzmod.Ranking("ann", 1, 9), ggzmod.Ranking("cy", 2, 8)]),
        )
        self.assertEqual(client.stats(client.place), ggzmod.Stats(ggzmod.Record(1, 2, 3, 4), None, 6, None))
        self.assertEqual((client.seats, client.spectators), ([Seat(SeatType.PLAYER, "ann")], {0: "cy"}))

        game.on_chat = lambda *_: 1 / 0
        core.sendall(bare(6, "cy", "hi", 5, 0, ""))
        self.assertRaises(ZeroDivisionError, session.dispatch, None)
        self.assert_heard(game, ("on_spectator", 0, "cy"))

        core.recv(99)
        client.chat("yes"), client.request_sit(), client.send(Writer().char(1))
        self.assertEqual((core.recv(99), server.recv(99)), (bare(6, "yes", 2, -1), b"\0\3\1"))
        server.close(), core.close()
        self.assertEqual(session.dispatch(None), ggzmod.State.DONE)
        self.assertEqual([call[0] for call in game.heard], ["on_server_closed", "on_error", "on_state"])
