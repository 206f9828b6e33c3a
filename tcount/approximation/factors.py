"""The factors of a plan. A list of them is in time order, like a circuit."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.permutations import from_sources
from tcount.engine.algebra.steps import STEP_ON
from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.machine.jit import Floats

EIGHTH = math.pi / 4


class Turn(NamedTuple):
    """A rotation of the plane of two rows, from i towards j. It is a Pauli rotation by the same angle."""

    i: int
    j: int
    angle: float

    @property
    def rows(self) -> frozenset[int]:
        return frozenset((self.i, self.j))

    @property
    def matrix(self) -> Floats:
        matrix, cos, sin = np.eye(6), math.cos(self.angle), math.sin(self.angle)
        matrix[[self.i, self.j, self.j, self.i], [self.i, self.j, self.i, self.j]] = cos, cos, sin, -sin
        return matrix

    def offset(self) -> float:
        """How far the angle is from an exact one."""
        return abs(math.remainder(self.angle, EIGHTH))

    def nearest_exact(self) -> "Fixed":
        eighths = round(self.angle / EIGHTH)
        matrix = self._replace(angle=eighths * EIGHTH).matrix
        step = Word(np.array([STEP_ON[self.i, self.j]], np.uint8) if eighths % 2 else NO_STEPS)
        word = Word(step.steps, permutation_of(matrix @ step.matrix().as_floats()))
        return Fixed(word, matrix, self.rows if eighths % 8 else frozenset())


class Tilt(NamedTuple):
    """Two turns in separate planes, which are cheap if turns in the planes (i, i′) and (j, j′) may be left over.

    A tilt within three rows has a second turn by 0, which names the third row and any spare one.
    """

    first: Turn
    second: Turn

    @property
    def matrix(self) -> Floats:
        return self.first.matrix @ self.second.matrix


class Fixed(NamedTuple):
    """A factor that is exact already."""

    word: Word
    matrix: Floats
    rows: frozenset[int]


def permutation_of(matrix: Floats) -> int:
    """The signed permutation that a matrix is close to."""
    return from_sources([(int(abs(row).argmax()), int(np.sign(row[abs(row).argmax()]))) for row in matrix])


def product_of(matrices: Iterable[Floats]) -> Floats:
    product = np.eye(6)
    for matrix in matrices:
        product = matrix @ product
    return product
