"""Words: Clifford+T operators of any length, exactly, without their matrices."""

from dataclasses import dataclass

import numpy as np

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.permutations import IDENTITY, carry, compose, digit, invert
from tcount.engine.algebra.steps import FIRST, SECOND
from tcount.engine.machine.jit import Bytes, Floats, kernel

NO_STEPS = np.empty(0, np.uint8)
_SHRINK = 0.2928932188134524756  # 1 - 1/√2


@dataclass(frozen=True, eq=False)
class Word:
    """The steps, first to last, and then a signed permutation. Its length is its number of T gates."""

    steps: Bytes
    clifford: int = IDENTITY

    @staticmethod
    def undone_by(path: Bytes, matrix: Matrix) -> "Word":
        """The word for a matrix that these steps take to a signed permutation."""
        return Word(path[::-1].copy()).permuted(right=matrix.after(path).as_permutation())

    @staticmethod
    def join(words: "list[Word]") -> "Word":
        """The words one after another, first to last."""
        parts, clifford = [NO_STEPS], IDENTITY
        for word in words:
            steps, clifford = carried(word.steps, clifford)
            parts.append(steps)
            clifford = compose(word.clifford, clifford)
        return Word(np.concatenate(parts), clifford)

    def __len__(self) -> int:
        return len(self.steps)

    def permuted(self, left: int = IDENTITY, right: int = IDENTITY) -> "Word":
        """left·self·right, for signed permutations."""
        return Word(*_permuted(self.steps, self.clifford, left, right))

    def inverse(self) -> "Word":
        return Word(*carried(self.steps[::-1].copy(), invert(self.clifford)))

    def cancelled(self) -> "Word":
        """Without any pair of equal steps that have only commuting ones between them."""
        return Word(_cancelled(self.steps), self.clifford)

    def matrix(self) -> Matrix:
        return Matrix.identity().after(self.steps).permuted(self.clifford)

    def applied_to(self, rotation: Floats) -> Floats:
        """The word's matrix times another, in floats."""
        return _applied(self.steps, self.clifford, rotation)


@kernel
def carried(steps: Bytes, clifford: int) -> tuple[Bytes, int]:
    """`carry` past all the steps."""
    result = np.empty_like(steps)
    for i in range(len(steps)):
        result[i], clifford = carry(steps[i], clifford)
    return result, clifford


@kernel
def _permuted(steps: Bytes, clifford: int, left: int, right: int) -> tuple[Bytes, int]:
    steps, right = carried(steps, right)
    return steps, compose(left, compose(clifford, right))


@kernel
def _applied(steps: Bytes, clifford: int, rotation: Floats) -> Floats:
    rows, result = rotation.copy(), np.empty((6, 6))
    for step in steps:
        for k in range(6):
            x, y = rows[FIRST[step], k], rows[SECOND[step], k]
            # Two terms, as the bias of one rounded constant would grow with the word's length.
            rows[FIRST[step], k] = (x + y) - (x + y) * _SHRINK
            rows[SECOND[step], k] = (x - y) - (x - y) * _SHRINK
    for i in range(6):
        for k in range(6):
            result[i, k] = rows[digit(clifford, i) & 7, k] * (-1 if digit(clifford, i) & 8 else 1)
    return result


@kernel
def _cancelled(steps: Bytes) -> Bytes:
    # The steps on each row form a stack: `top` is its last one, and `under` what each step covered on its two rows.
    top, under, kept = np.empty(6, np.int64), np.empty((len(steps), 2), np.int64), np.empty_like(steps)
    top[:] = -1
    for n in range(len(steps)):
        i, j = FIRST[steps[n]], SECOND[steps[n]]
        if top[i] == top[j] >= 0:
            kept[n] = kept[top[i]] = 15
            top[i], top[j] = under[top[i], 0], under[top[i], 1]
        else:
            kept[n], under[n, 0], under[n, 1] = steps[n], top[i], top[j]
            top[i] = top[j] = n
    count = 0
    for step in kept:
        kept[count] = step
        count += step < 15
    return kept[:count]
