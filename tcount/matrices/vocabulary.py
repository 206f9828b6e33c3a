"""The names that a pasted matrix may use, in lower case and without a module's prefix or a backslash."""

import cmath
from collections.abc import Callable
from typing import TypeAlias

Value: TypeAlias = "complex | list[Value]"

CONSTANTS: dict[str, complex] = {
    **dict.fromkeys(("i", "j", "im", "ii", "imath", "imaginaryi"), 1j),
    **dict.fromkeys(("e", "exponentiale"), cmath.e),
    **dict.fromkeys(("pi", "π"), cmath.pi),
    **dict.fromkeys(("nan", "inf", "infinity"), cmath.nan),
}

_WRAPPERS = (
    "array asarray matrix immutablematrix immutabledensematrix mutabledensematrix tensor operator unitarygate "
    "matrixgate matrixform n float float32 float64 complex64 complex128 complexf32 complexf64 integer"
)


def _number(value: Value) -> complex:
    if isinstance(value, list):
        raise TypeError
    return value


def _arguments(value: Value) -> list[complex]:
    return [_number(item) for item in value] if isinstance(value, list) else [value]


def _of_number(function: Callable[[complex], complex]) -> Callable[[Value], Value]:
    return lambda value: function(_number(value))


def _complex(value: Value) -> Value:
    real, imaginary = _arguments(value) if isinstance(value, list) else (value, 0)
    return real + 1j * imaginary


def _rational(value: Value) -> Value:
    numerator, denominator = _arguments(value)
    return numerator / denominator


def _diagonal(value: Value) -> Value:
    entries = _arguments(value)
    if len(entries) > 16:
        raise ValueError
    return [[entry if i == j else 0j for j in range(len(entries))] for i, entry in enumerate(entries)]


FUNCTIONS: dict[str, Callable[[Value], Value]] = {
    **dict.fromkeys(_WRAPPERS.split(), lambda value: value),
    **dict.fromkeys(("sqrt", "√"), _of_number(cmath.sqrt)),
    **dict.fromkeys(("diag", "diagm", "diagonal", "diagonalmatrix"), _diagonal),
    "sqrt[4": _of_number(lambda x: x**0.25),
    "exp": _of_number(cmath.exp),
    "cos": _of_number(cmath.cos),
    "sin": _of_number(cmath.sin),
    "tan": _of_number(cmath.tan),
    "cis": _of_number(lambda x: cmath.exp(1j * x)),
    "cispi": _of_number(lambda x: cmath.exp(1j * cmath.pi * x)),
    "complex": _complex,
    "rational": _rational,
}
