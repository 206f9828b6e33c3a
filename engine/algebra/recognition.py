"""From a floating-point rotation to the exact matrix that it approximates.

An entry is α/√2^k with α = a + b√2, and the conjugate a - b√2 is at most √2^k in size. Multiplying by a power of the
unit λ = 1 + √2 shrinks the conjugate below 1/2 and stretches the error in α, after which rounding finds a and b. That
works while the error is below about 2^-k/10, so doubles reach k ≈ 45, and four printed digits k ≈ 10.
"""

import numpy as np

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.machine.jit import Floats, Ints, inline, kernel

MAX_RECOGNISED = 50
_ROOT2 = 2**0.5


def _unit_powers(count: int) -> tuple[Floats, Ints]:
    """λⁿ as floats, and λ⁻ⁿ as pairs (a, b)."""
    inverses = [(1, 0)]
    while len(inverses) < count:
        a, b = inverses[-1]
        inverses.append((2 * b - a, a - b))
    return np.array([abs(a) + abs(b) * _ROOT2 for a, b in inverses]), np.array(inverses)


_POWERS, _INVERSE_POWERS = _unit_powers(24)
_SCALES = np.array([2 ** (k // 2) * _ROOT2 ** (k % 2) for k in range(MAX_RECOGNISED + 1)])


def recognise(rotation: Floats, within: float, least_exponent: int = 0) -> Matrix | None:
    """The exactly orthogonal matrix of least exponent whose entries are within a distance of the rotation's."""
    numerators, exponent = _recognise(rotation, within, least_exponent)
    return None if exponent < 0 else Matrix(numerators, exponent)


@inline
def _round(rotation: Floats, exponent: int, power: int, within: float, numerators: Ints) -> bool:
    scale, odd = _SCALES[exponent] * _POWERS[power], 0
    p, q = _INVERSE_POWERS[power, 0], _INVERSE_POWERS[power, 1]
    for i in range(6):
        for j in range(6):
            x = rotation[i, j] * scale
            a, b = round(x / 2), round(x / (2 * _ROOT2))
            if abs(a + b * _ROOT2 - x) > (within + 1e-15) * scale:
                return False
            numerators[0, i, j], numerators[1, i, j] = a * p + 2 * b * q, a * q + b * p
            if max(abs(numerators[0, i, j]), abs(numerators[1, i, j])) > _SCALES[exponent]:
                return False
            odd |= numerators[0, i, j] & 1
    return odd == 1


@inline
def _is_orthogonal(numerators: Ints, exponent: int) -> bool:
    """Exact: every numerator is at most 2²⁵ in size, so no sum can wrap."""
    for i in range(6):
        for j in range(i + 1):
            whole = root = 0
            for k in range(6):
                a, b, c, d = numerators[0, i, k], numerators[1, i, k], numerators[0, j, k], numerators[1, j, k]
                whole, root = whole + a * c + 2 * b * d, root + a * d + b * c
            if root or whole != (i == j) << exponent:
                return False
    return True


@kernel
def _recognise(rotation: Floats, within: float, least_exponent: int) -> tuple[Ints, int]:
    numerators, power = np.zeros((2, 6, 8), np.int64), 0
    for exponent in range(least_exponent, MAX_RECOGNISED + 1):
        while _POWERS[power] <= _SCALES[exponent]:
            power += 1
        for choice in range(power, power + 2):
            if _round(rotation, exponent, choice, within, numerators) and _is_orthogonal(numerators, exponent):
                return numerators, exponent
    return numerators, -1
