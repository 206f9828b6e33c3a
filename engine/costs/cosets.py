"""A table of cosets, each stored whole with its rows in a fixed order, so that no collision can confuse two.

It is a pair of arrays: slots that hold an entry's number or 0, and entries. Entry 0 holds the count, and the one after
the last is scratch.
"""

from typing import Any, TypeAlias

import numpy as np

from tcount.engine.classes.hashing import SALTS
from tcount.engine.machine.jit import Ints, inline, long_kernel, part

FRAMES = 20
ENTRY = np.dtype(
    [
        ("rows", np.int64, (6, 6)),  # Packed as a·2³² + b.
        ("key", np.int64),
        ("layers", np.int16),  # The most that it has been searched with.
        ("steps", np.int16),
        ("trades", np.uint8, (FRAMES,)),  # From each frame, the fewest within those, or `NONE`.
    ]
)
Entries: TypeAlias = Any
NONE = 200
BYTES_PER_ENTRY = ENTRY.itemsize + 32


def new_table(size: int) -> tuple[Ints, Entries]:
    entries = np.empty(size + 2, ENTRY)
    entries[0] = 0
    return np.zeros(2 << size.bit_length(), np.int64), entries


def grown(slots: Ints, entries: Entries, memory: int) -> tuple[Ints, Entries]:
    """A larger table if this one is full and both fit in memory, or else an empty one."""
    if entries[0]["key"] < len(entries) - 2:
        return slots, entries
    size = min(4 * len(entries), memory // BYTES_PER_ENTRY - len(entries))
    if size < 1.5 * len(entries):
        slots[:] = entries[0]["key"] = 0
        return slots, entries
    slots, larger = new_table(size)
    larger.view(np.uint8)[: entries.nbytes] = entries.view(np.uint8)
    _fill(slots, larger)
    return slots, larger


@long_kernel
def _fill(slots: Ints, entries: Entries) -> None:
    for number in range(1, entries[0].key + 1):
        slots[_slot_of(slots, entries, number)] = number


@inline
def _slot_of(slots: Ints, entries: Entries, number: int) -> int:
    """Where this entry's coset is, or would go."""
    entry, slot = entries[number], entries[number].key >> 20 & len(slots) - 1
    while slots[slot]:
        other, difference = entries[slots[slot]], 0
        if other.key == entry.key:
            for i in range(6):
                for j in range(6):
                    difference |= other.rows[i, j] ^ entry.rows[i, j]
            if not difference:
                break
        slot = slot + 1 & len(slots) - 1
    return int(slot)


@part
def find(slots: Ints, entries: Entries, matrix: Ints, hashes: Ints) -> tuple[int, int]:
    """The entry of a split matrix's coset, which is added if it is new, and each row's place in it, as digits."""
    count, places = entries[0].key, 0
    entry = entries[count + 1]
    for i in range(6):
        hashes[i] = 0
        for j in range(6):
            hashes[i] += ((matrix[0, i, j] << 32) + matrix[1, i, j]) * (SALTS[0, j] | 1)
    entry.key, entry.layers, entry.steps = 0, 0, 0
    for i in range(6):
        place, sign = 0, -1 if hashes[i] < 0 else 1
        for other in range(6):
            place += abs(hashes[other]) <= abs(hashes[i]) if other < i else abs(hashes[other]) < abs(hashes[i])
        for j in range(6):
            entry.rows[place, j] = sign * ((matrix[0, i, j] << 32) + matrix[1, i, j])
        places |= place << 4 * i
        entry.key += (abs(hashes[i]) ^ abs(hashes[i]) >> 29) * SALTS[1, 0]
    slot = _slot_of(slots, entries, count + 1)
    if not slots[slot]:
        slots[slot] = entries[0].key = count + 1
    return slots[slot], places
