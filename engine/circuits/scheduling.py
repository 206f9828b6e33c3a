"""Ordering a segment's entries so that each block's are together."""

import numpy as np

from tcount.engine.circuits.bitsets import empty_set, has, page_of, set_of, toggle
from tcount.engine.circuits.dependencies import BAND, is_blocked
from tcount.engine.machine.jit import Ints, inline, long_kernel


def schedule(blockers: Ints, blocks: Ints) -> Ints:
    """Order the entries. One that is in no block keeps its place, unless a block needs it sooner or holds it up."""
    members = np.flatnonzero(blocks >= 0)
    count = int(blocks.max()) + 1
    # An empty block after all the entries flushes those that are left.
    starts = np.full(count + 1, len(blocks))
    ends = np.append(np.zeros(count, np.int64), len(blocks))
    np.minimum.at(starts, blocks[members], members)
    np.maximum.at(ends, blocks[members], members + 1)
    order = np.empty_like(blocks)
    _write_order(blockers, blocks, starts, ends, set_of(np.ones(len(blocks), np.bool_)), empty_set(len(blocks)), order)
    return order


@inline
def _add_blockers(needed: Ints, blockers: Ints, entry: int) -> None:
    page = page_of(entry)
    for back in range(min(BAND, page + 1)):
        needed[page - back] |= blockers[entry, back]


@long_kernel
def _write_order(
    blockers: Ints, blocks: Ints, starts: Ints, ends: Ints, waiting: Ints, needed: Ints, order: Ints
) -> None:
    """Go through the blocks, whose entries lie from `starts` up to `ends`. `waiting` and `needed` are sets."""
    length = oldest = 0
    for block in range(len(starts)):
        while oldest < len(blocks) and not has(waiting, oldest):
            oldest += 1
        for entry in range(ends[block] - 1, oldest - 1, -1):
            if blocks[entry] == block or (has(needed, entry) and has(waiting, entry)):
                _add_blockers(needed, blockers, entry)
        for entry in range(oldest, ends[block]):
            if blocks[entry] >= 0 or not has(waiting, entry):
                continue
            if has(needed, entry) or (entry < starts[block] and not is_blocked(blockers, entry, waiting, 0)):
                order[length] = entry
                length += 1
                toggle(waiting, entry)
        for entry in range(starts[block], ends[block]):
            if blocks[entry] == block:
                order[length] = entry
                length += 1
                toggle(waiting, entry)
