"""The lattices in which exact vectors are sought, and how each splits into sublattices.

A matrix over Z[√2] is an array (2, 6, 6) of a and b in a + b√2, padded with zeros. A vector is an array (2, 6).
"""

from collections.abc import Callable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from tcount.engine.machine.jit import Ints, inline


class Family(NamedTuple):
    dimension: int
    basis: Ints
    """Its columns span the lattice, in ordinary coordinates."""
    scale: int
    """The basis is this many factors of √2 too long, to be integral."""
    moves: Ints
    """Shape (moves, 2, 2, 6, 6). Each is a similarity G onto a sublattice, and then √2^digits·G⁻¹."""
    digits: int
    successors: Ints
    """Row m + 1 lists the moves that may follow move m without undoing it, after their count. Row 0 lists the first."""


@inline
def transform(matrix: Ints, vector: Ints, n: int, result: Ints) -> None:
    for i in range(n):
        a = b = 0
        for j in range(n):
            a += matrix[0, i, j] * vector[0, j] + 2 * matrix[1, i, j] * vector[1, j]
            b += matrix[0, i, j] * vector[1, j] + matrix[1, i, j] * vector[0, j]
        result[0, i], result[1, i] = a, b


@inline
def copy_vector(vector: Ints, result: Ints) -> None:
    for i in range(6):
        result[0, i], result[1, i] = vector[0, i], vector[1, i]


@inline
def make_primitive(vector: Ints) -> int:
    """Divide a vector other than 0 by √2 as often as possible, and say how often."""
    count = 0
    while not (vector[0, 0] | vector[0, 1] | vector[0, 2] | vector[0, 3] | vector[0, 4] | vector[0, 5]) & 1:
        for i in range(6):
            vector[0, i], vector[1, i] = vector[1, i], vector[0, i] >> 1
        count += 1
    return count


def _exact(build: Callable[[float], Any]) -> Ints:
    """The matrix over Z[√2] that `build` gives for √2, and whose conjugate it gives for -√2."""
    real, conjugate, padded = build(2**0.5), build(-(2**0.5)), np.zeros((2, 6, 6), np.int64)
    padded[:, : len(real), : len(real)] = np.round([(real + conjugate) / 2, (real - conjugate) / 8**0.5])
    return padded


def _family(
    basis: Callable[[float], Any],
    scale: int,
    moves: Sequence[Callable[[float], Any]],
    digits: int,
    may_follow: Callable[[int, int], bool],
) -> Family:
    """The moves are in ordinary coordinates. `may_follow` gets -1 for the move before the first."""

    def both_ways(move: Callable[[float], Any]) -> list[Ints]:
        def inside(root: float) -> Any:
            return np.linalg.solve(basis(root), move(root) @ basis(root))

        return [_exact(inside), _exact(lambda root: root**digits * np.linalg.inv(inside(root)))]

    successors = np.zeros((len(moves) + 1, len(moves) + 1), np.int64)
    for last in range(-1, len(moves)):
        following = [move for move in range(len(moves)) if may_follow(last, move)]
        successors[last + 1, : len(following) + 1] = len(following), *following
    table = np.array([both_ways(move) for move in moves], np.int64).reshape(-1, 2, 2, 6, 6)
    return Family(len(basis(1)), _exact(basis), scale, table, digits, successors)


def _columns(n: int) -> Family:
    """Z[√2]ⁿ. A move guesses the next step of the vector's word, which shares one row with the last.

    So a descent misses some vectors whose words have rounds of several steps. Those are the dear ones.
    """
    pairs = list(combinations(range(n), 2))

    def step(pair: tuple[int, int]) -> Callable[[float], Any]:
        (i, j), mixing = pair, np.zeros((n, n))
        mixing[[i, i, j, j], [i, j, i, j]] = 1, 1, 1, -1
        return lambda root: mixing + root * np.diag([row not in pair for row in range(n)])

    def may_follow(last: int, move: int) -> bool:
        return last < 0 or len({*pairs[last], *pairs[move]}) == 3

    return _family(lambda _: np.eye(n), 0, [step(pair) for pair in pairs], 2, may_follow)


def _quaternions() -> Family:
    """The maximal order, in which a norm of (2 + √2)ᵗ times a unit means at most t T gates.

    A move guesses the axis of the next T gate. Moves 3 to 5 are 0 to 2 over the unit 1 + √2, and the two kinds take
    turns, so that a vector and its conjugate stay alike in size.
    """

    def basis(root: float) -> Any:
        return np.array([[2, root, root, 1], [0, root, 0, 1], [0, 0, root, 1], [0, 0, 0, 1]])

    def t_gate(move: int) -> Callable[[float], Any]:
        a, b, c = (1 + (move + shift) % 3 for shift in range(3))
        axis = np.zeros((4, 4))
        axis[[a, 0, c, b], [0, a, b, c]] = 1, -1, 1, -1
        return lambda root: ((1 + root) * np.eye(4) + axis) / root / (1 + root) ** (move // 3)

    def may_follow(last: int, move: int) -> bool:
        return move < 3 if last < 0 else move // 3 != last // 3 and move % 3 != last % 3

    return _family(basis, 2, [t_gate(move) for move in range(6)], 1, may_follow)


COLUMNS = {5: _columns(5), 6: _columns(6)}
QUATERNIONS = _quaternions()
# Z[ω], the diagonal entries of one-qubit gates.
DIAGONALS = _family(lambda root: np.array([[root, 1], [0, 1]]), 1, [], 0, lambda *_: False)
