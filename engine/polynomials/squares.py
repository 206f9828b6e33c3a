"""The linear algebra of TODD: which subsets of the parities p have squares p·pᵀ that add up to zero modulo a sum z.

Such a subset's squares add up to a *wedge* z·wᵀ + w·zᵀ for some w, or differ from one by the squares of two parities
whose sum is z. So the squares are eliminated once, and each z then costs only a dependency among its `width` wedges
with the unit vectors (Vandaele, arXiv:2407.08695). A wedge is held as a 64-bit hash of its residue modulo the squares,
so a dependency may be false, and `is_zero_modulo` has the last word.

A symmetric matrix is the bits of its lower triangle, row by row. A subset has a bit for each parity.
"""

from typing import NamedTuple

import numpy as np

from tcount.engine.machine.jit import Ints, inline, part
from tcount.engine.machine.lanes import load, lowest_bit, store
from tcount.engine.polynomials.draws import draw

LANES = 48
"""This many sums are screened side by side, one in each lane of a grid, its padding included."""


class Squares(NamedTuple):
    """The squares of at most `capacity` parities of `width` bits, in reduced echelon form."""

    rows: Ints
    """Shape (capacity, subset words + matrix words): a subset, and then the sum of its squares."""
    row_of: Ints
    """For each entry of a matrix, the row whose pivot it is, or -1."""
    hashes: Ints
    """For each entry, the hash of its unit matrix's residue."""
    wedges: Ints
    """Shape (capacity + 1, width): the hash for each parity and unit vector. The row after the last parity is zero."""
    subsets: Ints
    """Shape (capacity + width, subset words): those whose squares add up to zero, and then those for one sum."""
    lanes: Ints
    """Shape (width + 1, LANES): the wedges of some sums, and then their ranks."""
    scratch: Ints
    """Shape (2, width)."""


def new_squares(capacity: int, width: int) -> Squares:
    """Allocate the tables."""
    entries = width * (width + 1) // 2
    subset_words = capacity // 64 + 1
    return Squares(
        rows=np.empty((capacity, subset_words + entries // 64 + 1), np.int64),
        row_of=np.empty(entries, np.int64),
        hashes=np.empty(entries, np.int64),
        wedges=np.empty((capacity + 1, width), np.int64),
        subsets=np.empty((capacity + width, subset_words), np.int64),
        lanes=np.zeros((width + 1, LANES), np.int64),
        scratch=np.empty((2, width), np.int64),
    )


@inline
def holds(subset: Ints, member: int) -> int:
    """Return 1 if a subset has this member, and else 0."""
    return int(subset[member >> 6] >> (member & 63) & 1)


@inline
def add_to(target: Ints, source: Ints) -> None:
    """Add as many words of the source as the target has, modulo 2."""
    for i in range(len(target)):
        target[i] ^= source[i]


@inline
def clear(words: Ints) -> None:
    """Set every word to zero."""
    for i in range(len(words)):
        words[i] = 0


@inline
def _entry(a: int, b: int) -> int:
    high = max(a, b)
    return (high * (high + 1) >> 1) + min(a, b)


@inline
def _write_square(matrix: Ints, parity: int) -> None:
    rest = parity
    while rest:
        a = lowest_bit(rest)
        rest &= rest - 1
        line = parity & ((2 << a) - 1)
        start = _entry(a, 0)
        matrix[start >> 6] ^= line << (start & 63)
        if (start & 63) + a >= 64:
            matrix[(start >> 6) + 1] ^= line >> (64 - (start & 63))


@inline
def _first_entry(matrix: Ints) -> int:
    for i in range(len(matrix)):
        if matrix[i]:
            return int(64 * i + lowest_bit(matrix[i]))
    return -1


@part
def eliminate(squares: Squares, parities: Ints) -> int:
    """Eliminate the parities' squares. Lists a basis of the subsets whose squares add up to zero, and counts it."""
    rows = squares.rows
    words = squares.subsets.shape[1]
    for member in range(len(parities)):
        clear(rows[member])
        rows[member, member >> 6] = 1 << (member & 63)
        _write_square(rows[member, words:], parities[member])
    for entry in range(len(squares.row_of)):
        squares.row_of[entry] = -1
    nullity = 0
    for member in range(len(parities)):
        pivot = _first_entry(rows[member, words:])
        if pivot < 0:
            clear(squares.subsets[nullity])
            add_to(squares.subsets[nullity], rows[member])
            nullity += 1
            continue
        squares.row_of[pivot] = member
        word = words + (pivot >> 6)
        bit = 1 << (pivot & 63)
        for other in range(len(parities)):
            if rows[other, word] & bit and other != member:
                for i in range(rows.shape[1]):
                    rows[other, i] ^= rows[member, i]
    return nullity


@part
def hash_wedges(squares: Squares, parities: Ints, stream: Ints) -> None:
    """Fill in the hashes, after `eliminate`."""
    hashes = squares.hashes
    words = squares.subsets.shape[1]
    for entry in range(len(hashes)):
        hashes[entry] = draw(stream) if squares.row_of[entry] < 0 else 0
    for entry in range(len(hashes)):
        if squares.row_of[entry] >= 0:
            matrix = squares.rows[squares.row_of[entry], words:]
            residue = 0
            for i in range(len(matrix)):
                rest = matrix[i]
                while rest:
                    residue ^= hashes[64 * i + lowest_bit(rest)]
                    rest &= rest - 1
            hashes[entry] = residue
    clear(squares.wedges[len(parities)])
    for member in range(len(parities)):
        clear(squares.wedges[member])
    unit_wedges = squares.scratch[0]
    for a in range(len(unit_wedges)):
        for b in range(len(unit_wedges)):
            unit_wedges[b] = hashes[_entry(a, b)] if a != b else 0
        for member in range(len(parities)):
            if parities[member] >> a & 1:
                add_to(squares.wedges[member], unit_wedges)


@inline
def load_lane(squares: Squares, lane: int, first: int, second: int) -> None:
    """Put the wedges of the sum of two parities in a lane."""
    for k in range(squares.wedges.shape[1]):
        squares.lanes[k, lane] = squares.wedges[first, k] ^ squares.wedges[second, k]


@part
def write_ranks(lanes: Ints) -> None:
    """Eliminate the wedges in every lane, and write their rank into the last row."""
    width = len(lanes) - 1
    ranks = load(lanes, width) & 0
    for k in range(width):
        wedge = load(lanes, k)
        pivot = wedge & -wedge
        # A single bit, negated and shifted, gives a word of ones, and zero gives zero.
        ranks = ranks - (-pivot >> 63)
        for later in range(k + 1, width):
            other = load(lanes, later)
            store(lanes, later, other ^ (wedge & (-(other & pivot) >> 63)))
    store(lanes, width, ranks)


@inline
def _write_subset(squares: Squares, z: int, w: int, subset: Ints) -> None:
    """Write the subset whose squares add up to the wedge of z and w."""
    clear(subset)
    while z:
        a = lowest_bit(z)
        z &= z - 1
        rest = w & ~(1 << a)
        while rest:
            row = squares.row_of[_entry(a, lowest_bit(rest))]
            rest &= rest - 1
            if row >= 0:
                add_to(subset, squares.rows[row])


@part
def list_subsets(squares: Squares, z: int, first: int, second: int, count: int) -> int:
    """Append the subsets for z, the sum of two parities, to the first `count`. Returns the new count."""
    wedges = squares.scratch[0]
    vectors = squares.scratch[1]
    for k in range(len(wedges)):
        wedges[k] = squares.wedges[first, k] ^ squares.wedges[second, k]
        vectors[k] = 1 << k
    for k in range(len(wedges)):
        wedge = wedges[k]
        vector = vectors[k]
        if wedge:
            pivot = wedge & -wedge
            for later in range(k + 1, len(wedges)):
                mask = -1 if wedges[later] & pivot else 0
                wedges[later] ^= wedge & mask
                vectors[later] ^= vector & mask
        elif vector != z:
            _write_subset(squares, z, vector, squares.subsets[count])
            count += 1
    return count


@part
def is_zero_modulo(squares: Squares, parities: Ints, subset: Ints, z: int) -> bool:
    """Tell, without hashes, whether a subset's squares add up to zero modulo z."""
    total = squares.scratch[0]
    clear(total)
    for member in range(len(parities)):
        if holds(subset, member):
            residue = parities[member] ^ z if parities[member] & z & -z else parities[member]
            for a in range(len(total)):
                total[a] ^= residue & -(residue >> a & 1)
    return _first_entry(total) < 0
