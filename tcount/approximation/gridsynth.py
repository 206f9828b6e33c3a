"""Single-qubit approximations from pygridsynth, each multiplied out again and checked.

Every result is in SU(2) with its sign, and so has an even number of T gates, as a branch of a multiplexor must.
"""

import cmath
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any, NamedTuple

import mpmath
import numpy as np
from pygridsynth.config import GridsynthConfig
from pygridsynth.gridsynth import gridsynth
from pygridsynth.loop_controller import LoopController
from pygridsynth.synthesis_of_cliffordT import decompose_domega_unitary
from pygridsynth.unitary_approximation import magnitude_approximate

from tcount.engine.algebra.gates import ONE_QUBIT
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Complexes

_LETTERS = {name.upper(): ONE_QUBIT[name] for name in "hstx"} | {"W": cmath.rect(1, math.pi / 4) * np.eye(2)}
# mpmath's precision and pygridsynth's random numbers belong to the whole process.
_ONE_AT_A_TIME = threading.Lock()


class Branch(NamedTuple):
    letters: str
    """Gates as a matrix product, so the last is applied first."""
    matrix: Complexes
    error: float

    @property
    def t_count(self) -> int:
        return self.letters.count("T")


def product_of(letters: str) -> Complexes:
    return reduce(np.matmul, map(_LETTERS.__getitem__, letters), np.eye(2, dtype=complex))


def rz(angle: float) -> Complexes:
    return np.diag([cmath.rect(1, -angle / 2), cmath.rect(1, angle / 2)])


def rx(angle: float) -> Complexes:
    return np.asarray(math.cos(angle / 2) * np.eye(2) - 1j * math.sin(angle / 2) * ONE_QUBIT["x"])


def z_rotation(angle: float, error: float, effort: Effort) -> Branch:
    """Rz(angle), for about 3·log₂(1/error) T gates."""
    quarters = round(angle / (math.pi / 2))
    exact = "SW" * (quarters % 8) + "W" * (-2 * quarters % 8)
    return _within(error, lambda _: rz(angle), exact, lambda e: _call(gridsynth, angle, e, effort))


def x_rotation_between_z_rotations(angle: float, error: float, effort: Effort) -> tuple[float, Branch, float]:
    """(p, U, q) with Rx(angle) ≈ Rz(p)·U·Rz(q). Only the magnitudes in U matter, for about log₂(1/error) T gates."""

    def outer_angles(matrix: Complexes) -> tuple[float, float]:
        half_sum = cmath.phase(matrix[0, 0] * math.copysign(1, math.cos(angle / 2)))
        half_difference = -cmath.phase(1j * matrix[1, 0] * math.copysign(1, math.sin(angle / 2)))
        return half_sum + half_difference, half_sum - half_difference

    def goal(matrix: Complexes) -> Complexes:
        p, q = outer_angles(matrix)
        return rz(-p) @ rx(angle) @ rz(-q)

    folded = abs(math.remainder(angle, math.tau))
    exact = ("H" + "SWWWWWWW" * round(folded / (math.pi / 2)) + "H").replace("HH", "")
    branch = _within(error, goal, exact, lambda e: _call(magnitude_approximate, folded, e, effort))
    p, q = outer_angles(branch.matrix)
    return p, branch, q


def _within(error: float, goal: Callable[[Complexes], Complexes], letters: str, ask: Callable[[float], str]) -> Branch:
    """The Clifford `letters` if they are near enough, and else the library's answer. Its error is twice the norm's."""
    for allowed in (2 * error, error, error / 4, None):
        matrix = product_of(letters)
        if (measured := float(np.linalg.norm(matrix - goal(matrix), 2))) <= error + 2e-14:
            return Branch(letters, matrix, measured)
        if allowed:
            letters = ask(min(allowed, 0.5))
    raise RuntimeError(f"pygridsynth missed an error of {error:.3g}; this is a bug")


class _Watchful(LoopController):  # type: ignore[misc]
    """Looks at the clock before each candidate."""

    def __init__(self, effort: Effort) -> None:
        super().__init__()
        self._effort = effort

    def start_diophantine(self) -> None:
        self._effort.check()
        super().start_diophantine()


@contextmanager
def _turn(effort: Effort) -> Iterator[None]:
    while not _ONE_AT_A_TIME.acquire(timeout=0.05):
        effort.check()
    try:
        effort.check()
        yield
    finally:
        _ONE_AT_A_TIME.release()


def _call(routine: Callable[..., Any], angle: float, error: float, effort: Effort) -> str:
    with _turn(effort):
        config = GridsynthConfig()
        config.loop_controller = _Watchful(effort)
        exact = routine(mpmath.mpf(angle), mpmath.mpf(error), cfg=config)
        return str(decompose_domega_unitary(exact, wires=[0]).to_simple_str())
