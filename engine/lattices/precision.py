"""Numbers of 106 bits, each the sum of two doubles. A cap is ε² deep, which one double cannot resolve."""

import math
from fractions import Fraction

from tcount.engine.machine.jit import inline

Long = tuple[float, float]

ROOT2 = math.sqrt(2)
_ROOT2_REST = float(Fraction(math.isqrt(2 << 256), 1 << 128) - Fraction(ROOT2))
_SPLITTER = 2.0**27 + 1


@inline
def plus(x: Long, y: Long) -> Long:
    high = x[0] + y[0]
    part = high - x[0]
    low = (x[0] - (high - part)) + (y[0] - part) + x[1] + y[1]
    total = high + low
    return total, low - (total - high)


@inline
def _halves(x: float) -> Long:
    scaled = _SPLITTER * x
    high = scaled - (scaled - x)
    return high, x - high


@inline
def times(x: Long, y: Long) -> Long:
    """Dekker's product, which needs no fused multiply-add."""
    high, (a, b), (c, d) = x[0] * y[0], _halves(x[0]), _halves(y[0])
    return high, (a * c - high) + a * d + b * c + b * d + (x[0] * y[1] + x[1] * y[0])


@inline
def long_value(a: float, b: float) -> Long:
    """a + b√2."""
    return plus((a, 0.0), times((b, 0.0), (ROOT2, _ROOT2_REST)))
