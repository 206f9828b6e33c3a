"""`optimize`, from a circuit to a circuit."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from tcount.engine.circuits.rows import FENCE, IS_CLIFFORD_T, is_free
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import InvalidRequest, TimedOut
from tcount.passes.circuit import ROUNDING, Builder, Circuit, Fence
from tcount.passes.connectivity import directed, pairs_in
from tcount.passes.exact import simplified, snapped
from tcount.passes.rewritten import Rewritten, total_error

# Without `epsilon`, less than this is the rounding of doubles, and counts as equal.
_EQUAL = 1e-12
_LEAST_TOLERANCE = 2e-15


@dataclass
class Draft:
    """A circuit under way. Its first part is the rows, and the others are the bodies of the ifs that have rotations."""

    parts: list[Rewritten]
    fences: list[Fence]
    owners: list[int]
    """The fence of each of those bodies."""
    pairs: set[tuple[int, int]] | None
    """Where a CX may stand, if that is restricted."""

    @property
    def has_rotations(self) -> bool:
        return any(is_free(part.rows).any() for part in self.parts)

    def check_rounding(self, epsilon: float) -> None:
        if (spent := total_error(self.parts)) > 0.9 * epsilon:
            raise InvalidRequest(f"The input's own rounding comes to {spent:.2g}. Raise `epsilon` above that.")

    def error_left(self, epsilon: float) -> float:
        self.check_rounding(epsilon)
        return (epsilon - total_error(self.parts)) * (1 - 1e-12)

    def finished(self, parts: list[Rewritten]) -> tuple[Circuit, float]:
        """The circuit with these parts, and the phase that it lacks."""
        fences = list(self.fences)
        if self.pairs is not None:
            parts = [part._replace(rows=directed(part.rows, self.pairs)) for part in parts]
        for owner, body in zip(self.owners, parts[1:], strict=True):
            fences[owner] = fences[owner]._replace(body=body.rows)
        # Under a condition, a phase is that of one classical outcome, which nothing can observe.
        phase = math.remainder(parts[0].phase, math.tau)
        sixteenths = round(phase * 8 / math.pi) * math.pi / 8
        return Circuit(parts[0].rows, fences, total_error(parts)), sixteenths if abs(
            phase - sixteenths
        ) < 1e-14 else phase


def drafted(
    circuit: Circuit, epsilon: float | None, pairs: Collection[tuple[int, int]] | None, effort: Effort
) -> Draft:
    """After the exact passes. With `pairs`, a CX may stand only on those, and on others that have one already."""
    rows, fences = circuit.rows.copy(), list(circuit.fences)
    # Each use of a body gets its own copy, as each adds its own error.
    places = np.flatnonzero(rows["kind"] == FENCE)
    bodies = {n for n, f in enumerate(fences) if f.body is not None and not IS_CLIFFORD_T[f.body["kind"]].all()}
    parts, owners = [rows], list[int]()
    for place in places[np.isin(rows["number"][places], list(bodies))].tolist():
        fences.append(fences[rows["number"][place]])
        parts.append(fences[-1].body)
        owners.append(len(fences) - 1)
        rows["number"][place] = owners[-1]
    allowed = None if pairs is None else pairs_in([rows, *(f.body for f in fences if f.body is not None)], pairs)

    rotations = sum(int(is_free(part).sum()) for part in parts)
    tolerance = ROUNDING if epsilon is None else min(max(epsilon / (4 * rotations + 1), _LEAST_TOLERANCE), ROUNDING)
    first, *others = (snapped(part, tolerance) for part in parts)
    first = Rewritten(rows, error=circuit.error).then(first)
    return Draft([first.then(simplified(first.rows, tolerance, effort)), *others], fences, owners, allowed)


def optimized(draft: Draft, epsilon: float | None, effort: Effort, work: float) -> tuple[Circuit, float]:
    """The circuit, and the phase that it lacks."""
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
        replacements = blocks.within_error(distinct, blocks.approximated, error, effort, work)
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
    builder = Builder()
    for angle in (0.3, 0.4, -0.7):
        builder.gate("rx", 0, angle=angle)
    builder.gate("cx", 0, 1)
    builder.gate("cx", 1, 0)
    builder.gate("cx", 0, 1)
    builder.gate("cx", 1, 0)
    builder.gate("rz", 1, angle=1.0)
    epsilon = 0.01 if approximates else None
    optimized(drafted(builder.circuit(), epsilon, None, Effort()), epsilon, Effort(), math.inf)
