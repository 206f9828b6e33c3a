"""Two single-qubit words for the T gates of one.

The multiplexor U ⊕ V, for U and V in SU(2), moves only rows 2 to 5. One step among those rows is a T gate in both
branches at once, so exact synthesis needs about max(t_U, t_V) + 2 steps.

Rz(α) ⊕ Rz(β) turns the plane (3, 4) by (α + β)/2 and the plane (5, 2) by (α - β)/2. With Rx they are (4, 5) and (3, 2).
"""

import re
from functools import reduce
from itertools import zip_longest
from operator import matmul

import numpy as np

from tcount.approximation.gridsynth import Branch, product_of
from tcount.engine.algebra.gates import rotation_of
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.permutations import from_sources, invert
from tcount.engine.algebra.recognition import recognise
from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Complexes, Floats
from tcount.engine.search.attempts import guess
from tcount.engine.search.memo import MAX_PATH

Rows = tuple[int, int, int, int]
"""The rows that stand in for 2, 3, 4 and 5."""

# Doubles identify a piece of 20 T gates with a wide margin, and five pieces leave a search room below its limit.
_PIECE = re.compile(r"(?:[^T]*T){1,20}(?:[^T]*$)?|.+")
_PIECES_PER_SEARCH = 5
_QUOTA = 4


def image_of(u: Complexes, v: Complexes, rows: Rows = (2, 3, 4, 5)) -> Floats:
    multiplexor = np.zeros((4, 4), complex)
    multiplexor[:2, :2], multiplexor[2:, 2:] = u, v
    rotation, image = rotation_of(multiplexor), np.eye(6)
    image[np.ix_(rows, rows)] = rotation[2:, 2:] * np.sign(rotation[0, 0])
    return image


def word_of(u: Branch, v: Branch, rows: Rows, effort: Effort) -> Word:
    pieces = [_exact(*pair) for pair in zip_longest(_pieces(u), _pieces(v), fillvalue=np.eye(2, dtype=complex))]
    groups = [reduce(matmul, pieces[i : i + _PIECES_PER_SEARCH]) for i in range(0, len(pieces), _PIECES_PER_SEARCH)]
    word = Word.join([short_word(group, effort) for group in reversed(groups)])
    gather = from_sources([(row, 1) for row in (*(row for row in range(6) if row not in rows), *rows)])
    return word.permuted(invert(gather), gather)


def short_word(matrix: Matrix, effort: Effort) -> Word:
    """Nearly always a shortest one, at a fixed cost and without a proof."""
    if not matrix.exponent:
        return Word(NO_STEPS, matrix.as_permutation())
    quota = _QUOTA
    while (word := guess(matrix, range(matrix.bound, MAX_PATH, 2), quota, effort).word) is None:
        quota *= 4
    return word


def _pieces(branch: Branch) -> list[Complexes]:
    """Factors in SU(2) whose product, left to right, is the branch with its sign."""
    pieces = [product_of(letters) for letters in _PIECE.findall(branch.letters)] or [np.eye(2, dtype=complex)]
    pieces = [piece / np.sqrt(np.linalg.det(piece)) for piece in pieces]
    pieces[0] = pieces[0] * np.sign(np.vdot(reduce(matmul, pieces), branch.matrix).real)
    return pieces


def _exact(u: Complexes, v: Complexes) -> Matrix:
    if (matrix := recognise(image_of(u, v), 1e-11)) is None:
        raise RuntimeError("a multiplexor was not exact; this is a bug in tcount")
    return matrix
