"""A circuit as rows of gates, and how readers build one.

Its gates are h, s, sdg, t, tdg, x, y, z, cx, rx, ry and rz. Any other operation is a *fence*, which is kept as it is.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import GATES, TDG, T
from tcount.engine.circuits.angles import EIGHTH, gaps_of, reduced
from tcount.engine.circuits.rows import (
    CX,
    FENCE,
    INVERSE,
    IS_FENCE,
    MEASURE,
    MORE,
    NAMES,
    PHASE,
    ROW,
    RX,
    RY,
    RZ,
    Rows,
    is_free,
)
from tcount.engine.machine.jit import Bytes
from tcount.passes.exact import snapped
from tcount.results import Counts

Row = tuple[int, int, int, float]
KINDS = {name: kind for kind, name in enumerate(NAMES)}

# An angle this close to a multiple of π/4 is one: the gap is the rounding of its digits, and of sums of them.
ROUNDING = 1e-13


class Fence(NamedTuple):
    name: str
    """measure, reset, barrier, if, `opaque` for unknown gates, or `idle` for what applies none, such as a delay."""
    qubits: tuple[int, ...]
    payload: object = None
    """What else it takes to write it again, such as a measurement's bit or an if's condition."""
    body: Rows = None
    """What an if applies."""
    line: int = 0


@dataclass
class Circuit:
    rows: Rows
    fences: list[Fence] = field(default_factory=list)
    error: float = 0.0
    """How far the rows may be from what was given."""

    def uses(self) -> list[tuple[Fence, int]]:
        """Each fence that stands in the rows, and how often."""
        kinds = self.rows["kind"]
        numbers, counts = np.unique(self.rows["number"][(kinds == MEASURE) | (kinds == FENCE)], return_counts=True)
        return [(self.fences[number], count) for number, count in zip(numbers.tolist(), counts.tolist(), strict=True)]

    def lowered_size(self) -> int:
        """Its rows, once each rotation by whole eighths of a turn has become gates."""
        kinds, eighths = self.rows["kind"], np.rint(self.rows["angle"] / EIGHTH % 8).astype(int) % 8
        exact = is_free(self.rows) & (gaps_of(self.rows) <= ROUNDING) & (eighths % 4 > 0)
        more = exact * (np.isin(eighths, (3, 5)) + 2 * (kinds == RX) + 4 * (kinds == RY))
        return int((kinds != PHASE).sum() + more.sum())

    def counts(self) -> Counts:
        parts = [(self.rows, 1), *((fence.body, count) for fence, count in self.uses() if fence.body is not None)]
        kinds = sum(count * np.bincount(_lowered(rows)["kind"], minlength=PHASE)[:PHASE] for rows, count in parts)
        return Counts(*(int(np.take(kinds, some).sum()) for some in ([T, TDG], [CX], [RX, RY, RZ])))


class Builder:
    def __init__(self) -> None:
        self.rows: list[Row] = []
        self.fences: list[Fence] = []
        self.error = 0.0

    def gate(self, name: str, *qubits: int, angle: float = 0.0) -> None:
        self.rows.append((KINDS[name], qubits[0], qubits[-1], angle))

    def phase(self, angle: float) -> None:
        self.rows.append((PHASE, -1, -1, angle))

    def euler(self, qubit: int, theta: float, phi: float, lam: float) -> None:
        """The gate U(θ, φ, λ), whose first entry is real."""
        self.rows += (RZ, qubit, 0, lam), (RY, qubit, 0, theta), (RZ, qubit, 0, phi)
        self.rows += (PHASE, -1, -1, lam / 2), (PHASE, -1, -1, phi / 2)

    def two_qubit_gates(self, gates: Bytes, qubits: Sequence[int]) -> None:
        for name, local in (GATES[gate] for gate in gates.tolist()):
            self.gate(name, *(qubits[qubit] for qubit in local))

    def fence(self, fence: Fence) -> None:
        first, *others = fence.qubits or (-1,)
        number, kind = len(self.fences), MEASURE if fence.name == "measure" else FENCE
        self.rows += [(kind, first, number, 0.0), *((MORE, qubit, number, 0.0) for qubit in others)]
        self.fences.append(fence)

    def cut(self, start: int) -> list[Row]:
        """Take back the rows from a place on."""
        rows, self.rows[start:] = self.rows[start:], []
        return rows

    def circuit(self) -> Circuit:
        return Circuit(rows_of(self.rows), self.fences, self.error)


def inverse_of(rows: Sequence[Row]) -> list[Row]:
    return [(int(INVERSE[kind]) if kind < CX else kind, a, b, -angle) for kind, a, b, angle in reversed(rows)]


def qubits_of(rows: Sequence[Row]) -> tuple[int, ...]:
    """In the order of their first use."""
    return tuple(dict.fromkeys(qubit for kind, a, b, _ in rows if a >= 0 for qubit in (a, b)[: 1 + (kind == CX)]))


def within_two_turns(angle: float) -> float:
    return float(reduced.py_func(angle))  # type: ignore[attr-defined]


def rows_of(rows: Sequence[Row]) -> Rows:
    packed = np.array(rows, [("kind", np.uint8), ("a", np.int32), ("b", np.int32), ("angle", np.float64)])
    result = np.empty(len(packed), ROW)
    result["kind"], result["qubit"], result["angle"] = packed["kind"], packed["a"], packed["angle"]
    result["target"] = np.where(packed["kind"] == CX, packed["b"], -1)
    result["number"] = np.where(IS_FENCE[packed["kind"]], packed["b"], -1)
    return result


def tuples_of(rows: Rows) -> Iterator[Row]:
    columns = rows["kind"], rows["qubit"], np.maximum(rows["target"], rows["number"]), rows["angle"]
    return zip(*(column.tolist() for column in columns), strict=True)


def _lowered(rows: Rows) -> Rows:
    return snapped(rows, ROUNDING).rows if is_free(rows).any() else rows
