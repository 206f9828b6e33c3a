"""Qiskit's objects as circuits. A fence's payload is its instruction and its classical bits."""

import warnings
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ParameterExpression
from qiskit.circuit.library import PauliEvolutionGate, PermutationGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator, SparsePauliOp
from qiskit.transpiler.passes import HighLevelSynthesis

from tcount.engine.circuits.rows import CX, MORE, NAMES, PHASE
from tcount.errors import InvalidRequest
from tcount.passes.circuit import KINDS, Builder, Circuit, Fence, tuples_of, within_two_turns
from tcount.passes.controls import put_under_controls
from tcount.passes.matrix_gates import WIDEST_CHECKED, add_matrix, check_against
from tcount.qiskit.controls import controlled_base

_STANDARD = get_standard_gate_name_mapping()


def matrix_or_circuit(value: Any) -> tuple[Any, Circuit | None]:
    """For `synthesize`: the object's matrix, and its gates if it is a circuit."""
    if (width := getattr(value, "num_qubits", 2)) not in (1, 2):
        raise InvalidRequest(f"The {type(value).__name__} acts on {width} qubits, and synthesis takes one or two.")
    try:
        matrix = Operator(value).data
    except (QiskitError, TypeError) as error:
        raise InvalidRequest(f"The {type(value).__name__} has no unitary: {error}") from None
    if not isinstance(value, QuantumCircuit):
        return matrix, None
    _add_circuit(builder := Builder(), value, (0, 1))
    return matrix, builder.circuit() if all(fence.name == "barrier" for fence in builder.fences) else None


def add_operation(builder: Builder, operation: Any, qubits: Sequence[int], bits: Sequence[Any] = ()) -> None:
    name, start = operation.name, len(builder.rows)
    is_standard = name in _STANDARD and isinstance(operation, _STANDARD[name].base_class)
    if bits or name in ("barrier", "reset", "delay") or any(map(_is_unbound, getattr(operation, "params", ()))):
        kind = name if name == "barrier" or (is_standard and name in ("measure", "reset")) else "opaque"
        builder.fence(Fence("idle" if name == "delay" else kind, tuple(qubits), (operation, bits)))
    elif is_standard and name in KINDS:
        builder.gate(name, *qubits, angle=float(operation.params[0]) if operation.params else 0.0)
    elif is_standard and name in ("u", "id"):
        builder.euler(qubits[0], *map(float, operation.params or (0, 0, 0)))
    elif is_standard:
        if any(abs(angle) > 13 for angle in operation.params):
            operation = operation.base_class(*(within_two_turns(float(angle)) for angle in operation.params))
        _add_circuit(builder, operation.definition, qubits)
    elif isinstance(operation, UnitaryGate):
        add_matrix(builder, operation.to_matrix(), qubits[::-1])
    elif not hasattr(operation, "__array__") and (controlled := controlled_base(operation)).values:
        add_operation(builder, controlled.base, qubits[len(controlled.values) :])
        case = dict(zip(qubits, controlled.values, strict=False))
        put_under_controls(builder, start, [case], Fence("opaque", tuple(qubits), (operation, bits)))
    else:
        matrix = _own_matrix(operation)
        if (parts := _parts_of(operation)) is not None:
            _add_circuit(builder, parts, qubits)
        elif matrix is None:
            builder.fence(Fence("opaque", tuple(qubits), (operation, bits)))
        if matrix is not None:
            check_against(builder, start, matrix, qubits[::-1])


def _is_unbound(value: Any) -> bool:
    """Qiskit's own `is_parameterized` overlooks the angles of controlled gates."""
    return isinstance(value, ParameterExpression) and bool(value.parameters)


def _add_circuit(builder: Builder, circuit: Any, qubits: Sequence[int]) -> None:
    if _is_unbound(circuit.global_phase):
        builder.fence(Fence("idle", (), (_STANDARD["global_phase"].base_class(circuit.global_phase), ())))
    else:
        builder.phase(float(circuit.global_phase))
    for instruction in circuit.data:
        add_operation(builder, instruction.operation, [qubits[circuit.find_bit(q).index] for q in instruction.qubits])


def _parts_of(operation: Any) -> Any:
    if not isinstance(operation, Clifford | AnnotatedOperation | PermutationGate):
        return getattr(operation, "definition", None)
    (holder := QuantumCircuit(operation.num_qubits)).append(operation, range(operation.num_qubits))
    return HighLevelSynthesis(qubits_initially_zero=False)(holder)


def _own_matrix(operation: Any) -> Any:
    """The matrix of an operation that means more than its definition says, if it is small enough to work with."""
    if operation.num_qubits > WIDEST_CHECKED:
        if isinstance(operation, PauliEvolutionGate) and not _commutes(operation.operator):
            warnings.warn("A wide PauliEvolutionGate counts as its product formula, which is not exact.", stacklevel=2)
        return None
    try:
        if hasattr(operation, "__array__") or isinstance(operation, Clifford | AnnotatedOperation | PauliEvolutionGate):
            return Operator(operation).data
    except (QiskitError, TypeError):
        pass
    return None


def _commutes(operator: Any) -> bool:
    parts = operator if isinstance(operator, list) else [operator]
    paulis = [pauli for part in parts if isinstance(part, SparsePauliOp) for pauli in part.paulis]
    return all(isinstance(part, SparsePauliOp) for part in parts) and all(
        p.commutes(q) for p, q in combinations(paulis, 2)
    )


def instructions_of(circuit: Circuit) -> list[tuple[Any, Sequence[int], Sequence[Any]]]:
    """Each with its qubits and its classical bits."""
    instructions: list[tuple[Any, Sequence[int], Sequence[Any]]] = []
    for kind, a, b, angle in tuples_of(circuit.rows):
        if kind < PHASE:
            gate = _STANDARD[NAMES[kind]]
            instructions.append((gate.base_class(angle) if kind > CX else gate, (a, b) if kind == CX else (a,), ()))
        elif kind != MORE:
            payload: Any = circuit.fences[b].payload
            instructions.append((payload[0], circuit.fences[b].qubits, payload[1]))
    return instructions
