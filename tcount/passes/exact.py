"""The exact passes, repeated until nothing improves."""

from contextlib import suppress

import numpy as np

from tcount.engine.algebra.gates import TDG, T
from tcount.engine.circuits.merging import merged
from tcount.engine.circuits.paulis import renumbered, segments
from tcount.engine.circuits.rows import CX, RX, RZ, Rows, cancelled
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.engine.machine.jit import Floats
from tcount.passes.circuit import is_free, new_tally
from tcount.passes.windows import Resynthesis, recognised


def simplified(rows: Rows, tolerance: float, tally: Floats, effort: Effort, *, searches: bool = True) -> Rows:
    """If time runs out, the gains so far are kept. Without `searches` it is one quick round."""
    resynthesis, cost = Resynthesis(effort, searches=searches), None
    with suppress(OutOfTime):
        while cost != (cost := _cost(rows)):
            # Each step has a tally of its own, which counts only if the step ends.
            if is_free(rows).any():
                rows = recognised(rows, tolerance, step := new_tally(), effort)
                tally += step
            rows = cancelled(all_merged(rows, tolerance, step := new_tally(), effort))
            tally += step
            rows = cancelled(resynthesis.apply(rows, step := new_tally()))
            tally += step
            if not searches:
                break
    return rows


def all_merged(rows: Rows, tolerance: float, tally: Floats, effort: Effort) -> Rows:
    parts = [rows[:0]]
    for part, qubits in segments(rows):
        effort.check()
        parts.append(renumbered(merged(part, len(qubits), tolerance, tally), qubits) if len(qubits) else part)
    return joined(parts)


def joined(parts: list[Rows]) -> Rows:
    """NumPy would copy rows field by field."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def _cost(rows: Rows) -> tuple[int, ...]:
    kinds = np.bincount(rows["kind"], minlength=RZ + 1).tolist()
    return kinds[T] + kinds[TDG], kinds[CX], sum(kinds[RX : RZ + 1])
