"""Cirq's objects as circuits. A fence's payload is the operation itself."""

import cmath
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import cirq

from tcount.engine.circuits.rows import CX, MORE, NAMES, PHASE
from tcount.errors import InvalidRequest
from tcount.passes.circuit import Builder, Circuit, Fence, tuples_of
from tcount.passes.controls import put_under_controls
from tcount.passes.matrix_gates import WIDEST_CHECKED, add_matrix, check_against
from tcount.results import cirq_gate

_POWERS = {"rx": cirq.XPowGate, "ry": cirq.YPowGate, "rz": cirq.ZPowGate}


def matrix_or_circuit(value: Any) -> tuple[Any, Circuit | None]:
    """For `synthesize`: the object's matrix, and its gates if it is a circuit."""
    if cirq.qid_shape(value, None) not in ((2,), (2, 2)) or not cirq.has_unitary(value) or cirq.is_measurement(value):
        raise InvalidRequest(f"The {type(value).__name__} is not a unitary on one or two qubits.")
    if not isinstance(value, cirq.AbstractCircuit):
        return cirq.unitary(value), None
    builder, index = Builder(), {qubit: number for number, qubit in enumerate(sorted(value.all_qubits()))}
    for operation in cirq.unroll_circuit_op(value, deep=True, tags_to_check=None).all_operations():
        add_operation(builder, operation, index, ())
    return cirq.unitary(value), None if builder.fences else builder.circuit()


def add_operation(builder: Builder, operation: Any, index: Mapping[Any, int], ignored: Collection[Any]) -> None:
    gate, where, start = operation.gate, tuple(index[qubit] for qubit in operation.qubits), len(builder.rows)
    is_plain = all(qubit.dimension == 2 for qubit in operation.qubits) and not set(operation.tags) & set(ignored)
    axes = [name for name, kind in _POWERS.items() if isinstance(gate, kind)]
    if not is_plain or isinstance(gate, cirq.WaitGate) or _has_subcircuit(operation) or not cirq.has_unitary(operation):
        is_measurement = is_plain and isinstance(gate, cirq.MeasurementGate)
        builder.fence(Fence("measure" if is_measurement else "opaque", where, operation))
    elif not where:
        builder.phase(cmath.phase(cirq.unitary(operation)[0, 0]))
    elif isinstance(gate, cirq.IdentityGate):
        pass
    elif type(gate) in (cirq.HPowGate, cirq.CXPowGate) and (gate.exponent, gate.global_shift) == (1, 0):
        builder.gate("h" if len(where) == 1 else "cx", *where)
    elif axes:
        builder.gate(axes[0], *where, angle=math.pi * math.remainder(gate.exponent, 4))
        builder.phase(math.pi * math.remainder(gate.exponent * (gate.global_shift + 0.5), 2))
    elif isinstance(gate, cirq.CZPowGate):
        _add_controlled_phase(builder, where, math.remainder(gate.exponent, 2))
        builder.phase(math.pi * math.remainder(gate.exponent * gate.global_shift, 2))
    elif isinstance(gate, cirq.ControlledGate):
        add_operation(builder, gate.sub_gate.on(*operation.qubits[gate.num_controls() :]), index, ())
        put_under_controls(builder, start, _cases_of(gate.control_values, where), Fence("opaque", where, operation))
    elif len(where) == 1 or isinstance(gate, cirq.MatrixGate) or (parts := _parts_of(operation)) is None:
        add_matrix(builder, cirq.unitary(operation), where)
    else:
        for part in parts:
            add_operation(builder, part, index, ())
        if len(where) <= WIDEST_CHECKED:
            check_against(builder, start, cirq.unitary(operation), where)


def _cases_of(values: Any, qubits: Sequence[int]) -> list[dict[int, int]]:
    """A control that accepts both values is none."""
    if isinstance(values, cirq.ProductOfSums):
        return [{qubit: own[0] for qubit, own in zip(qubits, values, strict=False) if len(set(own)) == 1}]
    return [dict(zip(qubits, case, strict=False)) for case in values.expand()]


def _parts_of(operation: Any) -> list[Any] | None:
    """None also if the decomposition borrows qubits."""
    parts = cirq.decompose_once(operation, None)
    return parts if parts is not None and all(set(part.qubits) <= set(operation.qubits) for part in parts) else None


def _has_subcircuit(operation: Any) -> bool:
    inner = operation.untagged
    if isinstance(inner, cirq.ControlledOperation):
        return _has_subcircuit(inner.sub_operation)
    return isinstance(inner, cirq.CircuitOperation)


def _add_controlled_phase(builder: Builder, qubits: tuple[int, ...], half_turns: float) -> None:
    (control, target), angle = qubits, math.pi * half_turns / 2
    if abs(half_turns) == 1:
        builder.gate("h", target)
        builder.gate("cx", *qubits)
        builder.gate("h", target)
        return
    builder.phase(angle / 2)
    builder.gate("rz", control, angle=angle)
    for sign in (1, -1):
        builder.gate("rz", target, angle=sign * angle)
        builder.gate("cx", *qubits)


def operations_of(circuit: Circuit, qubits: Sequence[Any]) -> Iterator[Any]:
    for kind, a, b, angle in tuples_of(circuit.rows):
        if kind <= CX:
            yield cirq_gate(NAMES[kind]).on(qubits[a], *[qubits[b]] if kind == CX else ())
        elif kind < PHASE:
            yield getattr(cirq, NAMES[kind])(angle).on(qubits[a])
        elif kind != MORE:
            yield circuit.fences[b].payload
