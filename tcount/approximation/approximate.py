"""A short word within a distance of a unitary."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from tcount.approximation.factoring import Factors, factorings
from tcount.approximation.factors import Turn, product_of
from tcount.approximation.gridsynth import rz
from tcount.approximation.multiplexors import short_word
from tcount.approximation.plans import Plan, carry_out, plans_for
from tcount.engine.algebra.gates import rotation_of, unitary_of
from tcount.engine.algebra.metric import phase_and_error, rotation_distance
from tcount.engine.algebra.permutations import from_sources, is_proper
from tcount.engine.algebra.recognition import recognise
from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Complexes, Floats
from tcount.engine.search.shortest import shortest_word
from tcount.engine.search.windows import SWEEPS, shortened
from tcount.errors import NotUnitary

# Left unspent, so that another simulator's rounding still finds the circuit within epsilon.
_MARGIN = 1e-13
_PROVED_QUICKLY = 24
# Looser than this, a plan's estimates mean nothing.
_LOOSEST = 0.25


def approximate(unitary: Complexes, epsilon: float, effort: Effort, below: int | None = None) -> Word | None:
    """A word within epsilon. With `below`, only one shorter than that is of use, and there may be none."""
    left, singular, right = np.linalg.svd(unitary)
    rotation, error = rotation_of(left @ right), epsilon - float(np.abs(singular - 1).max()) - _MARGIN
    if error < _MARGIN:
        if below is not None:
            return None
        raise NotUnitary(
            "The matrix is so far from unitary that nothing is left of `epsilon`. Raise it, or give more digits."
        )

    ceiling = math.inf if below is None else below
    best = min(_exact_nearby(rotation, error, effort, ceiling), key=len, default=None)
    if best is not None:
        ceiling = min(ceiling, len(best))
    scales = {min(error, _LOOSEST) * scale for scale in (2, 0.5, 0.05)} | {1e-14}
    options = ((factors, small) for small in sorted(scales) for factors in factorings(rotation, small))
    word = _best_of(rotation, options, error, effort, ceiling)
    return word if word is not None and len(word) < ceiling else best


def approximate_z_rotations(angles: tuple[float, ...], error: float, effort: Effort) -> tuple[Bytes, float]:
    """A circuit for Rz on qubit 0, and on qubit 1 if there are two angles, and its measured error."""
    turns: Factors = [
        Turn(3 * qubit, 3 * qubit + 1, math.atan2(math.sin(a), math.cos(a))) for qubit, a in enumerate(angles)
    ]
    rotation, allowed = product_of(turn.matrix for turn in turns), max(error - _MARGIN / 4, error / 2)
    word = _best_of(rotation, [(turns, 0.0), (turns, min(allowed, _LOOSEST))], allowed, effort, math.inf)
    assert word is not None
    circuit, first, second = circuit_of(word), angles[0], (*angles, 0.0)[1]
    target = np.asarray(np.kron(rz(first), rz(second)), complex)
    if (measured := phase_and_error(unitary_of(circuit), target)[1]) > error:
        raise RuntimeError(f"a rotation failed its check, with error {measured:.3g}; this is a bug in tcount")
    return circuit, measured


def _exact_nearby(rotation: Floats, error: float, effort: Effort, ceiling: float) -> Iterator[Word]:
    """The nearest Clifford, and whatever exact matrices the entries round to."""
    rows, columns = linear_sum_assignment(-np.abs(rotation))
    clifford = from_sources([(int(j), int(np.sign(rotation[i, j]))) for i, j in zip(rows, columns, strict=True)])
    if is_proper(clifford) and rotation_distance(Word(NO_STEPS, clifford).matrix().as_floats(), rotation) <= error:
        yield Word(NO_STEPS, clifford)
    exponent = 0
    while matrix := recognise(rotation, 2 * error, exponent):
        if rotation_distance(matrix.as_floats(), rotation) <= error and matrix.bound < ceiling:
            word = shortest_word(matrix, effort).word if matrix.bound <= _PROVED_QUICKLY else short_word(matrix, effort)
            if len(word) < ceiling:
                yield word
        exponent = matrix.exponent + 1


def _best_of(
    rotation: Floats, options: Iterable[tuple[Factors, float]], error: float, effort: Effort, ceiling: float
) -> Word | None:
    """Carry out the plan that promises least. None if even that is far above the ceiling."""
    plans: list[Plan] = []
    for factors, small in options:
        effort.check()
        plans += plans_for(rotation, factors, small, error)
    for plan in sorted(plans, key=lambda plan: plan.t_count):
        if plan.t_count >= 1.25 * ceiling:
            return None
        if (word := carry_out(plan, error, effort)) is not None:
            word = shortened(word.cancelled(), effort, sweeps=SWEEPS[:2])
            effort.check()  # A sweep that was cut short would make the circuit depend on the clock.
            return word
    raise RuntimeError("no plan reached the error; this is a bug in tcount")
