"""Cancelling gates against their inverses."""

import numpy as np
import numpy.typing as npt

from tcount.engine.circuits.rows import GONE, INVERSE, ROW, Rows, last_qubit, squeeze, width_of
from tcount.engine.machine.jit import Ints, long_kernel


def cancelled(rows: Rows, *, overwrite: bool = False) -> Rows:
    """Remove the gates that meet their inverses, however deeply such pairs are nested.

    With `overwrite`, the result takes the memory of the rows.
    """
    result = rows if overwrite else np.empty(len(rows), ROW)
    top = np.full(width_of(rows) + 1, -1)
    return result[: _cancel(rows, top, np.empty((len(rows), 2), np.int32), result)]


@long_kernel
def _cancel(rows: Rows, top: Ints, covered: npt.NDArray[np.int32], result: Rows) -> int:
    """Keep the rows on each qubit as a stack, and return the length of the result.

    `top` has each stack's last row, and a spare for the qubit -1. `covered` has what a row lies on, for both qubits.
    """
    for place in range(len(rows)):
        row = rows[place]
        result[place] = row
        first = row.qubit
        second = last_qubit(row)
        last = top[first]
        if last >= 0 and top[second] == last and rows[last].kind == INVERSE[row.kind] and rows[last].qubit == first:
            result[place].kind = GONE
            result[last].kind = GONE
            top[first] = covered[last, 0]
            top[second] = covered[last, 1]
        else:
            covered[place, 0] = top[first]
            covered[place, 1] = top[second]
            top[first] = place
            top[second] = place
    return squeeze(result)
