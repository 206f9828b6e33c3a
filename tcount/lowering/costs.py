"""What a form will cost once the passes have run on it."""

import numpy as np

from tcount.circuits.linear_algebra import ROUNDING
from tcount.circuits.runs import Run
from tcount.engine.circuits.rows import IS_T, is_free
from tcount.engine.machine.effort import Effort
from tcount.passes.exact import all_merged, snapped
from tcount.passes.expansion import expanded

# Without `epsilon` an exact form beats any other, and among the others a rotation counts as this many T gates.
_INEXACT = 1e12
_ROTATION = 50
# It only breaks ties.
_GATE = 1e-6


def cost_of(run: Run, epsilon: float | None, effort: Effort) -> float:
    """Estimate the T gates, after merging, and with the rotations that are left approximated within `epsilon`."""
    merged = all_merged(snapped(expanded(run)[0], ROUNDING).rows, ROUNDING, effort)
    cost = np.count_nonzero(IS_T.take(merged.rows["kind"])) + _GATE * len(merged.rows)
    rotations = np.count_nonzero(is_free(merged.rows))
    if not rotations:
        return float(cost)
    if epsilon is None:
        return float(cost + _INEXACT + _ROTATION * rotations)

    from tcount.passes.partition import partitioned  # Exact users never load it.

    # The rotations that are far below their share of the error will be dropped.
    rounded = snapped(merged.rows, epsilon / rotations)
    partition = partitioned([rounded], effort, keep_connectivity=False, is_rough=True)
    left = np.count_nonzero(IS_T.take(partition.parts[0].rows["kind"]))
    return float(left + _GATE * len(merged.rows) + partition.t_count(epsilon))
