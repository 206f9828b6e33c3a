"""Signed permutations of the six rows, which are the Cliffords.

One is an integer of six hexadecimal digits. Digit i says where row i of the result comes from: the low three bits name
a row, and the fourth negates it.
"""

import numpy as np

from tcount.engine.algebra.steps import FIRST, SECOND, STEP_ON
from tcount.engine.machine.jit import Floats, inline, kernel
from tcount.engine.machine.lanes import count_bits

IDENTITY = 0x543210
NEGATE_ALL = 0x888888


@inline
def digit(permutation: int, i: int) -> int:
    return permutation >> 4 * i & 15


@kernel
def compose(second: int, first: int) -> int:
    """The matrix product second·first."""
    product = second & NEGATE_ALL
    for i in range(6):
        product ^= digit(first, digit(second, i) & 7) << 4 * i
    return product


@kernel
def invert(permutation: int) -> int:
    inverse = 0
    for i in range(6):
        source = digit(permutation, i)
        inverse |= (i | source & 8) << 4 * (source & 7)
    return inverse


@inline
def carry(step: int, permutation: int) -> tuple[int, int]:
    """Move a permutation past a step: step·permutation = permutation′·step′. Returns step′ and permutation′."""
    i, j = FIRST[step], SECOND[step]
    x, y = digit(permutation, i), digit(permutation, j)
    low, high = min(x & 7, y & 7), max(x & 7, y & 7)
    # Row i becomes x + y and row j becomes x - y. Each is ±(low + high) or ±(low - high), signed as its `low` is.
    plus, minus = (high, low) if (x ^ y) & 8 else (low, high)
    plus_sign, minus_sign = (x & 8, x & 8) if x & 7 == low else (y & 8, ~y & 8)
    changed = (x ^ (plus | plus_sign)) << 4 * i | (y ^ (minus | minus_sign)) << 4 * j
    return STEP_ON[low, high], permutation ^ changed


def from_sources(rows: list[tuple[int, int]]) -> int:
    """From each row's source and sign."""
    return sum((source | 8 * (sign < 0)) << 4 * i for i, (source, sign) in enumerate(rows))


@kernel
def is_proper(permutation: int) -> bool:
    """Whether the determinant is +1, so that a Clifford circuit has this matrix."""
    flips = 0
    for j in range(6):
        flips += digit(permutation, j) >> 3
        for i in range(j):
            flips += digit(permutation, i) & 7 > digit(permutation, j) & 7
    return flips % 2 == 0


@kernel
def nearest_permutation(matrix: Floats) -> int:
    """The signed permutation that picks the entries with the largest sum of sizes, by trying all sets of columns."""
    sums, best = np.zeros(64), np.zeros(64, np.int64)
    for columns in range(1, 64):
        row = count_bits(columns) - 1
        for j in range(6):
            rest, entry = columns ^ 1 << j, matrix[row, j]
            if rest < columns and sums[rest] + abs(entry) >= sums[columns]:
                sums[columns], best[columns] = sums[rest] + abs(entry), best[rest] | (j | 8 * (entry < 0)) << 4 * row
    return int(best[63])
