"""`optimize`, from a circuit to a circuit."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.circuits.gates import CX, RX, RZ
from tcount.circuits.linear_algebra import ROUNDING
from tcount.circuits.runs import Run
from tcount.engine.algebra.gates import counts_of
from tcount.engine.circuits.angles import SIXTEENTH
from tcount.engine.circuits.rows import is_free
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import InvalidRequest, TimedOut
from tcount.passes.connectivity import directed, pairs_in
from tcount.passes.exact import simplified, snapped
from tcount.passes.resources import resources_of
from tcount.passes.rewritten import Rewritten, total_error
from tcount.passes.row_circuit import RowCircuit
from tcount.passes.stand_ins import Searched

BLOCKS = "approximated blocks"
# Without `epsilon`, less than this is the rounding of doubles, and counts as equal.
_EQUAL = 1e-12
_LEAST_TOLERANCE = 2e-15


@dataclass
class Draft:
    """A circuit under way."""

    source: RowCircuit
    parts: list[Rewritten]
    """The circuit's own rows, and then the bodies under conditions that have rotations. The others do not change."""
    places: list[int]
    """The number of each of these among the source's parts."""
    pairs: set[tuple[int, int]] | None
    """Where a CX may stand, if that is restricted."""
    searched: Searched | None = None
    """Only an estimate has it. Then some approximations may stand in for others."""

    @property
    def has_rotations(self) -> bool:
        return any(is_free(part.rows).any() for part in self.parts)

    def check_rounding(self, epsilon: float) -> None:
        if (spent := total_error(self.parts)) > 0.9 * epsilon:
            raise InvalidRequest(f"The input's own rounding comes to {spent:.2g}. Raise `epsilon` above that.")

    def error_left(self, epsilon: float) -> float:
        self.check_rounding(epsilon)
        return (epsilon - total_error(self.parts)) * (1 - 1e-12)

    def finished(self, parts: list[Rewritten]) -> RowCircuit:
        """Return the circuit with these parts."""
        all_parts = list(self.source.parts)
        for place, part in zip(self.places, parts, strict=True):
            all_parts[place] = part.rows
        if self.pairs is not None:
            all_parts = [directed(rows, self.pairs) for rows in all_parts]
        # Under a condition, a phase is that of one classical outcome, which nothing can observe.
        phase = math.remainder(parts[0].phase, math.tau)
        if abs(phase - (sixteenths := round(phase / SIXTEENTH) * SIXTEENTH)) < 1e-14:
            phase = sixteenths
        return replace(self.source, parts=all_parts, error=total_error(parts), phase=phase)


def drafted(
    circuit: RowCircuit, epsilon: float | None, pairs: Collection[tuple[int, int]] | None, effort: Effort
) -> Draft:
    """Run the exact passes. With `pairs`, a CX may stand only on those, and on others that have one already."""
    ends = np.cumsum([len(rows) for rows in circuit.parts])
    rotations = np.flatnonzero(is_free(circuit.all_rows))
    places = [0] if len(ends) == 1 else np.union1d([0], ends.searchsorted(rotations, "right")).tolist()
    tolerance = ROUNDING
    if epsilon is not None:
        tolerance = min(max(epsilon / (4 * len(rotations) + 1), _LEAST_TOLERANCE), ROUNDING)
    first, *others = (snapped(circuit.parts[place], tolerance) for place in places)
    first = Rewritten(first.rows, circuit.phase, circuit.error).then(first)
    parts = [first.then(simplified(first.rows, tolerance, effort)), *others]
    return Draft(circuit, parts, places, None if pairs is None else pairs_in([circuit.all_rows], pairs))


def optimized(draft: Draft, epsilon: float | None, effort: Effort, work: float) -> RowCircuit:
    """Return the finished circuit. With `epsilon`, its rotations are approximated."""
    parts = draft.parts
    error, noise = sum(part.error for part in parts), sum(part.noise for part in parts)
    if epsilon is None:
        parts = [part._replace(error=part.error * (error > _EQUAL), noise=0.0) for part in parts]
    elif draft.has_rotations:
        from tcount.passes import blocks  # Exact users never load it.

        error = draft.error_left(epsilon)
        try:
            partition = blocks.best_partition(parts, error, effort, keep_connectivity=draft.pairs is not None)
        except OutOfTime:
            raise TimedOut("Time ran out before the first block. Raise `time_limit`, or split the circuit.") from None
        error -= total_error(partition.parts) - total_error(parts)
        distinct, choices = blocks.distinct_blocks(partition, error)
        search = blocks.approximated
        if draft.searched:
            distinct, choices = blocks.with_stand_ins(distinct, choices)
            search = partial(blocks.approximated_once, draft.searched)
        replacements = blocks.within_error(distinct, search, error, effort, work)
        t_counts = [block.uses * counts_of(each.gates)[0] for block, each in zip(distinct, replacements, strict=True)]
        methods = draft.source.methods | {BLOCKS: sum(t_counts)}
        slopes = {BLOCKS: sum(block.uses * block.slope for block in distinct)}
        draft = replace(draft, source=replace(draft.source, methods=methods, slopes=slopes))
        parts = blocks.filled(partition.parts, choices, replacements)
        parts[0] = parts[0].then(simplified(parts[0].rows, 0.0, effort, searches=False))
    else:
        draft.check_rounding(epsilon)
        if not error and noise <= _EQUAL / 100:
            parts = [part._replace(noise=0.0) for part in parts]
    return draft.finished(parts)


@cache
def warm_circuits(approximates: bool) -> None:
    """Run every kernel once, so that compiling comes out of nobody's time limit."""
    gates = [RX(0, 0.3), RX(0, 0.4), RX(0, -0.7), CX(0, 1), CX(1, 0), CX(0, 1), CX(1, 0), RZ(1, 1.0)]
    circuit = RowCircuit.of(Circuit(2, [Run.of(gates)]))
    epsilon = 0.01 if approximates else None
    resources_of(optimized(drafted(circuit, epsilon, None, Effort()), epsilon, Effort(), math.inf))
