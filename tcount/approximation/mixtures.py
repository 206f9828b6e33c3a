"""Circuits whose errors cancel on average. docs/mixtures.md has the bound.

To first order, a circuit's error is 15 angles, which add up linearly. A linear program finds the cheapest probabilities
for the circuits so far, and its dual says in which direction the next one should miss.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from tcount.approximation.approximate import approximate
from tcount.engine.algebra.gates import rotation_of, unitary_of
from tcount.engine.algebra.metric import distance_from_identity, operator_norm, phase_and_error
from tcount.engine.algebra.permutations import IDENTITY
from tcount.engine.algebra.steps import FIRST, SECOND
from tcount.engine.algebra.words import Word
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Budget
from tcount.engine.machine.jit import Bytes, Complexes, Floats

# As shares of the radius: how far a circuit is aimed off the target, and how far from there it may land.
_AIM, _SCATTER = 0.45, 0.85
_WIDEST, _MOST_SEARCHES = 0.3, 300
# For the rounding of doubles in the products of gates.
_MARGIN = 2e-14
# The Paulis, each of which negates two rows. The first three act on qubit 0 alone.
_PAULIS = sorted(zip(FIRST.tolist(), SECOND.tolist(), strict=True), key=max)
_SOLVER_OPTIONS = {"output_flag": False, "presolve": "off", "primal_feasibility_tolerance": 1e-9, "threads": 1}


class Blend(NamedTuple):
    circuits: list[Bytes]
    probabilities: Floats
    error: float
    """A bound on half the diamond norm."""


def half_diamond_bound(circuits: Sequence[Bytes], probabilities: Floats, unitary: Complexes) -> float:
    """With U†·circuit = I + D at any phase, the channel's error is ρ → Dρ + ρD† + DρD†, averaged."""
    if len(circuits) == 1:
        return phase_and_error(unitary_of(circuits[0]), unitary)[1] + _MARGIN
    quotients = unitary.conj().T @ np.array([unitary_of(circuit) for circuit in circuits])
    differences = quotients * np.exp(-1j * np.angle(np.trace(quotients, axis1=1, axis2=2)))[:, None, None] - np.eye(4)
    mean = np.einsum("n,nij->ij", probabilities, differences)
    square = np.einsum("n,nki,nkj->ij", probabilities, differences.conj(), differences)
    return (operator_norm(mean) + operator_norm(square) / 2) * (1 + 1e-9) + _MARGIN


class _Program:
    """Rows 0 to 14 balance the angles, row 15 adds up the error, and row 16 the probabilities.

    Angles are in units of √error. What does not balance counts towards the error, and any excess is dear.
    """

    def __init__(self, error: float) -> None:
        self.words: list[Word] = []
        self.angles = np.empty((0, 15))
        self._unit, self._allowed, self._solver = math.sqrt(error), 1.0, highspy.Highs()
        for name, value in _SOLVER_OPTIONS.items():
            self._solver.setOptionValue(name, value)
        none = np.empty(0, np.int32)
        self._solver.addRows(17, np.r_[np.zeros(15), -np.inf, 1], np.r_[np.zeros(15), 1, 1], 0, none, none, np.empty(0))
        for row in range(30):
            self._add_column(0, np.eye(17)[row // 2] * (-1) ** row * 2 * self._unit + np.eye(17)[15])
        self._add_column(100, -np.eye(17)[15])

    def add(self, word: Word, angles: Floats) -> bool:
        """Whether it is new."""
        angles = angles / self._unit
        if len(self.angles) and np.abs(self.angles - angles).max(axis=1).min() < 1e-7:
            return False
        self._add_column(len(word), np.r_[angles, angles @ angles / 4, 1])
        self.words.append(word)
        self.angles = np.vstack([self.angles, angles])
        return True

    def tighten(self, factor: float) -> None:
        self._allowed *= factor
        self._solver.changeRowBounds(15, -np.inf, self._allowed)

    def solve(self) -> tuple[Floats, Floats, bool, bool]:
        """The probabilities, the direction to aim in, whether the angles balance, and whether the error fits."""
        # HiGHS keeps a pool for each calling thread, and refuses a solve that asks for another size than it has.
        highspy.Highs.resetGlobalScheduler(True)
        try:
            self._solver.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)
        solution = self._solver.getSolution()
        values, duals = np.maximum(solution.col_value, 0), np.array(solution.row_dual[:15])
        # Only directions in which circuits have missed are worth aiming in. Any other would move more rows.
        direction = np.linalg.lstsq(self.angles, self.angles @ duals, rcond=1e-6)[0]
        probabilities = values[31:] * (values[31:] > 1e-14)
        return probabilities / probabilities.sum(), direction, values[:30].sum() < 0.3, values[30] < 1e-9

    def _add_column(self, cost: float, column: Floats) -> None:
        (rows,) = np.nonzero(column)
        self._solver.addCol(cost, 0, np.inf, len(rows), rows.astype(np.int32), column[rows])


def blend(unitary: Complexes, error: float, budget: Budget, *, is_narrow: bool = False) -> Blend:
    """A cheap mixture within the error. If `is_narrow`, the unitary and the circuits leave qubit 1 alone."""
    rotation, program, best = rotation_of(unitary), _Program(error), None
    radius, direction, patience, misses = min(math.sqrt(error), _WIDEST), np.zeros(15), math.inf, 0
    for searches in range(_MOST_SEARCHES):
        aim = _turned(rotation, direction, radius * min(_AIM * 1.3**misses, 1.5))
        word = approximate(aim, radius * _SCATTER * 0.8 ** min(misses, 8), budget)
        assert word is not None
        added = [program.add(twin, _angles(twin, rotation)) for twin in _twins(word, rotation, is_narrow)]
        misses = 0 if any(added) and _angles(word, rotation) @ direction >= 0 else misses + 1
        probabilities, direction, balances, fits = program.solve()
        if fits:
            used = np.flatnonzero(probabilities)
            circuits = [circuit_of(program.words[n]) for n in used]
            if (bound := half_diamond_bound(circuits, probabilities[used], unitary)) <= error:
                # A third as many searches again make it cheaper.
                best, patience = (
                    Blend(circuits, probabilities[used], bound),
                    min(patience, searches + searches // 3 + 1),
                )
            else:
                program.tighten(0.98 * error / bound)
        elif balances:
            radius = max(0.9 * radius, math.sqrt(error) / 20)
        if searches >= patience:
            break
    if best is None:
        word = approximate(rotation, error - 3 * _MARGIN, budget)
        assert word is not None
        best = Blend([circuit_of(word)], np.ones(1), half_diamond_bound([circuit_of(word)], np.ones(1), unitary))
    return best


def _angles(word: Word, rotation: Floats) -> Floats:
    residual = word.applied_to(np.ascontiguousarray(rotation.T))
    return np.asarray((residual - residual.T)[FIRST, SECOND] / 2 * np.sign(np.trace(residual)))


def _turned(rotation: Floats, direction: Floats, distance: float) -> Floats:
    """By Cayley's transform, which is exactly orthogonal."""
    if not (length := np.linalg.norm(direction)):
        return rotation
    generator = np.zeros((6, 6))
    generator[FIRST, SECOND] = direction / length / 2
    generator -= generator.T

    def turn(size: float) -> Floats:
        return np.ascontiguousarray(np.linalg.solve(np.eye(6) - size * generator, np.eye(6) + size * generator))

    return turn(distance**2 / distance_from_identity(turn(distance))) @ rotation


def _twins(word: Word, rotation: Floats, is_narrow: bool) -> Iterator[Word]:
    """The word between each Pauli and what the target makes of it, which has the same T gates and a mirrored error."""
    yield word
    for rows in _PAULIS[: 3 if is_narrow else 15]:
        weights = np.square(rotation[:, rows]).sum(axis=1)
        if np.abs(weights - weights.round()).max() < 1e-12:
            before, after = (
                IDENTITY | sum(8 << 4 * int(row) for row in side) for side in (rows, np.flatnonzero(weights.round()))
            )
            yield word.permuted(after, before)
