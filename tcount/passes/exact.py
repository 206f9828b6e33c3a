"""The exact passes, repeated until nothing improves."""

from contextlib import suppress

import numpy as np

from tcount.engine.circuits.angles import snap_angles
from tcount.engine.circuits.cancellation import cancelled
from tcount.engine.circuits.merging import merged
from tcount.engine.circuits.paulis import renumbered, segments
from tcount.engine.circuits.rows import CX, IS_ROTATION, IS_T, KIND_COUNT, Rows, is_free, joined
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.passes.peephole import Resynthesis
from tcount.passes.recognition import recognised
from tcount.passes.rewritten import Rewritten


def snapped(rows: Rows, tolerance: float) -> Rewritten:
    """Take out the phases, and write Clifford+T gates for each rotation that is this near to a multiple of π/4."""
    return Rewritten(*snap_angles(rows, tolerance))


def simplified(rows: Rows, tolerance: float, effort: Effort, *, searches: bool = True) -> Rewritten:
    """If time runs out, the gains so far are kept. Without `searches` it is one quick round."""
    resynthesis, cost, result = Resynthesis(effort, searches=searches), None, Rewritten(rows)
    with suppress(OutOfTime):
        while cost != (cost := _cost(result.rows)):
            if is_free(result.rows).any():
                result = result.then(recognised(result.rows, tolerance, effort))
            result = result.then(all_merged(result.rows, tolerance, effort))
            result = result._replace(rows=cancelled(result.rows))
            result = result.then(resynthesis.apply(result.rows))
            result = result._replace(rows=cancelled(result.rows))
            if not searches:
                break
    return result


def all_merged(rows: Rows, tolerance: float, effort: Effort) -> Rewritten:
    parts, result = [rows[:0]], Rewritten(rows)
    for part, qubits in segments(rows):
        effort.check()
        if len(qubits):
            result = result.then(Rewritten(*merged(part, len(qubits), tolerance)))
        parts.append(renumbered(result.rows, qubits) if len(qubits) else part)
    return result._replace(rows=joined(parts))


def _cost(rows: Rows) -> tuple[int, ...]:
    kinds = np.bincount(rows["kind"], minlength=KIND_COUNT)
    return kinds[IS_T].sum(), kinds[CX], kinds[IS_ROTATION].sum()
