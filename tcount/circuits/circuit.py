"""A circuit as a flat list of operations.

Its gates are h, s, sdg, t, tdg, x, y, z and cx, and rx, ry and rz for angles that are no multiple of π/4. Any other
operation is a *fence*, kept as it is: a measurement, a reset, a barrier, or a gate that is opaque.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from tcount.results import Counts

ROTATIONS = ("rx", "ry", "rz")
CLIFFORD_T = frozenset(("h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"))
INVERSE = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t"}

# An angle this close to a multiple of π/4 is one: the gap is the rounding of its digits, and of sums of them.
_ROUNDING = 1e-13
_EIGHTHS = ((), ("t",), ("s",), ("s", "t"), ("z",), ("sdg", "tdg"), ("sdg",), ("tdg",))
ONTO_Z = {"x": ("h",), "y": ("sdg", "h"), "z": ()}


class Operation(NamedTuple):
    name: str
    qubits: tuple[int, ...]
    angle: float = 0.0
    condition: str = ""
    """The test, as OpenQASM, that decides whether it happens."""
    payload: object = None
    """What else a fence needs to be written again, such as a measurement's bit."""
    line: int = 0

    @property
    def is_clifford_t(self) -> bool:
        return self.name in CLIFFORD_T and not self.condition


class Register(NamedTuple):
    name: str
    size: int | None
    """None for a single qubit or bit that takes no index."""
    first: int = 0


@dataclass
class Circuit:
    version: int = 2
    quantum: list[Register] = field(default_factory=list)
    classical: list[Register] = field(default_factory=list)
    opaque: list[str] = field(default_factory=list)
    operations: list[Operation] = field(default_factory=list)

    @property
    def width(self) -> int:
        return self.quantum[-1].first + (self.quantum[-1].size or 1) if self.quantum else 0


def counts_of(operations: Iterable[Operation]) -> Counts:
    names = [operation.name for operation in operations]
    return Counts(names.count("t") + names.count("tdg"), names.count("cx"), sum(map(names.count, ROTATIONS)))


def eighths_of(angle: float) -> int | None:
    """The angle in eighths of a turn, if it is a whole number of them."""
    eighths = round(angle / (math.pi / 4))
    return eighths % 8 if abs(angle - eighths * (math.pi / 4)) <= _ROUNDING and abs(angle) < 1e3 else None


def inverse_of(gates: Iterable[Operation]) -> list[Operation]:
    return [gate._replace(name=INVERSE.get(gate.name, gate.name), angle=-gate.angle) for gate in reversed(list(gates))]


def lowered(rotation: Operation) -> list[Operation]:
    """A rotation as Clifford+T gates if its angle allows, up to a global phase."""
    eighths, axis = eighths_of(rotation.angle), rotation.name[1]
    if eighths is None:
        return [rotation]
    if eighths % 4 == 0:
        names = [axis] * (eighths // 4)
    else:
        names = [*ONTO_Z[axis], *_EIGHTHS[eighths], *(INVERSE.get(name, name) for name in reversed(ONTO_Z[axis]))]
    return [Operation(name, rotation.qubits, 0.0, rotation.condition, None, rotation.line) for name in names]


def euler_gates(qubits: tuple[int, ...], theta: float, phi: float, lam: float) -> list[Operation]:
    """OpenQASM's U(θ, φ, λ), up to a global phase."""
    turns = (("rz", lam), ("ry", theta), ("rz", phi)) if theta else (("rz", lam + phi),)
    return [gate for name, angle in turns for gate in lowered(Operation(name, qubits, angle))]
