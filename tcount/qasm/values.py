"""The classical values of OpenQASM 3, and their arithmetic as the specification has it.

A value is a Python number or a `Sized` one. An integer without a size is exact, up to `MOST_BITS`, so that none can
run long. Where the specification leaves a result to the implementation, it is `Unknowable`, and never guessed.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from tcount.qasm.faults import Invalid, Unknowable

MOST_BITS = 4096
# The specification leaves the size of a plain `angle` open. At this size, wrapping is the only effect that shows.
ANGLE_BITS = 64

Kind = Literal["int", "uint", "bit", "angle"]


class Sized(NamedTuple):
    """A value in a fixed number of bits. An angle is that many 2^-bits of a whole turn."""

    kind: Kind
    bits: int
    integer: int

    @staticmethod
    def wrapped(kind: Kind, bits: int, integer: int) -> "Sized":
        if kind != "int":
            return Sized(kind, bits, integer % 2**bits)
        if not -(2 ** (bits - 1)) <= integer < 2 ** (bits - 1):
            raise Unknowable(f"an int[{bits}] overflows, which OpenQASM leaves to the implementation")
        return Sized(kind, bits, integer)

    @staticmethod
    def angle(bits: int, radians: float) -> "Sized":
        """Return the nearest angle. A tie goes to the even one."""
        numerator, denominator = (math.remainder(radians, math.tau) / math.tau).as_integer_ratio()
        return Sized.wrapped("angle", bits, _rounded_quotient(numerator << bits, denominator))

    def resized(self, bits: int) -> "Sized":
        """Return the same angle in another number of bits."""
        if (self.integer << bits) % 2**self.bits:
            raise Unknowable("an angle loses bits, which OpenQASM lets an implementation round or cut off")
        return Sized("angle", bits, self.integer << bits >> self.bits)

    def __str__(self) -> str:
        if self.kind == "bit":
            return f'"{self.integer:0{self.bits}b}"'
        return f"{self.kind}[{self.bits}]({number_of(self)!r})"


Value = int | float | Sized

_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "&&": lambda x, y: bool(x and y),
    "||": lambda x, y: bool(x or y),
}
_ARITHMETIC: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}


def number_of(value: Value) -> int | float:
    """Return the plain number, which for an angle is in radians."""
    if not isinstance(value, Sized):
        return value
    return value.integer / 2**value.bits * math.tau if value.kind == "angle" else value.integer


def unary(symbol: str, value: Value) -> Value:
    if symbol == "!":
        return not number_of(value)
    apply: Callable[[Any], Any] = operator.neg if symbol == "-" else operator.invert
    if isinstance(value, Sized):
        return Sized.wrapped(value.kind, value.bits, apply(value.integer))
    return apply(value)  # type: ignore[no-any-return]


def binary(symbol: str, x: Value, y: Value, may_truncate: bool) -> Value:
    """Apply an operator. Without `may_truncate`, a quotient of plain integers must be whole."""
    if _is_angle(x) or _is_angle(y):
        return _with_angle(symbol, x, y)
    if symbol in _COMPARISONS:
        return _COMPARISONS[symbol](number_of(x), number_of(y))
    first, second = number_of(x), number_of(y)
    if isinstance(first, float) or isinstance(second, float):
        return float(_ARITHMETIC[symbol](first, second))
    result = _of_integers(symbol, first, second, may_truncate)
    sized = [value for value in ((x,) if symbol in ("<<", ">>") else (x, y)) if isinstance(value, Sized)]
    if not sized:
        return result
    # As in C99, the wider type wins, and of two that are as wide, the unsigned one.
    kind, bits, _ = max(sized, key=lambda value: (value.bits, value.kind != "int"))
    wrapped = Sized.wrapped(kind, bits, result)
    if len(sized) == 1 and symbol not in ("<<", ">>") and wrapped.integer != result:
        raise Unknowable(f"a {kind}[{bits}] and a plain integer overflow the first, and tools differ on the result")
    return wrapped


def rotated(value: Value, distance: int) -> Sized:
    """Rotate the bits to the left."""
    if not isinstance(value, Sized) or value.kind == "int":
        raise Unknowable("only a bit, uint or angle with a size can be rotated")
    distance %= value.bits
    return Sized.wrapped(value.kind, value.bits, value.integer << distance | value.integer >> value.bits - distance)


def _is_angle(value: Value) -> bool:
    return isinstance(value, Sized) and value.kind == "angle"


def _of_integers(symbol: str, x: int, y: int, may_truncate: bool) -> int:
    """In OpenQASM 3, 1/2 is 0. In an angle or a power that is hardly ever meant, and tools disagree."""
    if (symbol == "/" and x % y and not may_truncate) or (symbol == "**" and y < 0 and abs(x) != 1):
        raise Invalid(f"{x:g}{symbol}{y:g} is integer arithmetic in OpenQASM 3; write {x:g}.0{symbol}{y:g}")
    if {"**": (x.bit_length() - 1) * y, "<<": y}.get(symbol, 0) > MOST_BITS:
        raise OverflowError
    if symbol in ("/", "%"):
        quotient = abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)  # Towards zero, as in C99.
        return quotient if symbol == "/" else x - quotient * y
    result = int(x ** abs(y) if symbol == "**" else _ARITHMETIC[symbol](x, y))
    if result.bit_length() > MOST_BITS:
        raise OverflowError
    return result


def _with_angle(symbol: str, x: Value, y: Value) -> Value:
    """An angle's arithmetic is that of its bits."""
    if symbol == "*" and not _is_angle(x):
        x, y = y, x
    bits = max(value.bits for value in (x, y) if isinstance(value, Sized) and value.kind == "angle")
    other = number_of(y)
    if _is_angle(x) and isinstance(other, int) and (symbol in ("*", "<<", ">>") or (symbol == "/" and other > 0)):
        return Sized.wrapped("angle", bits, _of_integers(symbol, _as_angle(x, bits).integer, other, may_truncate=True))
    if symbol in _COMPARISONS:
        return _COMPARISONS[symbol](_as_angle(x, bits).integer, _as_angle(y, bits).integer)
    if _is_angle(x) and _is_angle(y) and symbol in ("+", "-", "/", "&", "|", "^"):
        result = _of_integers(symbol, _as_angle(x, bits).integer, _as_angle(y, bits).integer, may_truncate=True)
        return Sized.wrapped("uint" if symbol == "/" else "angle", bits, result)
    # The specification has no such operation. It is taken if real numbers and angles give the same answer.
    radians = float(_ARITHMETIC[symbol](number_of(x), number_of(y)))
    angle = Sized.angle(bits, radians)
    if abs(number_of(angle) - radians) > 1e-14:
        raise Unknowable(f"OpenQASM does not say whether an angle {symbol} another kind of number wraps")
    return angle


def _as_angle(value: Value, bits: int) -> Sized:
    return value.resized(bits) if isinstance(value, Sized) and _is_angle(value) else Sized.angle(bits, number_of(value))


def _rounded_quotient(numerator: int, denominator: int) -> int:
    quotient, remainder = divmod(numerator, denominator)
    return quotient + (2 * remainder + quotient % 2 > denominator)
