"""What every door of `optimize` does with a circuit: lower it, and run the passes."""

import time
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.circuits.linear_algebra import ROUNDING
from tcount.engine.circuits.angles import SIXTEENTH
from tcount.engine.circuits.rows import is_free
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import TimedOut
from tcount.lowering.circuits import Terms, coupled_pairs, lowered
from tcount.lowering.pool import ENOUGH_TO_BE_EXACT
from tcount.passes.drafts import Draft, drafted
from tcount.results import Counts

# Reading and lowering may each take this long whatever the time limit, as exact input is promised a circuit.
LEAST_SECONDS = 2.0


class Begun(NamedTuple):
    before: Counts
    draft: Draft


def lowered_and_simplified(
    circuit: Circuit, epsilon: float | None, pairs: Collection[tuple[int, int]] | None, max_gates: int, effort: Effort
) -> Begun:
    """Lower a circuit, and run the exact passes. With `pairs`, a CX may stand only there and where a gate has one."""
    patient = replace(effort, deadline=max(effort.deadline, time.monotonic() + LEAST_SECONDS))
    terms = Terms(max_gates, patient, epsilon, None if pairs is None else coupled_pairs(circuit, pairs))
    begun = _attempt(circuit, terms, effort)
    # A controlled T often merges with its neighbours. So it borrows qubits only if then no rotation is left at all.
    if circuit.width >= 2 + ENOUGH_TO_BE_EXACT and _has_only_sixteenths(begun.draft):
        exact = _attempt(circuit, replace(terms, borrows_for_pairs=True), effort)
        if not exact.draft.has_rotations and (
            epsilon is None or exact.draft.t_count(epsilon, effort) < begun.draft.t_count(epsilon, effort)
        ):
            return exact
    return begun


def _attempt(circuit: Circuit, terms: Terms, effort: Effort) -> Begun:
    try:
        rows = lowered(circuit, terms)
    except OutOfTime:
        raise TimedOut("Time ran out while the circuit's wide gates were lowered. Raise `time_limit`.") from None
    return Begun(rows.counts(), drafted(rows, terms.epsilon, terms.pairs, effort))


def _has_only_sixteenths(draft: Draft) -> bool:
    """Tell whether rotations are left, and all are by multiples of π/8."""
    angles = np.concatenate([part.rows["angle"].compress(is_free(part.rows)) for part in draft.parts]) / SIXTEENTH
    return bool(len(angles)) and bool(np.abs(angles - np.rint(angles)).max() <= ROUNDING / SIXTEENTH)
