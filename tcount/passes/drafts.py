"""`optimize`, from a circuit to a circuit."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

import numpy as np

from tcount.engine.circuits.rows import CX, FENCE, TALLY_NOISE, TALLY_PHASE, TALLY_SNAPPED, Rows, lowered
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.engine.machine.jit import Floats
from tcount.errors import InvalidRequest, TimedOut
from tcount.passes.circuit import ROUNDING, Builder, Circuit, Fence, error_in, is_free, new_tally
from tcount.passes.connectivity import directed, pairs_in
from tcount.passes.exact import simplified

# Without `epsilon`, less than this is the rounding of doubles, and counts as equal.
_EQUAL = 1e-12
_LEAST_TOLERANCE = 2e-15


@dataclass
class Draft:
    """A circuit under way. Its first part is the rows, and the others are the bodies of the ifs that have rotations."""

    parts: list[Rows]
    fences: list[Fence]
    owners: list[int]
    """The fence of each of those bodies."""
    tally: Floats
    pairs: set[tuple[int, int]] | None
    """Where a CX may stand, if that is restricted."""

    @property
    def has_rotations(self) -> bool:
        return any(is_free(part).any() for part in self.parts)

    def check_rounding(self, epsilon: float) -> None:
        if (spent := error_in(self.tally)) > 0.9 * epsilon:
            raise InvalidRequest(f"The input's own rounding comes to {spent:.2g}. Raise `epsilon` above that.")

    def error_left(self, epsilon: float) -> float:
        self.check_rounding(epsilon)
        return (epsilon - error_in(self.tally)) * (1 - 1e-12)

    def finished(self, parts: list[Rows], tally: Floats) -> tuple[Circuit, float]:
        """The circuit with these parts, and the phase that it lacks."""
        fences = list(self.fences)
        if self.pairs is not None:
            parts = [directed(part, self.pairs) for part in parts]
        for owner, body in zip(self.owners, parts[1:], strict=True):
            fences[owner] = fences[owner]._replace(body=body)
        phase = math.remainder(tally[TALLY_PHASE], math.tau)
        sixteenths = round(phase * 8 / math.pi) * math.pi / 8
        return Circuit(parts[0], fences, error_in(tally)), sixteenths if abs(phase - sixteenths) < 1e-14 else phase


def drafted(
    circuit: Circuit, epsilon: float | None, pairs: Collection[tuple[int, int]] | None, effort: Effort
) -> Draft:
    """After the exact passes. With `pairs`, a CX may stand only on those, and on others that have one already."""
    rows, fences, tally = circuit.rows.copy(), list(circuit.fences), new_tally()
    tally[TALLY_SNAPPED] = circuit.error
    # Each use of a body gets its own copy, as each adds its own error.
    places = np.flatnonzero(rows["kind"] == FENCE)
    bodies = {n for n, fence in enumerate(fences) if fence.body is not None and fence.body["kind"].max(initial=0) > CX}
    parts, owners = [rows], list[int]()
    for place in places[np.isin(rows["b"][places], list(bodies))].tolist():
        fences.append(fences[rows["b"][place]])
        parts.append(fences[-1].body)
        owners.append(len(fences) - 1)
        rows["b"][place] = owners[-1]
    allowed = None if pairs is None else pairs_in([rows, *(f.body for f in fences if f.body is not None)], pairs)

    rotations = sum(int(is_free(part).sum()) for part in parts)
    tolerance = ROUNDING if epsilon is None else min(max(epsilon / (4 * rotations + 1), _LEAST_TOLERANCE), ROUNDING)
    parts[1:] = [lowered(part, tolerance, tally) for part in parts[1:]]
    tally[TALLY_PHASE] = 0  # Under a condition, a phase is that of one classical outcome, which nothing can observe.
    parts[0] = simplified(lowered(rows, tolerance, tally), tolerance, tally, effort)
    return Draft(parts, fences, owners, tally, allowed)


def optimized(draft: Draft, epsilon: float | None, effort: Effort, work: float) -> tuple[Circuit, float]:
    """The circuit, and the phase that it lacks."""
    parts, tally = draft.parts, draft.tally.copy()
    if epsilon is None:
        tally[TALLY_NOISE], tally[TALLY_SNAPPED] = 0, tally[TALLY_SNAPPED] * (tally[TALLY_SNAPPED] > _EQUAL)
    elif draft.has_rotations:
        from tcount.passes import blocks  # Exact users never load it.

        error = draft.error_left(epsilon)
        try:
            layout = blocks.best_layout(parts, error, tally, effort, keep_connectivity=draft.pairs is not None)
        except OutOfTime:
            raise TimedOut("Time ran out before the first block. Raise `time_limit`, or split the circuit.") from None
        error -= error_in(tally - draft.tally)
        distinct, choices = blocks.distinct_blocks(layout, error)
        replacements = blocks.within_error(distinct, blocks.approximated, error, effort, work)
        parts = blocks.filled(layout.parts, choices, replacements, tally)
        parts[0] = simplified(parts[0], 0.0, tally, effort, searches=False)
    else:
        draft.check_rounding(epsilon)
        if not tally[TALLY_SNAPPED] and tally[TALLY_NOISE] <= _EQUAL / 100:
            tally[TALLY_NOISE] = 0
    return draft.finished(parts, tally)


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
    if approximates:
        from tcount.approximation.approximate import warm_approximation  # Exact users never load it.

        warm_approximation()
    optimized(drafted(builder.circuit(), epsilon, None, Effort()), epsilon, Effort(), math.inf)
