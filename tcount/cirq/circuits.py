"""A whole circuit of Cirq's as a program, with a register for each measurement key."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import cirq
import sympy

from tcount.circuits.circuit import Circuit, Register
from tcount.circuits.gates import X
from tcount.circuits.operations import Body, Condition, Conditional, Controlled, Measurement, Power, is_unitary
from tcount.cirq.reader import Reader, cases_of
from tcount.errors import InvalidRequest
from tcount.qasm.naming import registers_of
from tcount.qasm.program import Heading, Program


def program_of(value: Any) -> Program:
    """Read a circuit, an operation or a gate. The qubits are numbered in their sorted order."""
    if isinstance(value, cirq.Gate):
        value = value.on(*cirq.LineQid.for_gate(value))
    if not isinstance(value, cirq.AbstractCircuit | cirq.Operation | cirq.Moment):
        raise InvalidRequest(f"A {type(value).__name__} is no circuit, operation or gate.")
    circuit = value if isinstance(value, cirq.AbstractCircuit) else cirq.Circuit(value)
    qubits = sorted(circuit.all_qubits())
    if any(qubit.dimension != 2 for qubit in qubits):
        raise InvalidRequest("The circuit has qudits. Use `tcount.cirq.optimize_t_count`, which leaves them alone.")
    sizes = _sizes_of_keys(circuit)
    quantum = registers_of([("q", len(qubits))])
    classical = registers_of(sizes.items(), quantum)
    numbers = {qubit: number for number, qubit in enumerate(qubits)}
    reader = _FollowingReader(numbers, registers=dict(zip(sizes, classical, strict=True)))
    operations = reader.body(circuit.all_operations())
    whole = Circuit(
        len(qubits), operations, quantum, classical, names=frozenset(sizes), labels=qubits, has_bit_order=False
    )
    return Program(Heading(), whole)


def _sizes_of_keys(circuit: Any) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for operation in circuit.all_operations():
        inner = operation.untagged
        if isinstance(inner, cirq.CircuitOperation) and cirq.is_measurement(inner):
            sizes |= _sizes_of_keys(inner.mapped_circuit())
        elif isinstance(inner.gate, cirq.MeasurementGate):
            sizes[inner.gate.key] = len(inner.qubits)
    return sizes


@dataclass(frozen=True, kw_only=True)
class _FollowingReader(Reader):
    """It reads subcircuits, and numbers the bits that measurements write and conditions test."""

    registers: Mapping[str, Register]

    def _operations(self, operation: Any) -> Body:
        inner = operation.untagged
        body = None
        if isinstance(inner, cirq.CircuitOperation):
            body = self._subcircuit(inner)
        elif isinstance(inner, cirq.ClassicallyControlledOperation):
            body = self._conditional(inner)
        elif isinstance(inner, cirq.ControlledOperation) and inner.sub_operation.gate is None:
            body = self._controlled(inner)
        elif isinstance(inner.gate, cirq.MeasurementGate) and not inner.gate.confusion_map:
            body = self._measurement(inner)
        return super()._operations(operation) if body is None else body

    def _subcircuit(self, operation: Any) -> Body | None:
        if operation.repeat_until is not None or cirq.is_parameterized(operation.repetitions):
            return None
        if cirq.is_measurement(operation):  # Each repetition may have keys of its own.
            return self.body(operation.mapped_circuit().all_operations())
        once = operation.replace(repetitions=1, repetition_ids=None).mapped_circuit()
        return [Power(self.body(once.all_operations()), operation.repetitions)]

    def _controlled(self, operation: Any) -> Body | None:
        body = self.body([operation.sub_operation])
        cases = cases_of(operation.control_values, [self.numbers[qubit] for qubit in operation.controls])
        return [Controlled(tuple(case), tuple(case.values()), body) for case in cases] if is_unitary(body) else None

    def _measurement(self, operation: Any) -> Body | None:
        gate = operation.gate
        qubits = tuple(self.numbers[qubit] for qubit in operation.qubits)
        bits = tuple(self.registers[gate.key].numbers)
        if len(bits) != len(qubits):
            return None
        flips = [X(qubit) for qubit, is_inverted in zip(qubits, gate.full_invert_mask(), strict=True) if is_inverted]
        return [*flips, Measurement(qubits, bits, source=cirq.measure(*operation.qubits, key=gate.mkey)), *flips]

    def _conditional(self, operation: Any) -> Body | None:
        body = self.body([operation.without_classical_controls()])
        for test in sorted(operation.classical_controls, key=str):
            if (condition := self._condition(test)) is None:
                return None
            body = [Conditional.of(condition, body)]
        return body

    def _condition(self, test: Any) -> Condition | None:
        """Read a test of one key. Cirq has a key's first bit most significant."""
        if len(test.keys) != 1 or str(test.keys[0]) not in self.registers or getattr(test, "index", -1) != -1:
            return None
        bits = tuple(self.registers[str(test.keys[0])].numbers)
        if isinstance(test, cirq.KeyCondition):
            return Condition(bits, 0).negated()
        if isinstance(test, cirq.BitMaskKeyCondition) and test.bitmask is None:
            value, is_equal = test.target_value, test.equal_target
        elif isinstance(test, cirq.SympyCondition) and _compares_with_a_number(test.expr):
            value, is_equal = int(test.expr.rhs), isinstance(test.expr, sympy.Eq)
        else:
            return None
        if not 0 <= value < 2 ** len(bits):
            return None
        condition = Condition(bits, int(f"{value:0{len(bits)}b}"[::-1], 2))
        return condition if is_equal else condition.negated()


def _compares_with_a_number(expression: Any) -> bool:
    return isinstance(expression, sympy.Eq | sympy.Ne) and expression.lhs.is_Symbol and expression.rhs.is_Integer
