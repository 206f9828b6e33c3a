"""Qiskit's objects as operations. A fence's payload is its instruction and its classical bits."""

from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation
from qiskit.circuit.library import PermutationGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler.passes import HighLevelSynthesis

from tcount.circuits.circuit import CLIFFORD_T, ROTATIONS, Operation, euler_gates, lowered
from tcount.circuits.two_qubits import exact_gates
from tcount.errors import InvalidRequest

STANDARD = get_standard_gate_name_mapping()


def matrix_or_operations(value: Any) -> tuple[Any, list[Operation] | None]:
    """For `synthesize`: the object's matrix, and its operations if it is a circuit of gates."""
    if (width := getattr(value, "num_qubits", 2)) not in (1, 2):
        raise InvalidRequest(f"The {type(value).__name__} acts on {width} qubits, and synthesis takes one or two.")
    try:
        matrix = Operator(value).data
    except (QiskitError, TypeError) as error:
        raise InvalidRequest(f"The {type(value).__name__} has no unitary: {error}") from None
    if not isinstance(value, QuantumCircuit):
        return matrix, None
    operations = [operation for operation in _body(value, (0, 1)) if operation.name != "barrier"]
    return matrix, None if any(operation.payload for operation in operations) else operations


def _body(circuit: Any, qubits: Sequence[int]) -> Iterator[Operation]:
    for instruction in circuit.data:
        yield from operations_of(
            instruction.operation, [qubits[circuit.find_bit(q).index] for q in instruction.qubits], ()
        )


def operations_of(operation: Any, qubits: Sequence[int], bits: Sequence[Any]) -> Iterator[Operation]:

    name, where = operation.name, tuple(qubits)
    is_standard = name in STANDARD and isinstance(operation, STANDARD[name].base_class)
    expandable = not bits and not getattr(operation, "is_parameterized", lambda: False)()
    if is_standard and name in CLIFFORD_T:
        yield Operation(name, where)
    elif is_standard and expandable and name in ROTATIONS:
        yield from lowered(Operation(name, where, float(operation.params[0])))
    elif is_standard and expandable and name in ("u", "id"):
        yield from euler_gates(where, *map(float, operation.params or (0, 0, 0)))
    elif (
        isinstance(operation, UnitaryGate)
        and len(where) == 2
        and (gates := exact_gates(operation.to_matrix(), where[::-1])) is not None
    ):
        yield from gates
    elif expandable and getattr(operation, "definition", None) is not None:
        yield from _body(operation.definition, where)
    elif isinstance(operation, Clifford | AnnotatedOperation | PermutationGate) and expandable:
        (holder := QuantumCircuit(len(where))).append(operation, range(len(where)))
        yield from _body(HighLevelSynthesis(qubits_initially_zero=False)(holder), where)
    else:
        known = name == "barrier" or (is_standard and name in ("measure", "reset"))
        yield Operation(name if known else "opaque", where, payload=(operation, bits))
