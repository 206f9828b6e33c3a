"""The lower bound on the T-count, and which steps lower it. docs/proof.md has the arguments.

Three rounds of elimination, each on an entry with the largest denominator, give exponents k1 ≥ k2 ≥ k3 whose sum is
the bound. A step lowers the bound by 1 if its vector is in the span of the pivot columns mod √2, and else raises it.
"""

import numpy as np

from tcount.engine.algebra.steps import VECTOR
from tcount.engine.machine.jit import inline
from tcount.engine.machine.lanes import COLUMN, Grid, column, lowest_bit, row, union

# A vector of F₂⁶ as a set of steps: one step if it has weight 2, else none.
_AS_STEPS = np.zeros(64, np.int64)
_AS_STEPS[VECTOR] = 1 << np.arange(15)
_GATHER_COLUMN = sum(1 << 40 - 7 * i for i in range(6))


@inline
def _pivot(a: Grid, b: Grid) -> tuple[int, int, int]:
    """The least power of √2 in any numerator, the place 8·i + j of one that has it, and its column mod √2."""
    power = min(2 * lowest_bit(union(a)), 2 * lowest_bit(union(b)) + 1)
    board = ((b if power & 1 else a) & 1 << (power >> 1 & 63)) != 0
    place = lowest_bit(board)
    return power, place, (board >> (place & 7) & COLUMN) * _GATHER_COLUMN >> 40 & 63


@inline
def _eliminated(a: Grid, b: Grid, power: int, place: int) -> tuple[Grid, Grid]:
    """Clear the pivot's row by column operations. Products wrap: 64 low bits decide every exponent up to 127."""
    i, j = place >> 3, place & 7
    column_a = column(b if power & 1 else a, j) >> (power >> 1)
    column_b = column(a if power & 1 else b, j) >> (power + 1 >> 1)
    pivot_a, pivot_b, row_a, row_b = row(column_a, i), row(column_b, i), row(a, i), row(b, i)
    return (
        pivot_a * a - column_a * row_a + (pivot_b * b - column_b * row_b << 1),
        pivot_a * b + pivot_b * a - column_a * row_b - column_b * row_a,
    )


@inline
def divisors(a: Grid, b: Grid, exponent: int) -> tuple[int, int, int, int]:
    """k1, k2, k3 of a split matrix, and the span of its pivot columns as three vectors of 6 bits."""
    power, place, span = _pivot(a, b)
    k1 = exponent - power
    if k1 <= 0:
        return 0, 0, 0, 0
    a, b = _eliminated(a, b, power, place)
    power, place, vector = _pivot(a, b)
    k2 = exponent - power
    if k2 <= 0:
        return k1, 0, 0, span
    span |= vector << 6
    a, b = _eliminated(a, b, power, place)
    power, _, vector = _pivot(a, b)
    if power >= exponent:
        return k1, k2, 0, span
    return k1, k2, exponent - power, span | vector << 12


@inline
def steps_in(span: int, offset: int) -> int:
    """The set of steps whose vectors lie in span + offset. With no offset, these lower the bound."""
    steps = 0
    for choice in range(8):
        vector = (span if choice & 1 else 0) ^ (span >> 6 if choice & 2 else 0) ^ (span >> 12 if choice & 4 else 0)
        steps |= _AS_STEPS[(vector ^ offset) & 63]
    return steps
