"""A circuit as OpenQASM, in the version and dialect that it was read from."""

import math
from collections.abc import Iterator

from tcount.engine.circuits.rows import CX, MORE, NAMES, PHASE, Rows
from tcount.passes.circuit import Circuit, Fence, tuples_of
from tcount.qasm.program import Heading, Register, Verbatim

_BRAKET_NAMES = tuple({"sdg": "si", "tdg": "ti", "cx": "cnot"}.get(name, name) for name in NAMES)
# Every denominator that is a power of 2 up to 1,024, times 3, 5 or 7, divides this.
_DENOMINATORS = 1024 * 9 * 25 * 7


def write_qasm(heading: Heading, circuit: Circuit, phase: float = 0.0) -> str:
    """Version 2 cannot state the phase."""
    lines = [f"OPENQASM {heading.version}.0;", *[f'include "{heading.include}";'] * bool(heading.include)]
    lines += heading.definitions
    phase += float(circuit.rows["angle"][circuit.rows["kind"] == PHASE].sum())
    for kinds, registers in ((("qreg", "qubit"), heading.quantum), (("creg", "bit"), heading.classical)):
        lines += [_declaration(kinds[heading.version - 2], register) for register in registers]
    lines += ["// " * (not heading.reads_gphase) + f"gphase({_angle(phase)});"] * (heading.version == 3 and phase != 0)
    lines += _Statements(heading, circuit.fences).of(circuit.rows)
    if heading.physical and (circuit.rows["qubit"] < 0).all():  # Only their use declares physical qubits.
        lines.append(f"{'id' if heading.include else 'i'} ${heading.physical - 1};")
    return "\n".join(lines) + "\n"


def _declaration(kind: str, register: Register) -> str:
    if kind.endswith("reg"):
        return f"{kind} {register.name}[{register.size}];"
    return f"{kind} {register.name};" if register.size is None else f"{kind}[{register.size}] {register.name};"


class _Statements:
    def __init__(self, heading: Heading, fences: list[Fence]) -> None:
        self._qubits = [register.member(index) for register in heading.quantum for index in range(register.size or 1)]
        self._qubits += [f"${index}" for index in range(heading.physical)]
        self._names, self._version = NAMES if heading.include else _BRAKET_NAMES, heading.version
        self._fences = fences

    def of(self, rows: Rows) -> Iterator[str]:
        names, qubits = self._names, self._qubits
        for kind, a, b, angle in tuples_of(rows):
            if kind < CX:
                yield f"{names[kind]} {qubits[a]};"
            elif kind == CX:
                yield f"{names[kind]} {qubits[a]},{qubits[b]};"
            elif kind < PHASE:
                yield f"{names[kind]}({_angle(angle)}) {qubits[a]};"
            elif kind not in (PHASE, MORE):
                yield from self._fence(self._fences[b])

    def _fence(self, fence: Fence) -> Iterator[str]:
        name, payload, operands = fence.name, fence.payload, ",".join([self._qubits[qubit] for qubit in fence.qubits])
        if isinstance(payload, Verbatim):
            yield payload
        elif name == "if" and "!=" in str(payload):  # Qiskit reads an `else`, but no `!=`.
            yield from (
                f"if({str(payload).replace('!=', '==')}) {{}} else {{ {text} }}" for text in self.of(fence.body)
            )
        elif name == "if":
            yield from (f"if({payload}) {text}" for text in self.of(fence.body))
        elif name == "measure":
            yield f"measure {operands} -> {payload};" if self._version == 2 else f"{payload} = measure {operands};"
        elif operands:
            yield f"{payload or name} {operands};"


def _angle(angle: float) -> str:
    """As a fraction of π where that is the same double, and else in full."""
    parts = angle / math.pi * _DENOMINATORS
    if abs(angle) < 100 and abs(parts - round(parts)) < 1e-6:
        common = math.gcd(round(parts), _DENOMINATORS)
        numerator, denominator = round(parts) // common, _DENOMINATORS // common
        if numerator * math.pi / denominator == angle:
            return {1: "pi", -1: "-pi"}.get(numerator, f"{numerator}*pi") + f"/{denominator}" * (denominator > 1)
    digits = repr(angle)
    return digits if "." in digits else digits.replace("e", ".0e")
