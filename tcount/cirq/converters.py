"""Cirq's objects as operations. A fence's payload is the operation itself."""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import cirq

from tcount.circuits.circuit import Operation, euler_gates, lowered
from tcount.circuits.two_qubits import exact_gates
from tcount.errors import InvalidRequest

ROTATION_GATES = {"rx": cirq.XPowGate, "ry": cirq.YPowGate, "rz": cirq.ZPowGate}


def matrix_or_operations(value: Any) -> tuple[Any, list[Operation] | None]:
    """For `synthesize`: the object's matrix, and its operations if it is a circuit of gates."""
    if cirq.qid_shape(value, None) not in ((2,), (2, 2)) or not cirq.has_unitary(value) or cirq.is_measurement(value):
        raise InvalidRequest(f"The {type(value).__name__} is not a unitary on one or two qubits.")
    if not isinstance(value, cirq.AbstractCircuit):
        return cirq.unitary(value), None
    index = {qubit: number for number, qubit in enumerate(sorted(value.all_qubits()))}
    operations = [part for operation in value.all_operations() for part in operations_of(operation, index, ())]
    return cirq.unitary(value), None if any(operation.payload for operation in operations) else operations


def operations_of(operation: Any, index: Mapping[Any, int], ignored: Collection[Any]) -> Iterator[Operation]:

    gate, where = operation.gate, tuple(index[qubit] for qubit in operation.qubits)
    is_plain = all(qubit.dimension == 2 for qubit in operation.qubits) and not set(operation.tags) & set(ignored)
    axes = [name for name, kind in ROTATION_GATES.items() if isinstance(gate, kind)]
    if not is_plain or isinstance(gate, cirq.WaitGate) or not cirq.has_unitary(operation):
        yield Operation(
            "measure" if is_plain and isinstance(gate, cirq.MeasurementGate) else "opaque", where, payload=operation
        )
    elif not where or isinstance(gate, cirq.IdentityGate):
        pass
    elif gate == cirq.H or gate == cirq.CNOT:
        yield Operation("h" if len(where) == 1 else "cx", where)
    elif axes:
        yield from lowered(Operation(axes[0], where, math.pi * float(gate.exponent)))
    elif isinstance(gate, cirq.CZPowGate):
        yield from _controlled_phase(where, float(gate.exponent))
    elif len(where) == 1 and gate is not None:
        lam, theta, phi = cirq.deconstruct_single_qubit_matrix_into_angles(cirq.unitary(operation))
        yield from euler_gates(where, theta, phi, lam)
    elif len(where) == 2 and gate is not None and (gates := exact_gates(cirq.unitary(operation), where)) is not None:
        yield from gates
    elif (parts := cirq.decompose_once(operation, None)) is not None:
        yield from (piece for part in parts for piece in operations_of(part, index, ignored))
    else:
        yield Operation("opaque", where, payload=operation)


def _controlled_phase(qubits: tuple[int, ...], half_turns: float) -> list[Operation]:
    control, target, cx = qubits[:1], qubits[1:], Operation("cx", qubits)
    if half_turns % 2 == 1:
        return [Operation("h", target), cx, Operation("h", target)]
    first, second, third = (
        lowered(Operation("rz", qubit, sign * math.pi * half_turns / 2))
        for qubit, sign in ((control, 1), (target, 1), (target, -1))
    )
    return [*first, *second, cx, *third, cx]
