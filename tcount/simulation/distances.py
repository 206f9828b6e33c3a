"""The distance between two final states, of which only the qubits and the bits can be seen."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tcount.simulation.states import State, distinct

# The most work, in multiplications, for matching the hidden records.
_MOST_WORK = 3e9
_WORK_PER_HISTORY = 1e5


class Distance(NamedTuple):
    value: float
    is_least: bool
    """Otherwise it only bounds the distance from above."""


def distance_between(
    first: State, second: State, bits: Sequence[int], hidden: Sequence[int], enough: float
) -> Distance:
    """Return the least distance, if each value of the bits may have a phase and a unitary on the hidden records.

    By Uhlmann's theorem it is 0 just if the two mixed states are equal. The search ends at `enough`.
    """
    keys, numbers = distinct(np.hstack([first.keys, second.keys]))
    vectors = np.zeros((2, keys.shape[1]), complex)
    vectors[0, numbers[: len(first.amplitudes)]] = first.amplitudes
    vectors[1, numbers[len(first.amplitudes) :]] = second.amplitudes
    bit_mask, hidden_mask = (first.keys_for(own, np.ones((1, len(own)))) for own in (bits, hidden))
    with_phases = _with_phases(vectors, distinct(keys & (bit_mask | hidden_mask))[1])
    if with_phases <= enough or not (keys & hidden_mask).any():
        return Distance(with_phases, True)
    histories = distinct(keys & bit_mask)[1]
    least = _with_unitaries(vectors, histories, distinct(keys & ~hidden_mask)[1], distinct(keys & hidden_mask)[1])
    return Distance(with_phases, False) if least is None else Distance(least, True)


def _with_phases(vectors: Any, groups: Any) -> float:
    """Return the least distance if each group of terms may have a phase."""
    products = vectors[0] * vectors[1].conj()
    overlaps = np.bincount(groups, products.real) + 1j * np.bincount(groups, products.imag)
    return float(np.linalg.norm(vectors[0] - np.exp(1j * np.angle(overlaps))[groups] * vectors[1]))


def _with_unitaries(vectors: Any, histories: Any, seen: Any, unseen: Any) -> float | None:
    """Solve a Procrustes problem for each history, on matrices whose columns are the hidden values."""
    order = np.argsort(histories, kind="stable")
    squares = work = 0.0
    for members in np.split(order, np.flatnonzero(np.diff(histories[order])) + 1):
        rows, columns = (np.unique(own[members], return_inverse=True)[1] for own in (seen, unseen))
        height, width = int(rows.max()) + 1, int(columns.max()) + 1
        work += _WORK_PER_HISTORY + (height + 10 * width) * width * max(width, 100)
        if work > _MOST_WORK:
            return None
        matrices = np.zeros((2, height, width), complex)
        matrices[:, rows, columns] = vectors[:, members]
        left, _, right = np.linalg.svd(matrices[1].conj().T @ matrices[0])
        squares += float(np.linalg.norm(matrices[0] - matrices[1] @ left @ right)) ** 2
    return float(np.sqrt(squares))
