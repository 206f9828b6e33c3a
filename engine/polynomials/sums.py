"""The sums of two parities, each with the pairs that have it, in the order of what they can save.

The zero parity counts as a member after the last, so every parity is itself a sum.
"""

from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt

from tcount.engine.machine.jit import Ints, inline, part
from tcount.engine.machine.lanes import highest_bit

_SUM = np.dtype([("value", np.int64), ("latest", np.int32), ("pairs", np.int16), ("most_gain", np.int16)])
_PAIR = np.dtype([("first", np.int16), ("second", np.int16), ("earlier", np.int32)])


class Sums(NamedTuple):
    """The tables for at most `capacity` parities, which must be below 2¹⁴."""

    sums: Any
    """A `_SUM` for each distinct sum. Its pairs are a list that starts at `latest`."""
    pairs: Any
    """A `_PAIR` for each two members. Only `second` can be the zero parity."""
    slots: npt.NDArray[np.int32]
    """An open hash table of the sums' numbers, with -1 where it is empty."""
    order: npt.NDArray[np.int32]
    """The sums' numbers, by falling `most_gain`."""
    starts: Ints
    """The counters of the sort, one for each gain."""


def new_sums(capacity: int) -> Sums:
    """Allocate the tables."""
    pairs = capacity * (capacity + 1) // 2
    return Sums(
        sums=np.empty(pairs, _SUM),
        pairs=np.empty(pairs, _PAIR),
        slots=np.empty(2 << pairs.bit_length(), np.int32),
        order=np.empty(pairs, np.int32),
        starts=np.empty(capacity + 2, np.int64),
    )


@inline
def _sort(table: Sums, count: int) -> None:
    starts = table.starts
    for gain in range(len(starts)):
        starts[gain] = 0
    for number in range(count):
        starts[table.sums[number].most_gain] += 1
    place = 0
    for gain in range(len(starts) - 1, -1, -1):
        size = starts[gain]
        starts[gain] = place
        place += size
    for number in range(count):
        gain = table.sums[number].most_gain
        table.order[starts[gain]] = number
        starts[gain] += 1


@part
def list_sums(table: Sums, parities: Ints) -> int:
    """Fill the tables for some distinct parities, at least one, and count the distinct sums."""
    size = len(parities)
    bits = highest_bit(size * (size + 1) // 2) + 2
    last_slot = (1 << bits) - 1
    for slot in range(last_slot + 1):
        table.slots[slot] = -1
    count = 0
    pair = 0
    for first in range(size):
        for second in range(first + 1, size + 1):
            value = parities[first] ^ parities[second] if second < size else parities[first]
            slot = value * 0x1E37_79B9_7F4A_7C15 >> (64 - bits) & last_slot
            while table.slots[slot] >= 0 and table.sums[table.slots[slot]].value != value:
                slot = (slot + 1) & last_slot
            if table.slots[slot] < 0:
                table.slots[slot] = count
                table.sums[count].value = value
                table.sums[count].latest = -1
                table.sums[count].pairs = 0
                table.sums[count].most_gain = 0
                count += 1
            record = table.sums[table.slots[slot]]
            table.pairs[pair].first = first
            table.pairs[pair].second = second
            table.pairs[pair].earlier = record.latest
            record.latest = pair
            record.pairs += 1
            record.most_gain += 2 if second < size else 1
            pair += 1
    _sort(table, count)
    return count
