"""As much of a core client as the soak needs."""

from __future__ import annotations

from collections import deque
from contextlib import closing, suppress
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from .faults import Cut, receive, require, send
from .server import UnderTest


class Lobby:
    """One connection that speaks the lobby protocol."""

    def __init__(self, server: UnderTest) -> None:
        self.socket, self.life = server.connect()
        self.parser: Any = XMLPullParser(["start", "end"])
        self.depth = 0
        self.inbox: deque[Element] = deque()
        self.write("<?xml version='1.0' encoding='UTF-8'?><SESSION>")

    def write(self, xml: str) -> None:
        send(self.socket, xml.encode())

    def pump(self) -> None:
        self.parser.feed(receive(self.socket))
        # A newer expat may sit on a message until more has come.
        if hasattr(self.parser, "flush"):
            self.parser.flush()
        for event, element in self.parser.read_events():
            self.depth += 1 if event == "start" else -1
            if event == "end" and self.depth == 1:
                if element.tag == "PING":
                    self.write("<PONG/>")
                elif element.tag != "UPDATE":
                    self.inbox.append(element)

    def ask(self, xml: str, tag: str, action: str | None = None) -> Element:
        self.write(xml)
        while True:
            while not self.inbox:
                self.pump()
            element = self.inbox.popleft()
            if element.tag == tag and element.get("ACTION") == action:
                return element

    def code(self, xml: str, action: str) -> str:
        return self.ask(xml, "RESULT", action).attrib["CODE"]

    def login(self, kind: str, name: str, password: str) -> str:
        fields = f"<NAME>{name}</NAME><PASSWORD>{password}</PASSWORD>"
        return self.code(f"<LOGIN TYPE='{kind}'>{fields}</LOGIN>", "login")

    def listing(self, kind: str) -> list[Element]:
        return list(self.ask(f"<LIST TYPE='{kind}'/>", "RESULT", "list")[0])

    def enter(self, name: str) -> Element:
        room = next(room for room in self.listing("room") if room.get("NAME") == name)
        code = self.code(f"<ENTER ROOM='{room.attrib['ID']}'/>", "enter")
        require(code == "ok", f"cannot enter {name}: {code}")
        return room

    def log_out(self) -> None:
        self.write("</SESSION>")
        with closing(self.socket), suppress(Cut):
            while True:
                receive(self.socket)
