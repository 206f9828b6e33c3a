"""tcount inside Cirq: a transformer for whole circuits."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import cirq
import numpy as np

from tcount.circuits.circuit import Operation, euler_gates, lowered
from tcount.errors import InvalidRequest
from tcount.results import Result

__all__ = ["optimize_t_count"]

_GATES = {
    "h": cirq.H,
    "s": cirq.S,
    "sdg": cirq.S**-1,
    "t": cirq.T,
    "tdg": cirq.T**-1,
    "x": cirq.X,
    "y": cirq.Y,
    "z": cirq.Z,
    "cx": cirq.CNOT,
}
_ROTATIONS = {"rx": cirq.XPowGate, "ry": cirq.YPowGate, "rz": cirq.ZPowGate}


@cirq.transformer  # type: ignore[untyped-decorator]
def optimize_t_count(
    circuit: cirq.AbstractCircuit, *, context: cirq.TransformerContext | None = None, epsilon: float | None = None
) -> cirq.Circuit:
    """`tcount.optimize` as a transformer. The result is equal up to a global phase, or within `epsilon` as a whole.

    Operations that have no unitary, have symbols, or carry one of the context's `tags_to_ignore` stay as they are. With
    the context's `deep`, subcircuits that have no unitary are optimised too, but not approximated.
    """
    from tcount.circuits.foreign import optimized_operations

    qubits, ignored = sorted(circuit.all_qubits()), context.tags_to_ignore if context else ()

    def inside(operation: Any, _: int) -> Any:
        if not isinstance(inner := operation.untagged, cirq.CircuitOperation):
            return operation
        return inner.replace(circuit=optimize_t_count(inner.circuit, context=context).freeze()).with_tags(
            *operation.tags
        )

    if context and context.deep:
        circuit = cirq.map_operations(circuit, inside, tags_to_ignore=ignored)
    index = {qubit: number for number, qubit in enumerate(qubits)}
    operations = [part for operation in circuit.all_operations() for part in _operations(operation, index, ignored)]
    result = cirq.Circuit(_to_cirq(operation, qubits) for operation in optimized_operations(operations, epsilon))
    result.append(cirq.IdentityGate(qid_shape=(q.dimension,)).on(q) for q in sorted(set(qubits) - result.all_qubits()))
    return result


def operations_of(result: Result, qubits: Sequence[Any]) -> list[Any]:
    gates = [_GATES[name].on(*(qubits[qubit] for qubit in local)) for name, local in result.gates]
    return [*gates, cirq.global_phase_operation(np.exp(1j * result.global_phase))]


def matrix_or_operations(value: Any) -> tuple[Any, list[Operation] | None]:
    """For `synthesize`: the object's matrix, and its operations if it is a circuit of gates."""
    if cirq.qid_shape(value, None) != (2, 2) or not cirq.has_unitary(value) or cirq.is_measurement(value):
        raise InvalidRequest(f"The {type(value).__name__} is not a unitary on two qubits.")
    if not isinstance(value, cirq.AbstractCircuit):
        return cirq.unitary(value), None
    index = {qubit: number for number, qubit in enumerate(sorted(value.all_qubits()))}
    operations = [part for operation in value.all_operations() for part in _operations(operation, index, ())]
    return cirq.unitary(value), None if any(operation.payload for operation in operations) else operations


def _to_cirq(operation: Operation, qubits: Sequence[Any]) -> Any:
    if operation.payload is not None:
        return operation.payload
    name = operation.name
    gate = _ROTATIONS[name](exponent=operation.angle / math.pi) if name in _ROTATIONS else _GATES[name]
    return gate.on(*(qubits[qubit] for qubit in operation.qubits))


def _operations(operation: Any, index: Mapping[Any, int], ignored: Collection[Any]) -> Iterator[Operation]:
    from tcount.circuits.foreign import exact_gates

    gate, where = operation.gate, tuple(index[qubit] for qubit in operation.qubits)
    is_plain = all(qubit.dimension == 2 for qubit in operation.qubits) and not set(operation.tags) & set(ignored)
    axes = [name for name, kind in _ROTATIONS.items() if isinstance(gate, kind)]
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
        yield from (piece for part in parts for piece in _operations(part, index, ignored))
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
