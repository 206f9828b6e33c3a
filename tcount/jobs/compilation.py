"""What every door of `optimize` does with a circuit: lower it, and run the passes."""

import math
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.circuits.linear_algebra import ROUNDING
from tcount.circuits.operations import Controlled, Holds, Operation
from tcount.engine.circuits.angles import SIXTEENTH
from tcount.engine.circuits.rows import is_free
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import TimedOut, TooLarge
from tcount.lowering.circuits import Terms, count_of, coupled_pairs, lowered
from tcount.lowering.costs import cost_of_parts
from tcount.lowering.inspection import holds_of
from tcount.lowering.pool import ENOUGH_TO_BE_EXACT
from tcount.lowering.primitives import WIDEST_SPREAD
from tcount.passes.drafts import Draft, drafted
from tcount.results import Counts

# Reading and lowering may each take this long whatever the time limit, as exact input is promised a circuit.
LEAST_SECONDS = 2.0
# A circuit with more controlled gates than this is lowered only one way.
_MOST_SPREAD = 2000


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
        with suppress(TimedOut, TooLarge):
            exact = _attempt(circuit, replace(terms, borrows_for_pairs=True), effort)
            if not exact.draft.has_rotations:
                begun = min(begun, exact, key=lambda each: _cost(each.draft, epsilon, effort))
    if 2 <= count_of(circuit.operations, _has_few_controls) <= _MOST_SPREAD:
        with suppress(TimedOut, TooLarge):
            spread = _attempt(circuit, replace(terms, spreads_phases=True), effort)
            begun = min(begun, spread, key=lambda each: _cost(each.draft, epsilon, effort))
    return begun


def _cost(draft: Draft, epsilon: float | None, effort: Effort) -> float:
    return cost_of_parts(draft.parts, epsilon, replace(effort, deadline=math.inf))


def _has_few_controls(operation: Operation) -> bool:
    """Tell whether it is a controlled gate that the table lacks, on few enough qubits to spread its phases."""
    if not isinstance(operation, Controlled):
        return False
    is_toffoli = len(operation.qubits) == 3 and holds_of(operation.body) is Holds.CLIFFORDS
    return 2 < len(operation.qubits) <= WIDEST_SPREAD and not is_toffoli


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
