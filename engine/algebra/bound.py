"""The lower bound on the T-count, and which steps lower it. docs/proof.md has the arguments.

Three rounds of elimination, each on an entry with the largest denominator, give exponents k1 ≥ k2 ≥ k3 whose sum is
the bound. A step lowers the bound by 1 if its vector is in the span of the pivot columns mod √2, and else raises it.
"""

import numpy as np

from tcount.engine.algebra.steps import VECTOR
from tcount.engine.machine.jit import inline
from tcount.engine.machine.lanes import COLUMN, Grid, column, lowest_bit, narrowed, row, union

# A vector of F₂⁶ as a set of steps: one step if it has weight 2, else none.
_AS_STEPS = np.zeros(64, np.int64)
_AS_STEPS[VECTOR] = 1 << np.arange(15)
_NARROW = 62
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
        a * pivot_a - column_a * row_a + (b * pivot_b - column_b * row_b << 1),
        b * pivot_a + a * pivot_b - column_a * row_b - column_b * row_a,
    )


@inline
def _last_two(a: Grid, b: Grid, exponent: int) -> tuple[int, int, int]:
    """k2, k3 and their vectors, after the first elimination."""
    power, place, span = _pivot(a, b)
    if power >= exponent:
        return 0, 0, 0
    a, b = _eliminated(a, b, power, place)
    last, _, vector = _pivot(a, b)
    return exponent - power, max(exponent - last, 0), span << 6 | (vector << 12) * (last < exponent)


@inline
def _all_three(a: Grid, b: Grid, exponent: int) -> tuple[int, int, int, int]:
    power, place, vector = _pivot(a, b)
    a, b = _eliminated(a, b, power, place)
    k2, k3, span = _last_two(a, b, exponent)
    return exponent - power, k2, k3, span | vector


@inline
def divisors(a: Grid, b: Grid, exponent: int) -> tuple[int, int, int, int]:
    """k1, k2, k3 of a split matrix, and the span of its pivot columns as three vectors of 6 bits.

    Exponents up to `_NARROW` are decided by 32 bits, once the zeros that all numerators end in are shifted out.
    """
    zeros = lowest_bit(union(a | b))
    if exponent - 2 * zeros <= _NARROW:
        if exponent <= 2 * zeros + (not union(a) >> zeros & 1):
            return 0, 0, 0, 0
        return _all_three(narrowed(a >> zeros), narrowed(b >> zeros), exponent - 2 * zeros)
    power, place, vector = _pivot(a, b)
    a, b = _eliminated(a, b, power, place)
    zeros = min(lowest_bit(union(a | b)), 63)
    if exponent - 2 * zeros <= _NARROW:
        k2, k3, span = _last_two(narrowed(a >> zeros), narrowed(b >> zeros), exponent - 2 * zeros)
    else:
        k2, k3, span = _last_two(a, b, exponent)
    return exponent - power, k2, k3, span | vector


@inline
def steps_in(span: int, offset: int) -> int:
    """The set of steps whose vectors lie in span + offset. With no offset, these lower the bound."""
    steps = 0
    for choice in range(8):
        vector = (span if choice & 1 else 0) ^ (span >> 6 if choice & 2 else 0) ^ (span >> 12 if choice & 4 else 0)
        steps |= _AS_STEPS[(vector ^ offset) & 63]
    return steps
