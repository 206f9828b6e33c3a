"""Exact orthogonal 6×6 matrices over Z[1/√2], as values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.bound import divisors, steps_in
from tcount.engine.algebra.permutations import IDENTITY, digit
from tcount.engine.algebra.steps import MAX_EXPONENT, split_step
from tcount.engine.machine.jit import Bytes, Floats, Ints, inline, kernel
from tcount.engine.machine.lanes import Grid, load, lowest_bit, store, union


class TooDeep(OverflowError):
    """A denominator would pass √2^MAX_EXPONENT, where 64 bits stop being exact."""


class Divisors(NamedTuple):
    k1: int
    k2: int
    k3: int
    span: int
    lowering: int
    """The set of steps that lower the bound."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """(a + b√2)/√2^exponent in lowest terms. `numerators` has shape (2, 6, 8): a and b, padded with zeros."""

    numerators: Ints
    exponent: int

    @staticmethod
    def identity() -> "Matrix":
        return Matrix(np.array([np.eye(6, 8), np.zeros((6, 8))], np.int64), 0)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and bytes(self) == bytes(other)

    def __hash__(self) -> int:
        return hash(bytes(self))

    def __bytes__(self) -> bytes:
        return bytes([self.exponent]) + self.numerators.astype("<i8", copy=False).tobytes()

    def __matmul__(self, other: "Matrix") -> "Matrix":
        if self.exponent + other.exponent > MAX_EXPONENT:
            raise TooDeep
        return Matrix(*product(self.numerators, other.numerators, self.exponent + other.exponent))

    @property
    def divisors(self) -> Divisors:
        return Divisors(*_divisors(self.numerators, self.exponent))

    @property
    def bound(self) -> int:
        """No word for this matrix is shorter, and every word has this parity."""
        return sum(_divisors(self.numerators, self.exponent)[:3])

    def after(self, steps: Bytes) -> "Matrix":
        """The matrix after these steps, first to last."""
        numerators, exponent = after_steps(self.numerators, self.exponent, steps)
        if exponent > MAX_EXPONENT:
            raise TooDeep
        return Matrix(numerators, exponent)

    def permuted(self, left: int = IDENTITY, right: int = IDENTITY) -> "Matrix":
        """left·self·right, for signed permutations."""
        return Matrix(permuted(self.numerators, left, right), self.exponent)

    def transposed(self) -> "Matrix":
        numerators = np.zeros_like(self.numerators)
        numerators[:, :, :6] = self.numerators[:, :, :6].transpose(0, 2, 1)
        return Matrix(numerators, self.exponent)

    def as_permutation(self) -> int:
        if self.exponent:
            raise ValueError("the matrix is not a signed permutation")
        return _as_permutation(self.numerators)

    def as_floats(self) -> Floats:
        a, b = self.numerators[:, :, :6]
        return np.asarray((a + b * 2**0.5) / 2 ** (self.exponent / 2))


@inline
def times_root2(a: Grid, b: Grid, power: int) -> tuple[Grid, Grid]:
    if power & 1:
        a, b = b << 1, a
    return a << (power >> 1), b << (power >> 1)


@inline
def _lowest_terms(a: Grid, b: Grid, exponent: int) -> tuple[Grid, Grid, int]:
    power = min(2 * lowest_bit(union(a)), 2 * lowest_bit(union(b)) + 1)
    if power & 1:
        a, b = b, a >> 1
    return a >> (power >> 1), b >> (power >> 1), exponent - power


@kernel
def after_steps(numerators: Ints, exponent: int, steps: Bytes) -> tuple[Ints, int]:
    a, b = load(numerators, 0), load(numerators, 1)
    for step in steps:
        a, b = split_step(b << 1, a, step)
        a, b, exponent = _lowest_terms(a, b, exponent + 1)
        if exponent > MAX_EXPONENT:
            break
    result = np.empty_like(numerators)
    store(result, 0, a)
    store(result, 1, b)
    return result, exponent


@kernel
def product(x: Ints, y: Ints, exponent: int) -> tuple[Ints, int]:
    """x·y in lowest terms, given the sum of their exponents, which is at most `MAX_EXPONENT`."""
    result = np.zeros((2, 6, 8), np.int64)
    for i in range(6):
        for k in range(6):
            for j in range(8):
                result[0, i, j] += x[0, i, k] * y[0, k, j] + 2 * x[1, i, k] * y[1, k, j]
                result[1, i, j] += x[0, i, k] * y[1, k, j] + x[1, i, k] * y[0, k, j]
    a, b, exponent = _lowest_terms(load(result, 0), load(result, 1), exponent)
    store(result, 0, a)
    store(result, 1, b)
    return result, exponent


@kernel
def permuted(numerators: Ints, left: int, right: int) -> Ints:
    result = np.zeros((2, 6, 8), np.int64)
    for i in range(6):
        for j in range(6):
            source, target = digit(left, i), digit(right, j)
            sign = -1 if (source ^ target) & 8 else 1
            for part in range(2):
                result[part, i, target & 7] = sign * numerators[part, source & 7, j]
    return result


@kernel
def _as_permutation(numerators: Ints) -> int:
    permutation = 0
    for i in range(6):
        for j in range(6):
            if numerators[0, i, j]:
                permutation |= (j | numerators[0, i, j] & 8) << 4 * i
    return permutation


@kernel
def _divisors(numerators: Ints, exponent: int) -> tuple[int, int, int, int, int]:
    k1, k2, k3, span = divisors(load(numerators, 0), load(numerators, 1), exponent)
    return k1, k2, k3, span, steps_in(span, 0)
