"""Doing together what the requests of one turn of the event loop would each do alone.

A table hit is short, and runs through more code than the processor's caches hold. Repeating one part keeps it in them.
"""

import asyncio
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

T = TypeVar("T")


class Gathered(Generic[T]):
    """Items that are handled at the start of the next turn. So what is added before a response is handled before it."""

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
        self._is_crowded = len(arrivals) > 1


class _Transport:
    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport, writes = transport, Gathered(self._send)
        self.write, self.flush, self.is_closing = writes.add, writes.flush, transport.is_closing

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def close(self) -> None:
        self.flush()
        self._transport.close()

    def _send(self, pieces: list[bytes]) -> None:
        if not self.is_closing():
            self._transport.writelines(pieces)


class Protocol(HttpToolsProtocol):
    """Uvicorn's, but it sends a response's head and body in one packet."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._gathering = _Transport(transport)
        super().connection_made(cast(asyncio.Transport, self._gathering))

    def eof_received(self) -> None:
        """The loop closes the connection next."""
        self._gathering.flush()
