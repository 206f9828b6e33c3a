"""Ways to write a rotation as turns and tilts, followed by a signed permutation.

Entries below `small` count as zero. That finds the structure in a nearly degenerate matrix, and the caller measures
what it costs.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.linalg import cossin, polar
from scipy.sparse.csgraph import connected_components

from tcount.approximation.factors import EIGHTH, Tilt, Turn
from tcount.engine.algebra.steps import FIRST, SECOND
from tcount.engine.machine.jit import Floats

Factors = list[Turn | Tilt]

_MOST_TURNS = 11


def factorings(rotation: Floats, small: float) -> Iterator[Factors]:
    if (turns := _by_elimination(rotation, small)) is not None:
        yield turns
    yield _by_blocks(rotation, small, halves=False)
    yield _by_blocks(rotation, small, halves=True)


def _by_elimination(rotation: Floats, small: float) -> Factors | None:
    """For sparse matrices: take off, from either side, the turn that makes the most zeros, while any makes one."""
    matrix, first, last = rotation, list[Turn](), list[Turn]()
    while (np.abs(matrix) > small).sum() > 6:
        gain, turn = _best_turn(matrix, small)
        other_gain, other = _best_turn(matrix.T, small)
        if max(gain, other_gain) < 1 or len(first) + len(last) == _MOST_TURNS:
            return None
        if gain >= other_gain:
            matrix, last = turn.matrix.T @ matrix, [turn, *last]
        else:
            matrix, first = matrix @ other.matrix, [*first, other._replace(angle=-other.angle)]
    columns = np.abs(matrix).argmax(axis=1)
    signs = np.sign(matrix[range(6), columns])
    return [*first, *(Turn(int(columns[i]), int(columns[j]), angle * signs[i] * signs[j]) for i, j, angle in last)]


def _best_turn(matrix: Floats, small: float) -> tuple[float, Turn]:
    """The turn to undo on the rows, and how many zeros that gains. An exact angle breaks ties, then a clear one."""
    x, y = matrix[FIRST][:, None], matrix[SECOND][:, None]
    angles = np.arctan2(y, x).transpose(0, 2, 1)
    cos, sin = np.cos(angles), np.sin(angles)

    def zeros(*rows: Floats) -> Floats:
        return np.asarray(sum((np.abs(row) <= small).sum(axis=2) for row in rows))

    is_exact = np.abs((angles[..., 0] + EIGHTH / 2) % EIGHTH - EIGHTH / 2) <= small
    gains = zeros(cos * x + sin * y, cos * y - sin * x) - zeros(x, y) + 0.5 * is_exact + 0.25 * np.hypot(x, y)[:, 0]
    plane, column = np.unravel_index(gains.argmax(), gains.shape)
    return float(gains.max()), Turn(int(FIRST[plane]), int(SECOND[plane]), float(angles[plane, column, 0]))


def _by_blocks(rotation: Floats, small: float, *, halves: bool) -> Factors:
    """Each block of rows and columns that stands alone, by cosine-sine decompositions all the way down.

    Six rows split 2 + 4, which is three multiplexors, or with `halves` 3 + 3, which is the KAK decomposition.
    """
    filled = np.abs(rotation) > min(small, 0.1)
    count, labels = connected_components(np.block([[np.zeros((6, 6)), filled], [filled.T, np.zeros((6, 6))]]))
    factors: Factors = []
    for label in range(count):
        rows, columns = np.flatnonzero(labels[:6] == label), np.flatnonzero(labels[6:] == label)
        block = polar(rotation[np.ix_(rows, columns)])[0]
        factors += _split(block, columns.tolist(), np.ones(6), halves)
    return factors


def _split(block: Floats, rows: list[int], signs: Floats, halves: bool) -> Factors:
    """`signs` are the rows negated so far. They are passed forward in time, and end in the final permutation."""

    def turn(i: int, j: int, angle: float) -> Turn:
        return Turn(rows[i], rows[j], angle * signs[rows[i]] * signs[rows[j]])

    size = len(rows)
    if size <= 2:
        reflection = np.sign(np.linalg.det(block))
        signs[rows[-1]] *= reflection
        return [turn(0, 1, math.atan2(block[1, 0], block[0, 0]))] if size == 2 else []

    top = 1 if size == 3 else 3 if halves and size == 6 else 2
    (after_top, after_rest), angles, (before_top, before_rest) = cossin(block, top, top, separate=True)
    if top == 3:
        # The last two angles form the tilt. If only one is free it stays out, so the turns beside it can merge.
        offsets = np.abs((angles + EIGHTH / 2) % EIGHTH - EIGHTH / 2)
        order = np.argsort(offsets)[:: -1 if np.median(offsets) < 1e-3 * offsets.max() else 1]
        after_top, after_rest, before_top, before_rest = (
            after_top[:, order], after_rest[:, order], before_top[order], before_rest[order]
        )  # fmt: skip
        angles = angles[order]
    factors = _split(before_top, rows[:top], signs, halves) + _split(before_rest, rows[top:], signs, halves)
    turns = [turn(i, size - top + i, angles[i]) for i in range(top)]
    if top == 1:
        turns.append(Turn(next(row for row in range(6) if row not in rows), rows[1], 0.0))
    factors += [*turns[:-2], Tilt(*turns[-2:])]
    return factors + _split(after_top, rows[:top], signs, halves) + _split(after_rest, rows[top:], signs, halves)
