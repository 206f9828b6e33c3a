"""The 15 steps. Step (i, j) is a T gate up to Cliffords: rows i, j become (row i ± row j)/√2. It is its own inverse.

Kernels hold a matrix as numerators a + b√2 over a denominator √2^K that stays fixed while they work, so a step touches
two rows only. An entry and its conjugate lie in [-1, 1], hence |a|, |b| ≤ √2^K. The caller picks K no smaller than any
exponent that it will meet, and no larger than the limit of its layout:

* *split*: one grid for a and one for b, K ≤ `MAX_EXPONENT`;
* *packed*: one grid of a·2³² + b, K = `PACKED_EXPONENT`.
"""

from itertools import combinations

import numpy as np

from tcount.engine.machine.jit import inline
from tcount.engine.machine.lanes import Grid, Line, row, take_rows, with_rows

MAX_EXPONENT = 120
PACKED_EXPONENT = 60
# Adds 2³¹ to both a and b of a packed entry.
_OFFSET = -(1 << 63) + (1 << 31)

PAIRS = list(combinations(range(6), 2))
ALL_STEPS = (1 << len(PAIRS)) - 1
FIRST = np.array([i for i, _ in PAIRS])
SECOND = np.array([j for _, j in PAIRS])
# Each step's two rows as a vector in F₂⁶, and the step on two given rows.
VECTOR = 1 << FIRST | 1 << SECOND
STEP_ON = np.zeros((6, 6), np.int64)
STEP_ON[FIRST, SECOND] = STEP_ON[SECOND, FIRST] = range(15)
# For each step, the set of those that share no row with it.
COMMUTING = np.array([sum(1 << other for other in range(15) if not VECTOR[other] & mine) for mine in VECTOR])


@inline
def rows_of(x: Grid, step: int) -> tuple[Line, Line]:
    both = take_rows(x, 1 << FIRST[step] | 256 << SECOND[step])
    return row(both, 0), row(both, 1)


@inline
def _replace_rows(x: Grid, step: int, first: Line, second: Line) -> Grid:
    return with_rows(x, FIRST[step], first, SECOND[step], second)


@inline
def split_step(a: Grid, b: Grid, step: int) -> tuple[Grid, Grid]:
    (ai, aj), (bi, bj) = rows_of(a, step), rows_of(b, step)
    return _replace_rows(a, step, bi + bj, bi - bj), _replace_rows(b, step, ai + aj >> 1, ai - aj >> 1)


@inline
def _packed_over_root2(x: Line) -> Line:
    """b·2³² + a/2. AVX2 cannot shift a 64-bit sign, so a and b are first made positive."""
    return (x << 32) + (x + _OFFSET >> 33 & (1 << 31) - 1) - (1 << 30)


@inline
def packed_step(x: Grid, step: int) -> Grid:
    i, j = rows_of(x, step)
    return _replace_rows(x, step, _packed_over_root2(i + j), _packed_over_root2(i - j))
