"""tcount inside Qiskit: a unitary synthesis plugin, and a transpiler pass.

Every `transpile` imports this module to look for the plugin, so the engine is imported only on use.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation
from qiskit.circuit.library import CXGate, PermutationGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.converters import circuit_to_dag
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitBasisDecomposer
from qiskit.transpiler import TransformationPass
from qiskit.transpiler.passes import HighLevelSynthesis
from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPlugin

import tcount

if TYPE_CHECKING:
    from tcount.circuits.circuit import Operation

__all__ = ["TCountOptimization", "TCountSynthesis"]

_STANDARD = get_standard_gate_name_mapping()


class TCountSynthesis(UnitarySynthesisPlugin):  # type: ignore[misc]
    """`transpile(..., unitary_synthesis_method="tcount")`, for a `UnitaryGate` on one or two qubits.

    `unitary_synthesis_plugin_config` may give `epsilon`, `tolerance` and `time_limit`. Without `epsilon`, a gate that
    is not Clifford+T is decomposed exactly into rotations, and left to the rest of the pipeline.
    """

    min_qubits, max_qubits, supported_bases = 1, 2, None
    supports_basis_gates = supports_coupling_map = supports_natural_direction = supports_pulse_optimize = False
    supports_gate_lengths = supports_gate_errors = supports_target = False

    def run(self, unitary: Any, **options: Any) -> Any:
        config = options.get("config") or {}
        chosen = {name: config[name] for name in ("epsilon", "tolerance", "time_limit") if name in config}
        matrix = np.asarray(unitary)
        try:
            wide = matrix if len(matrix) == 4 else np.kron(np.eye(2), matrix)
            result = tcount.synthesize(wide, qubit_order="little", **chosen)
        except (tcount.NotCliffordT, tcount.NeedsAncilla):
            return circuit_to_dag(_with_rotations(matrix))
        if len(matrix) == 4:
            return circuit_to_dag(result.to_qiskit())
        if any(1 in gate.qubits for gate in result.gates):
            return circuit_to_dag(_with_rotations(matrix))
        circuit = QuantumCircuit(1, global_phase=result.global_phase)
        for gate in result.gates:
            getattr(circuit, gate.name)(0)
        return circuit_to_dag(circuit)


class TCountOptimization(TransformationPass):  # type: ignore[misc]
    """`tcount.optimize` as a pass. The result is equal up to a global phase, or within `epsilon` for the whole circuit.

    Measurements, resets, barriers, control flow and gates with unbound parameters stay as they are. Run it before
    routing: it expands wide gates, and may reverse a CX.
    """

    def __init__(self, epsilon: float | None = None) -> None:
        super().__init__()
        self.epsilon = epsilon

    def run(self, dag: Any) -> Any:
        from tcount.circuits.foreign import optimized_operations

        index = {qubit: number for number, qubit in enumerate(dag.qubits)}
        operations = [
            operation
            for node in dag.topological_op_nodes()
            for operation in _operations(node.op, [index[qubit] for qubit in node.qargs], node.cargs)
        ]
        result = dag.copy_empty_like()
        for name, qubits, angle, _, payload, _ in optimized_operations(operations, self.epsilon):
            kept: Any = payload or (_STANDARD[name].base_class(angle) if name[0] == "r" else _STANDARD[name], ())
            result.apply_operation_back(kept[0], [dag.qubits[qubit] for qubit in qubits], kept[1], check=False)
        return result


def matrix_or_operations(value: Any) -> "tuple[Any, list[Operation] | None]":
    """For `synthesize`: the object's matrix, and its operations if it is a circuit of gates."""
    if (width := getattr(value, "num_qubits", 2)) != 2:
        raise tcount.InvalidRequest(f"The {type(value).__name__} acts on {width} qubits, and synthesis takes two.")
    try:
        matrix = Operator(value).data
    except (QiskitError, TypeError) as error:
        raise tcount.InvalidRequest(f"The {type(value).__name__} has no unitary: {error}") from None
    if not isinstance(value, QuantumCircuit):
        return matrix, None
    operations = [operation for operation in _body(value, (0, 1)) if operation.name != "barrier"]
    return matrix, None if any(operation.payload for operation in operations) else operations


def _with_rotations(matrix: Any) -> Any:
    return (
        OneQubitEulerDecomposer("ZYZ")(matrix)
        if len(matrix) == 2
        else TwoQubitBasisDecomposer(CXGate(), euler_basis="ZYZ")(matrix)
    )


def _body(circuit: Any, qubits: Sequence[int]) -> "Iterator[Operation]":
    for instruction in circuit.data:
        yield from _operations(
            instruction.operation, [qubits[circuit.find_bit(q).index] for q in instruction.qubits], ()
        )


def _operations(operation: Any, qubits: Sequence[int], bits: Sequence[Any]) -> "Iterator[Operation]":
    from tcount.circuits.circuit import CLIFFORD_T, ROTATIONS, Operation, euler_gates, lowered
    from tcount.circuits.foreign import exact_gates

    name, where = operation.name, tuple(qubits)
    is_standard = name in _STANDARD and isinstance(operation, _STANDARD[name].base_class)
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
