"""The gates that a file may use without defining them: those of the table, and the spellings of more controls."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from tcount.circuits.gates import BY_NAME, CU, GPHASE, SXDG, TABLE, WITH_CONTROLS, GateType
from tcount.circuits.runs import Run
from tcount.passes.expansion import elementary
from tcount.qasm.expressions import Formula

QELIB1 = frozenset("u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz cu1 cu3".split())  # noqa: SIM905
STDGATES = QELIB1 - {"cu1", "cu3"} | set("p sx cp crx cry swap cswap cu CX phase cphase".split())  # noqa: SIM905
INCLUDES = ("qelib1.inc", "stdgates.inc", "hqslib1.inc")
ONLY_BRAKETS = frozenset(row.braket for row in TABLE if row.braket)

# `ccccx`, `c4x` and `mcx` are all an X with four controls. The last takes as many as it is given.
_WITH_CONTROLS = re.compile(
    r"(?:(?P<letters>c{1,999})|c(?P<digits>[1-9]\d{0,4})|mc|cn(?=[xyz]))"
    r"(?P<base>[xyzhstp]|sdg|tdg|sx|sxdg|sqrtx|not|phase|u1|r[xyz]|swap)"
)
# RevLib and early Qiskit call it the many-controlled Toffoli, and PennyLane spells it out.
_OTHER_SPELLINGS = {"mct": "mcx", "mcx_gray": "mcx", "MultiControlledX": "mcx"}
ANY_WIDTH = -1


class Call(NamedTuple):
    """A gate with its arguments and modifiers."""

    gate: "Definition"
    arguments: Sequence[Formula]
    values: tuple[int, ...] = ()
    """What each control must hold. The controls are the first qubits."""
    exponents: Sequence[Formula] = ()
    """The powers that are taken, with the innermost first."""
    size: int = 1
    """How many gates it expands to, known without expanding it. An empty one counts too, as it takes time."""
    qubits: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Definition:
    """What a gate's name stands for. It is opaque if it has neither a row nor a body."""

    name: str
    parameters: int
    width: int
    row: GateType | None = None
    """A gate of the table, which acts on the last qubits. Any before those are controls."""
    body: Sequence[Call] | Run | None = None
    size: int = 1
    depth: int = 0
    unknowable: str | None = None
    """Why its gates are not known until the circuit runs."""
    namesake: "Definition | None" = None
    """A standard gate that it may well be equal to."""


BARRIER = Definition("barrier", 0, 0)
GLOBAL_PHASE = Definition("gphase", 1, 0, GPHASE)


@lru_cache(maxsize=1024)
def standard_gate(name: str) -> Definition | None:
    row = BY_NAME.get(name)
    if row and row.is_in_qasm and row.width:
        gates = elementary(row(*range(row.width), *[0.0] * row.parameters))
        return Definition(name, row.parameters, row.width, row, size=max(sum(bool(gate.qubits) for gate in gates), 1))
    if not (match := _WITH_CONTROLS.fullmatch(_OTHER_SPELLINGS.get(name, name))):
        return None
    row = BY_NAME[match["base"]]
    count = len(match["letters"]) if match["letters"] else int(match["digits"] or 0)
    if (row, count) in WITH_CONTROLS:
        return standard_gate(WITH_CONTROLS[row, count].name)
    return Definition(name, row.parameters, row.width + count if count else ANY_WIDTH, row, size=count + 1)


def namesake_of(name: str, parameters: int, width: int) -> Definition | None:
    """Toolkits export a many-controlled gate under its name, with a number added, but define it by rotations."""
    gate = standard_gate(re.sub(r"_\d+$", "", name)) if len(name) < 40 else None
    if gate and gate.row and gate.parameters == parameters and gate.width in (width, ANY_WIDTH):
        return gate if width > gate.row.width else None
    return None


def quantinuums_gates() -> dict[str, Definition]:
    """Return the gates that `hqslib1.inc` has alone, or defines otherwise than `qelib1.inc`, by more than a phase."""
    angles: list[Callable[[Sequence[float]], float]] = [lambda a: a[0], lambda a: a[1], lambda a: a[2]]
    of_determinant_one = Call(Definition("cu", 4, 2, CU), [*angles, lambda a: -(a[1] + a[2]) / 2], qubits=(0, 1))
    return {
        "c3sqrtx": Definition("c3sqrtx", 0, 4, SXDG, size=4),
        "cu3": Definition("cu3", 3, 2, body=[of_determinant_one], size=8),
        # The file declares it opaque, and does not say where the two phases act.
        "Rxxyyzz_zphase": Definition("Rxxyyzz_zphase", 5, 2),
    }
