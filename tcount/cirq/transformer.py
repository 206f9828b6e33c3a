"""The transformer."""

import math
from collections.abc import Sequence
from typing import Any

import cirq

from tcount.circuits.circuit import Operation
from tcount.cirq.converters import ROTATION_GATES, operations_of
from tcount.jobs.optimization import optimized_operations
from tcount.results import cirq_gate


@cirq.transformer  # type: ignore[untyped-decorator]
def optimize_t_count(
    circuit: cirq.AbstractCircuit, *, context: cirq.TransformerContext | None = None, epsilon: float | None = None
) -> cirq.Circuit:
    """`tcount.optimize` as a transformer. The result is equal up to a global phase, or within `epsilon` as a whole.

    Operations that have no unitary, have symbols, or carry one of the context's `tags_to_ignore` stay as they are. With
    the context's `deep`, subcircuits that have no unitary are optimised too, but not approximated.
    """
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
    operations = [part for operation in circuit.all_operations() for part in operations_of(operation, index, ignored)]
    result = cirq.Circuit(_to_cirq(operation, qubits) for operation in optimized_operations(operations, epsilon))
    result.append(cirq.IdentityGate(qid_shape=(q.dimension,)).on(q) for q in sorted(set(qubits) - result.all_qubits()))
    return result


def _to_cirq(operation: Operation, qubits: Sequence[Any]) -> Any:
    if operation.payload is not None:
        return operation.payload
    name = operation.name
    gate = ROTATION_GATES[name](exponent=operation.angle / math.pi) if name in ROTATION_GATES else cirq_gate(name)
    return gate.on(*(qubits[qubit] for qubit in operation.qubits))
