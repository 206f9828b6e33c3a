"""Cancelling gates against their inverses."""

import numpy as np

from tcount.engine.circuits.rows import GONE, INVERSE, Rows, squeeze, width_of
from tcount.engine.machine.jit import long_kernel


@long_kernel
def cancelled(rows: Rows) -> Rows:
    """Remove the gates that meet their inverses, however deeply such pairs are nested."""
    # The rows on each qubit form a stack. `top` has its last one, and `covered` what each row lies on, for both qubits.
    top = np.full(width_of(rows) + 1, -1)
    covered = np.empty((len(rows), 2), np.int64)
    result = rows.copy()
    for place in range(len(rows)):
        row = rows[place]
        first = row.qubit
        second = row.target if row.target >= 0 else first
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
    return result[: squeeze(result)]
