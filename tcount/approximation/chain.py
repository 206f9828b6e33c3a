"""Shrinking a block of five or six rows by one, as a QR decomposition would: one column becomes an axis."""

from itertools import count

import numpy as np

from tcount.approximation.residual import Residual
from tcount.engine.algebra.steps import PAIRS, STEP_ON
from tcount.engine.algebra.words import Word
from tcount.engine.lattices.caps import first_level, new_cap
from tcount.engine.lattices.columns import steps_to_axis
from tcount.engine.lattices.families import COLUMNS
from tcount.engine.lattices.spheres import on_sphere
from tcount.engine.machine.effort import Budget
from tcount.engine.machine.jit import Ints

# The work to find one vector is about this, times radius^(-2/n).
_WORK = {5: 300, 6: 300}
_LEAST_QUOTA = 30_000
_MOST_WANTED = 12
_NARROW_BEAM, _WIDE_BEAM, _FINALISTS = 4, 32, 2


def clear_column(
    residual: Residual, rows: tuple[int, ...], radius: float, budget: Budget
) -> tuple[Residual, tuple[int, ...]]:
    """The residual with one of these rows within `radius` of its axis, and the other rows.

    Any column will do, and so will any row. All are searched level by level, and the shortest word wins.
    """
    n, block = len(rows), residual.matrix[np.ix_(rows, rows)]
    caps = [new_cap(COLUMNS[n], line, radius) for line in np.vstack([block.T, block])]
    each = _WORK[n] * radius ** (-2 / n)
    wanted = int(min(max(budget.spare / each, 1), _MOST_WANTED))
    quota = max(3 * wanted * each / len(caps), _LEAST_QUOTA)
    found: dict[bytes, tuple[int, Ints]] = {}
    for level in count(first_level(n, radius)):
        for line, cap in enumerate(caps):
            if len(found) < 2 * wanted:
                for vector in on_sphere(COLUMNS[n], cap, level, wanted, quota, budget):
                    found[vector.tobytes()] = line, vector
        if len(found) >= wanted:
            break
    finalists = sorted(found.values(), key=lambda item: len(steps_to_axis(item[1], _NARROW_BEAM)))[:_FINALISTS]
    line, steps = min(((line, steps_to_axis(v, _WIDE_BEAM)) for line, v in finalists), key=lambda item: len(item[1]))
    on_rows = np.array([STEP_ON[rows[i], rows[j]] if j < n else 0 for i, j in PAIRS], np.uint8)
    return residual.cleared(Word(on_rows[steps]), is_row=line >= n), tuple(row for row in rows if row != rows[line % n])
