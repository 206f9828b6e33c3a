"""A lowered circuit as pytket's."""

from collections.abc import Sequence
from math import pi
from typing import Any, NamedTuple

import pytket
from pytket.circuit import Bit, Op, OpType, Qubit

from tcount.circuits.circuit import Circuit, Register
from tcount.circuits.conditions import with_tests
from tcount.circuits.operations import Barrier, Carried, Fence, Measurement, Operation, Reset
from tcount.circuits.runs import Run
from tcount.errors import InvalidRequest

_TYPES = {name.lower(): getattr(OpType, name) for name in ("H", "X", "Y", "Z", "S", "Sdg", "T", "Tdg", "CX")}
_TYPES |= {"rx": OpType.Rx, "ry": OpType.Ry, "rz": OpType.Rz}


class Wire(NamedTuple):
    """A qubit or a bit, by its number."""

    is_qubit: bool
    number: int


class Source(NamedTuple):
    """An operation of pytket's that is passed on, and its arguments."""

    operation: Any
    arguments: Sequence[Wire]


def to_pytket(circuit: Circuit, phase: float) -> Any:
    """Return a `pytket.Circuit` with the same registers."""
    result = circuit.origin.copy() if isinstance(circuit.origin, pytket.Circuit) else pytket.Circuit()
    qubits, bits = result.qubits, result.bits
    for qubit in _units(Qubit, circuit.quantum or [Register("q", circuit.width)])[len(qubits) :]:
        result.add_qubit(qubit)
        qubits.append(qubit)
    for bit in _units(Bit, circuit.classical)[len(bits) :]:
        result.add_bit(bit)
        bits.append(bit)
    result.add_phase(phase / pi)
    writer = _Writer(result, qubits, bits)
    for values, operation in with_tests(circuit.operations):
        value = sum(own << place for place, own in enumerate(values.values()))
        test = {"condition_bits": [bits[bit] for bit in values], "condition_value": value} if values else {}
        writer.add(operation, test)
    return result


def _units(kind: Any, registers: Sequence[Register]) -> list[Any]:
    return [kind(name, index) for name, size, _ in registers for index in range(size or 1)]


class _Writer(NamedTuple):
    result: Any
    qubits: Sequence[Any]
    bits: Sequence[Any]

    def add(self, operation: Operation, test: dict[str, Any]) -> None:
        if isinstance(operation, Run):
            for row, own, angles in operation:
                gate = Op.create(_TYPES[row.name], [angle / pi for angle in angles])
                self.result.add_gate(gate, [self.qubits[qubit] for qubit in own], **test)
            return
        qubits = [self.qubits[qubit] for qubit in operation.qubits]
        match operation:
            case Fence(source=Source(own_operation, arguments)):
                units = [(self.qubits if is_qubit else self.bits)[number] for is_qubit, number in arguments]
                if isinstance(operation, Barrier):
                    self.result.add_barrier(units, own_operation.data)
                else:
                    self.result.add_gate(own_operation, units)
            case Measurement(bits=bits):
                for qubit, bit in zip(qubits, bits, strict=True):
                    self.result.add_gate(OpType.Measure, [qubit, self.bits[bit]], **test)
            case Reset():
                for qubit in qubits:
                    self.result.add_gate(OpType.Reset, [qubit], **test)
            case Barrier():
                self.result.add_barrier(qubits)
            case _:
                what = operation.what if isinstance(operation, Carried) else "a condition that is tested only once"
                raise InvalidRequest(f"The circuit has {what}, which cannot be given to pytket. Use its `qasm`.")
