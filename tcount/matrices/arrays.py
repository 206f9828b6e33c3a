"""A square array from arrays, and from nested lists of numbers, pairs, `{re, im}` objects or text."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from tcount.engine.algebra.metric import unitarity_defect
from tcount.engine.machine.jit import Complexes
from tcount.errors import InvalidRequest
from tcount.matrices.decoding import NARROW, Sizes, check_nesting
from tcount.matrices.text import read_number

_ENTRY_FORMS = 'a number, [re, im], {"re": …, "im": …} or text such as "1j/sqrt(2)"'


def pairs_of(matrix: Complexes) -> Any:
    """Return the entries as nested lists of [re, im], which `matrix_of` reads back."""
    return np.stack([matrix.real, matrix.imag], axis=2).tolist()


def matrix_of(value: Any, max_nesting: int, sizes: Sizes = NARROW) -> Complexes:
    if isinstance(value, np.ndarray) and sizes.allow(value.shape) and value.dtype.kind in "biufc":
        matrix = np.array(value, complex, order="C")
    elif parts := _plain_pairs(value):
        matrix = np.array(parts).view(complex).reshape(4, 4)
    else:
        rows = _rows(value, sizes)
        matrix = np.array([[_entry(x, i, j, max_nesting) for j, x in enumerate(row)] for i, row in enumerate(rows)])
    if not (len(matrix) == 4 and math.isfinite(unitarity_defect(matrix))) and not np.isfinite(matrix).all():
        i, j = np.argwhere(~np.isfinite(matrix))[0]
        raise InvalidRequest(f"{_where(i, j)} is NaN or infinite. Every entry must be a finite number.")
    return matrix


def _plain_pairs(value: Any) -> list[float] | None:
    """The parts of 4×4 pairs of numbers, which is what programs send, and is quick to tell."""
    items = [value]
    for size in (4, 4, 2):
        if set(map(type, items)) != {list} or set(map(len, items)) != {size}:
            return None
        items = list(chain.from_iterable(items))
    try:
        return [*map(float, items)] if set(map(type, items)) <= {float, int} else None
    except OverflowError:
        return None


def _is_list(value: Any) -> bool:
    return type(value) is list or (isinstance(value, Sequence) and not isinstance(value, str | bytes))


def _rows(value: Any, sizes: Sizes) -> Any:
    if not sizes.allow(tuple(shape := getattr(value, "shape", (4, 4)))[:2]):
        raise InvalidRequest(f"The matrix must be {sizes.wording}, but its shape is {tuple(shape)}.")
    if hasattr(value, "toarray"):
        value = value.toarray()
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if not _is_list(value):
        raise InvalidRequest(f"The input must be a matrix, a gate's name or a circuit, not {type(value).__name__}.")
    if len(value) not in sizes.rows:
        raise InvalidRequest(f"The matrix must be {sizes.wording}, but it has {len(value)} rows.")
    rows = [row.tolist() if isinstance(row, np.ndarray) else row for row in value]
    for number, row in enumerate(rows, 1):
        if not _is_list(row) or len(row) != len(rows):
            found = f"has {len(row)} entries" if _is_list(row) else "is not a list"
            hint = " Is a comma missing?" * (_is_list(row) and len(row) == len(rows) - 1)
            raise InvalidRequest(
                f"The matrix must be {sizes.wording}, but it has {len(rows)} rows, and row {number} {found}.{hint}"
            )
    return rows


def _where(i: int, j: int) -> str:
    return f"The entry in row {i + 1}, column {j + 1}"


def _entry(value: Any, i: int, j: int, max_nesting: int) -> complex:
    if isinstance(value, str):
        check_nesting(value.encode(errors="replace"), max_nesting)
        return read_number(value, _where(i, j))
    try:
        if _is_list(value):
            real, imaginary = value
            return complex(_real(real), _real(imaginary))
        if isinstance(value, Mapping):
            if not value or value.keys() - {"re", "im"}:
                raise ValueError
            return complex(_real(value.get("re", 0)), _real(value.get("im", 0)))
        if isinstance(value, bool):
            raise TypeError
        return complex(value)
    except (TypeError, ValueError, OverflowError):
        raise InvalidRequest(f"{_where(i, j)} must be {_ENTRY_FORMS}.") from None


def _real(value: Any) -> float:
    if isinstance(value, bool) or complex(value).imag:
        raise TypeError
    return complex(value).real
