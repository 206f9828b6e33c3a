"""Doing together what the requests of one turn of the event loop would each do alone.

A table hit is short, and runs through more code than the processor's caches hold. Repeating one part keeps it in them.
"""

import asyncio
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

T = TypeVar("T")

# Twice what a lookup takes in lockstep.
_LOOKUP_TURNS = 12


class Gathered(Generic[T]):
    """Items that are handled together, in the next turn."""

    def __init__(self, handle: Callable[[list[T]], None]) -> None:
        self._handle = handle
        self._items: list[T] = []

    def add(self, item: T) -> None:
        if not self._items:
            asyncio.get_running_loop().call_soon(self.flush)
        self._items.append(item)

    def flush(self) -> None:
        items, self._items = self._items, []
        if items:
            self._handle(items)


class Lockstep:
    """While requests arrive in crowds, all go through one stage before any starts the next."""

    def __init__(self) -> None:
        self._arrivals, self._is_crowded = Gathered(self._count), False

    async def join(self) -> None:
        self._arrivals.add(None)
        await self.wait()

    async def wait(self) -> None:
        if self._is_crowded:
            await asyncio.sleep(0)

    def _count(self, arrivals: list[None]) -> None:
        """A request cannot see those behind it, so it goes by the last turn that had any."""
        self._is_crowded = len(arrivals) > 1


class _Transport:
    """A transport whose writes wait for the next turn."""

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, self._writes = transport, Gathered(self._send)
        self.write = self._writes.add
        self.is_closing = transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def close(self) -> None:
        self._writes.flush()
        self._transport.close()

    def _send(self, pieces: list[bytes]) -> None:
        if not self.is_closing():
            self._transport.write(b"".join(pieces))


class Protocol(HttpToolsProtocol):
    """Uvicorn's, but it sends a response's head and body in one packet."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(cast(asyncio.Transport, _Transport(transport)))

    def eof_received(self) -> bool:  # type: ignore[override]
        """A client that sends no more counts as gone, but only after a lookup's answer has had time to reach it."""
        self._close_after(_LOOKUP_TURNS)
        return True

    def _close_after(self, turns: int) -> None:
        if turns:
            self.loop.call_soon(self._close_after, turns - 1)
        else:
            self.transport.close()
