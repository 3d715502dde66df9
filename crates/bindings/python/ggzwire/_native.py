"""Calling the C libraries, which lie beside this file."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

#: A function's result and its arguments, as types of ctypes.
Signature = tuple[Any, Sequence[Any]]

_Handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)
_GAME = 1


def text_of(pointer: bytes | None) -> str:
    return (pointer or b"").decode(errors="replace")


def int_at(address: int) -> int:
    return ctypes.c_int.from_address(address).value


class Native:
    """One object of a C library, whose functions take it first."""

    def __init__(self, file: str, prefix: str, signatures: Mapping[str, Signature]) -> None:
        self._library, self._prefix = ctypes.CDLL(str(Path(__file__).with_name(file))), prefix
        for name, (result, arguments) in signatures.items():
            self._declare(name, result, [ctypes.c_void_p, *arguments])
        self._declare("set_handler", None, [ctypes.c_void_p, ctypes.c_int, _Handler])
        self._object = self._declare("new", ctypes.c_void_p, [ctypes.c_int])(_GAME)
        self._handler: object = None
        self._raised: BaseException | None = None

    def call(self, name: str, *arguments: object) -> Any:
        """Raises what a handler has raised meanwhile, which cannot pass through C."""
        result = getattr(self._library, f"{self._prefix}_{name}")(self._object, *arguments)
        raised, self._raised = self._raised, None
        if raised:
            raise raised
        return result

    def listen(self, events: Sequence[int], on_event: Callable[[int, int], None]) -> None:
        """`on_event` gets each event's number, and the address of its data."""

        def handle(_: int, event: int, data: int) -> None:
            # The events after an exception are not lost to a game that catches it, and the first is the one raised.
            earlier, self._raised = self._raised, None
            try:
                on_event(event, data)
            except BaseException as error:  # noqa: BLE001
                earlier = earlier or error
            self._raised = earlier

        # C has only its address.
        self._handler = _Handler(handle)
        for event in events:
            self.call("set_handler", event, self._handler)

    def _declare(self, name: str, result: Any, arguments: list[Any]) -> Any:
        function = getattr(self._library, f"{self._prefix}_{name}")
        function.restype, function.argtypes = result, arguments
        return function
