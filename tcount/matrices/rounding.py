"""How far a matrix is from unitary, and how much of that its own rounding explains."""

import numpy as np

from tcount.engine.algebra.metric import unitarity_defect
from tcount.engine.machine.jit import Complexes
from tcount.errors import NotUnitary

FULL_PRECISION = 1e-9
_DOUBLE_PRECISION = 1e-14
# Left unspent, so that another simulator's rounding still finds a circuit within epsilon.
_MARGIN = 1e-13
# Beyond this a matrix is nearly singular, and no unitary is clearly the nearest.
_FURTHEST = 0.5
# Noise that shows no printed digits, from single precision or from rounding before a product, is forgiven up to here.
_MOST_NOISE = 3e-4
_HUGE = 1e100
# A matrix lacks a factor if its singular values are alike within this share, and further than the second from 1.
_ALIKE = 0.02
_CLEARLY_SCALED = 0.05


def unitary_within(matrix: Complexes, tolerance: float | None, epsilon: float | None) -> float:
    """The distance within which an exact unitary counts as this matrix. Raises if no unitary at all is near enough."""
    defect = unitarity_defect(matrix)
    if defect < (strictest := min(FULL_PRECISION, epsilon or 1)) / 4 and tolerance is None:
        return strictest

    deviation = distance = np.inf
    if defect < np.inf:
        singular = np.linalg.svd(matrix, compute_uv=False)
        deviation, distance = float(np.abs(singular**2 - 1).max()), float(np.abs(singular - 1).max())
    if tolerance is None:
        tolerance = max(FULL_PRECISION, min(4 * deviation, _MOST_NOISE), _printed_rounding(matrix, deviation))
    name, allowed = ("tolerance", tolerance) if epsilon is None else ("epsilon", epsilon)
    if distance > (allowed := min(allowed, _FURTHEST)):
        _refuse_scaled(matrix)
        raise NotUnitary(
            f"The matrix is not unitary: ‖U†U − I‖ = {deviation:.3g}. The nearest unitary is {distance:.3g} away, and "
            f"`{name}` allows {allowed:.3g}. Check the entries and any prefactor, give more digits, or raise `{name}`."
        )
    return min(tolerance, allowed)


def check_wide_unitary(matrix: Complexes, epsilon: float | None) -> None:
    """Refuse a matrix of any size that is further from unitary than `epsilon`, or else than noise."""
    if (distance := distance_from_unitary(matrix)) > min(epsilon or _MOST_NOISE, _FURTHEST):
        _refuse_scaled(matrix)
        raise NotUnitary(
            f"The matrix is not unitary: the nearest unitary is {distance:.3g} away. Check the entries and any "
            "prefactor, give more digits, or allow for that with `epsilon`."
        )


def distance_from_unitary(matrix: Complexes) -> float:
    """Return the distance to the nearest unitary, in the operator norm."""
    if np.abs(matrix).max() >= _HUGE:
        return np.inf
    return float(np.abs(np.linalg.svd(matrix, compute_uv=False) - 1).max())


def _refuse_scaled(matrix: Complexes) -> None:
    """Refuse a multiple of a unitary with a message that names the factor which it lacks."""
    if not 1 / _HUGE < np.abs(matrix).max() < _HUGE:
        return
    singular = np.linalg.svd(matrix, compute_uv=False)
    scale = float(singular.mean())
    if np.ptp(singular) < _ALIKE * scale and abs(scale - 1) > _CLEARLY_SCALED:
        deviation = np.abs(singular**2 - 1).max()
        raise NotUnitary(
            f"The matrix is not unitary: ‖U†U − I‖ = {deviation:.3g}. It is {_as_root(scale)} times a unitary, so "
            f"the factor {_as_root(1 / scale)} is missing."
        )


def _as_root(value: float) -> str:
    """Write a positive number as √n or 1/√n where it is one, and as n or 1/n where the root is whole."""
    for before, root in (("", value), ("1/", 1 / value)):
        for sign, number in (("", root), ("√", root**2)):
            if 1.5 < number < 1000 and abs(number - round(number)) < 1e-3:
                return f"{before}{sign}{round(number)}"
    return f"{value:.6g}"


def unitary_and_room(matrix: Complexes, epsilon: float) -> tuple[Complexes, float]:
    """The nearest unitary, and how far from that a circuit may be."""
    if (distance := unitarity_defect(matrix)) >= _DOUBLE_PRECISION:
        left, singular, right = np.linalg.svd(matrix)
        matrix, distance = left @ right, float(np.abs(singular - 1).max())
    if (room := epsilon - distance - _MARGIN) < _MARGIN:
        raise NotUnitary(
            "The matrix is so far from unitary that nothing is left of `epsilon`. Raise it, or give more digits."
        )
    return matrix, room


def _printed_rounding(matrix: Complexes, deviation: float) -> float:
    """The error of rounding to the decimals that the larger entries show, if that can explain the deviation.

    Luck can make the deviation smaller than the rounding, but not by much. So a matrix with few digits that is almost
    exactly unitary, such as a tiny rotation, is taken at its word.
    """
    parts = np.abs(matrix.view(float))
    if deviation > 0.1:
        return 0
    large = parts[parts >= 0.1]
    decimals = next((d for d in range(2, 12) if np.abs(large - large.round(d)).max() < 1e-14), None)
    if decimals is None:
        return 0
    gram = matrix.conj().T @ matrix - np.eye(4)
    half, columns = 0.5 * 10.0**-decimals, parts.sum(axis=0).reshape(4, 2).sum(axis=1)
    if (
        np.abs(gram.view(float)).reshape(4, 4, 2).max(axis=2) > half * np.add.outer(columns, columns) + 8 * half**2
    ).any():
        return 0
    return min(6 * half, 32 * deviation)
