"""What is left of a segment while blocks are taken off its front."""

import numpy as np

from tcount.engine.circuits.bitsets import bit_of, lowest_bits, set_of, without_lowest
from tcount.engine.circuits.dependencies import BAND, is_blocked
from tcount.engine.circuits.rows import Record
from tcount.engine.machine.jit import Ints, inline, part
from tcount.engine.machine.lanes import lowest_bit

FRONTIER = np.dtype(
    [
        ("page", np.int64),  # All entries before this page are gone.
        ("left", np.int64, (BAND,)),  # The set of the entries that are left in the band from there. Later ones all are.
    ]
)


def first_band(entries: int) -> Ints:
    """Return a frontier's `left` before any entry is gone."""
    return set_of(np.arange(64 * BAND) < entries)[:BAND]


@inline
def is_finished(frontier: Record) -> bool:
    """Tell whether nothing is left of a frontier that has been advanced."""
    return bool(frontier.left[0] == 0)


@inline
def are_same(frontier: Record, other: Record) -> bool:
    difference = frontier.page ^ other.page
    for word in range(BAND):
        difference |= frontier.left[word] ^ other.left[word]
    return bool(difference == 0)


@part
def advance(frontier: Record, blockers: Ints, exact: Ints) -> None:
    """Remove the entries of the set `exact` that wait for nothing, and move the band past the pages that are done."""
    left = frontier.left
    entries = len(blockers)
    word = 0
    while word < BAND and 64 * (frontier.page + word) < entries:
        candidates = left[word] & exact[frontier.page + word]
        while candidates:
            entry = 64 * (frontier.page + word) + lowest_bit(candidates)
            candidates = without_lowest(candidates)
            if not is_blocked(blockers, entry, left, frontier.page):
                left[word] ^= bit_of(entry)
        if word or left[0]:
            word += 1
        else:
            for i in range(BAND - 1):
                left[i] = left[i + 1]
            left[BAND - 1] = lowest_bits(entries - 64 * (frontier.page + BAND))
            frontier.page += 1
