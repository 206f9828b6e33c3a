"""Grouping a segment's rotations into blocks, for the fewest T gates.

A *block* is a set of rotations that can be brought together, and whose Paulis multiply as those of two qubits do. Each
Pauli is then a plane of SO(6), written as a set of two rows, and the block costs what the rows that it moves cost.

A beam search takes blocks off the front. A state is the set of entries that are left, within a band of pages. States
that have spent the same are ranked by the prices of the rotations that they have removed.
"""

from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.steps import VECTOR
from tcount.engine.circuits.paulis import apply, clashes, entries_of, find_axis, fingerprint, flip, new_state
from tcount.engine.circuits.rows import CX, IS_ROTATION, MEASURE, MORE, RX, RZ, Rows
from tcount.engine.machine.jit import Floats, Ints, inline, long_kernel, part
from tcount.engine.machine.lanes import count_bits, highest_bit, lowest_bit

BAND = 16
# By the rows that a block moves: its T gates for each bit of precision, and that in whole units of about 1.5.
SLOPES = np.array([0, 0, 3, 3, 3, 4.55, 6.15])
_UNITS = np.array([0, 0, 2, 2, 2, 3, 4])
_RING = 5
# A block grows from one of the first few rotations, up to 4, 5 or 6 rows, in each of a few ways.
_ANCHORS, _WAYS = 3, 5
# The search for members ends after this many in a row that are none.
_PATIENCE = 256

# The columns of a graph's `facts`, and the kinds of entries.
PLACE, KIND, E, _KEY = range(4)
FREE, T_GATE, PART_OF_FENCE = range(3)


class Graph(NamedTuple):
    history: Ints
    facts: Ints
    blockers: Ints
    """For each entry, those that it cannot move before: word i is the page that is i before its own."""


@long_kernel
def graph_of(rows: Rows, width: int) -> tuple[Ints, Ints, Ints]:
    tableau, history, room = new_state(rows, width)
    facts, blockers = np.zeros((64 * len(history), 4), np.int64), np.zeros((64 * len(history), BAND), np.int64)
    fences, last_of, count, latest = np.zeros(len(history), np.int64), np.empty(len(facts), np.int64), 0, -64 * BAND
    for place in range(len(rows)):
        row, following = rows[place], place + 1
        if row.kind <= CX and not entries_of(row.kind):
            apply(tableau, row.kind, row.qubit, row.target)
        elif row.kind >= MEASURE and row.kind != MORE:
            while following < len(rows) and rows[following].kind == MORE:
                following += 1
            last_of[count : count + 2 * (following - place)] = count + 2 * (following - place) - 1
        for half in range(entries_of(row.kind)):
            weight, e = 0, 0
            if row.qubit >= 0:
                weight, e = find_axis(
                    tableau, row.kind if row.kind < MEASURE else RX + half * (RZ - RX), row.qubit, room
                )
            # Fences keep their order, and what follows part of one follows all of it.
            fence = latest if row.kind >= MEASURE else -64 * BAND
            for back in range(min(BAND, (count >> 6) + 1)):
                bits = blockers[count, back] = clashes(history, (count >> 6) - back, room[:weight])
                bits &= fences[(count >> 6) - back]
                if bits and row.kind < MEASURE:
                    fence = max(fence, last_of[(count & -64) - 64 * back + highest_bit(bits)])
            if (count >> 6) - (fence >> 6) < BAND:
                blockers[count, (count >> 6) - (fence >> 6)] |= 1 << (fence & 63)
            flip(history, count, room[:weight])
            facts[count, PLACE], facts[count, E], facts[count, _KEY] = place, e, fingerprint(room[:weight])
            facts[count, KIND] = PART_OF_FENCE if row.kind >= MEASURE else FREE if IS_ROTATION[row.kind] else T_GATE
            if row.kind >= MEASURE:
                fences[count >> 6], latest = fences[count >> 6] | 1 << (count & 63), count
            count += 1
    return history, facts[:count], blockers[:count]


# A state is an array: the band's words, its first page, and its number in the log.
_PAGE, _NUMBER = BAND, BAND + 1
# The rows of a block's span: for each product of its basis, then for each basis element, and for each pattern.
_PLANE, _FINGERPRINT, _ENTRY, _OUTSIDE = range(4)


@inline
def _can_move(blockers: Ints, state: Ints, entry: int) -> bool:
    word = (entry >> 6) - state[_PAGE]
    back = 0
    while back <= word and not blockers[entry, back] & state[word - back]:
        back += 1
    return bool(back > word)


@inline
def _page(count: int, page: int) -> int:
    left = count - 64 * page
    return -1 if left >= 64 else (1 << max(left, 0)) - 1


@part
def _settle(facts: Ints, blockers: Ints, state: Ints, exact: Ints) -> None:
    """Remove the T gates and fences that wait for nothing, and move the band past the pages that are done."""
    word = 0
    while word < BAND and 64 * (state[_PAGE] + word) < len(facts):
        bits = state[word] & exact[state[_PAGE] + word]
        while bits:
            if _can_move(blockers, state, 64 * (state[_PAGE] + word) + lowest_bit(bits)):
                state[word] ^= bits & -bits
            bits &= bits - 1
        if word or state[0]:
            word += 1
        else:
            for i in range(BAND - 1):
                state[i] = state[i + 1]
            state[BAND - 1], state[_PAGE] = _page(len(facts), state[_PAGE] + BAND), state[_PAGE] + 1


@inline
def _pattern(blockers: Ints, entry: int, span: Ints, rank: int) -> int:
    """The set of the basis elements that the entry anticommutes with."""
    pattern = 0
    for i in range(rank):
        early, late = min(entry, span[_ENTRY, i]), max(entry, span[_ENTRY, i])
        pattern |= (blockers[late, (late >> 6) - (early >> 6)] >> (early & 63) & 1) << i
    return pattern


@inline
def _extend(span: Ints, rank: int, plane: int, key: int, entry: int) -> None:
    """Also find a plane outside the new span for each pattern. All such planes are alike, by Witt's theorem."""
    inside, span[_ENTRY, rank] = 0, entry
    for i in range(1 << rank):
        product = span[_PLANE, i] ^ plane
        span[_PLANE, i + (1 << rank)] = product ^ 63 * (count_bits(product) == 4)
        span[_FINGERPRINT, i + (1 << rank)] = span[_FINGERPRINT, i] ^ key
    for i in range(2 << rank):
        inside, span[_OUTSIDE, i] = inside | 1 << span[_PLANE, i], 0
    for other in VECTOR:
        pattern = 0
        for i in range(rank + 1):
            pattern |= (count_bits(other & span[_PLANE, 1 << i]) & 1) << i
        if not inside >> other & 1:
            span[_OUTSIDE, pattern] = other


@part
def _take_block(facts: Ints, blockers: Ints, state: Ints, move: int, span: Ints, members: Ints) -> tuple[int, int]:
    """Remove a block from the state, and return its numbers of members and of rows. With no such move, they are 0.

    The first way takes only rotations that are linked to the block, as long as there are any. Way w passes over the
    first w - 1 that would widen it.
    """
    way, most, skipped = move % _WAYS, 4 + move // _WAYS % 3, move // (3 * _WAYS)
    count = rank = moved = 0
    for sweep in range(2):
        misses = 0
        for word in range(BAND):
            bits = state[word]
            while bits and misses < _PATIENCE:
                entry, bit = 64 * (state[_PAGE] + word) + lowest_bit(bits), bits & -bits
                bits, misses = bits ^ bit, misses + 1
                plane, key = 0, facts[entry, _KEY]
                for i in range(1, 1 << rank):
                    plane |= span[_PLANE, i] * (span[_FINGERPRINT, i] == key)
                is_new = not plane
                if is_new:
                    pattern = _pattern(blockers, entry, span, rank) if rank < 4 else 0
                    plane = span[_OUTSIDE, pattern] * (pattern + way + sweep > 0) if rank else 3
                if not plane or count_bits(moved | plane) > most or facts[entry, KIND] == PART_OF_FENCE:
                    continue
                if not _can_move(blockers, state, entry):
                    continue
                if is_new and skipped:
                    skipped -= 1
                    continue
                if is_new:
                    _extend(span, rank, plane, key, entry)
                    rank, skipped = rank + 1, 0 if count else max(way - 1, 0)
                members[count], count, moved, state[word] = entry, count + 1, moved | plane, state[word] ^ bit
                misses = 0
        if not count or (way and move < 3 * _WAYS):
            break
    return count, count_bits(moved)


@long_kernel
def best_blocks(facts: Ints, blockers: Ints, prices: Floats, beam: int) -> tuple[Ints, Ints]:
    """Each entry's block or -1, and the rows that each block moves. Their numbers are an order that they can go in."""
    states, scores = np.zeros((_RING, beam + 1, BAND + 2), np.int64), np.full((_RING, beam), -np.inf)
    span, members = np.zeros((4, 16), np.int64), np.empty(64 * BAND, np.int64)
    exact = np.zeros(len(facts) // 64 + 1, np.int64)
    for entry in range(len(facts)):
        exact[entry >> 6] |= (facts[entry, KIND] != FREE) << (entry & 63)
    first = np.zeros(BAND + 2, np.int64)
    for word in range(BAND):
        first[word] = _page(len(facts), word)
    _settle(facts, blockers, first, exact)
    # The log has the parent and the move of every state that was expanded. A waiting state's number holds both.
    log, spent, moves = [0], 0, 3 * _WAYS * _ANCHORS
    _copy(first, states[0, 0])
    scores[0, 0], final = 0, -1
    while final < 0:
        for place in range(beam):
            state, score = states[spent % _RING, place], scores[spent % _RING, place]
            if score == -np.inf:
                continue
            log.append(state[_NUMBER])
            if not state[0]:
                final = len(log) - 1
                break
            for move in range(moves):
                child = states[0, beam]
                _copy(state, child)
                count, rows = _take_block(facts, blockers, child, move, span, members)
                if not count:
                    break
                gain = -SLOPES[rows]
                for entry in members[:count]:
                    gain += prices[entry]
                _settle(facts, blockers, child, exact)
                child[_NUMBER], bucket = (len(log) - 1) * moves + move, (spent + _UNITS[rows]) % _RING
                _offer(states[bucket], scores[bucket], child, score + gain)
        scores[spent % _RING], spent = -np.inf, spent + 1

    path = [0][:0]
    while final > 1:
        path.append(log[final] % moves)
        final = log[final] // moves
    blocks, sizes = np.full(len(facts), -1), np.empty(len(path), np.int64)
    for block in range(len(path)):
        count, sizes[block] = _take_block(facts, blockers, first, path[-1 - block], span, members)
        for entry in members[:count]:
            blocks[entry] = block
        _settle(facts, blockers, first, exact)
    return blocks, sizes


@inline
def _copy(state: Ints, result: Ints) -> None:
    for i in range(len(state)):
        result[i] = state[i]


@part
def _offer(states: Ints, scores: Floats, child: Ints, score: float) -> None:
    """The child takes the place of its twin, or else of the worst, if it is better."""
    worst = 0
    for place in range(len(scores)):
        difference = 0
        for i in range(BAND + 1):
            difference |= states[place, i] ^ child[i]
        if not difference and scores[place] > -np.inf:
            worst = place
            break
        worst = place if scores[place] < scores[worst] else worst
    if score > scores[worst] + 1e-9:
        scores[worst] = score
        _copy(child, states[worst])
