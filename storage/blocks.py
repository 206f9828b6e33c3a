"""Blocks: how a layer's sorted records are stored.

The key is the layer plus one (1 byte) and the last signature of the block's range (8 bytes, big-endian). The sealed
value is the first signature of the range and then the records, all little-endian int64. The ranges of a layer cover
every signature exactly once, so a block proves that a class is absent as surely as that one is present.
"""

from typing import NamedTuple

import numpy as np

from tcount.engine.classes.canonical import SIGNATURE_BITS
from tcount.engine.machine.jit import Ints
from tcount.storage.store import seal, unseal

END = 1 << SIGNATURE_BITS
# The most records whose block, with LMDB's header, fills one page of 4,096 bytes. One more would double the file.
_RECORDS = 254


class Block(NamedTuple):
    start: int
    stop: int
    records: Ints


def key_of(layer: int, signature: int) -> bytes:
    return (layer + 1 << 64 | signature).to_bytes(9)


def encode(layer: int, start: int, stop: int, records: Ints) -> list[tuple[bytes, bytes]]:
    """Keys and values for the sorted records of a range of signatures. Equal signatures stay in one block."""
    signatures, data = records[:, 0], records.astype("<i8", copy=False).tobytes()
    items, first = [], 0
    while start < stop:
        end = min(first + _RECORDS, len(records))
        while end < len(records) and signatures[end] == signatures[end - 1]:
            end += 1
        following = int(signatures[end]) if end < len(records) else stop
        key = key_of(layer, following - 1)
        items.append((key, seal(key, start.to_bytes(8, "little") + data[16 * first : 16 * end])))
        start, first = following, end
    return items


def decode(layer: int, signature: int, key: bytes, value: bytes) -> Block | None:
    """The block, if it is whole and is the one of this layer that covers the signature."""
    contents = unseal(key, value)
    if contents is None or key[0] != layer + 1:
        return None
    start, stop = int.from_bytes(contents[:8], "little"), int.from_bytes(key[1:]) + 1
    return (
        Block(start, stop, np.frombuffer(contents, "<i8", offset=8).reshape(-1, 2))
        if start <= signature < stop
        else None
    )
