"""The plugin and the pass.

Every `transpile` imports this module to look for the plugin, so the engine is imported only on use.
"""

from typing import Any

import numpy as np
from qiskit.circuit.library import CXGate
from qiskit.converters import circuit_to_dag
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitBasisDecomposer
from qiskit.transpiler import TransformationPass
from qiskit.transpiler.passes.synthesis.plugin import UnitarySynthesisPlugin

import tcount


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
            return circuit_to_dag(tcount.synthesize(matrix, qubit_order="little", **chosen).to_qiskit())
        except (tcount.NotCliffordT, tcount.NeedsAncilla):
            return circuit_to_dag(_with_rotations(matrix))


class TCountOptimization(TransformationPass):  # type: ignore[misc]
    """`tcount.optimize` as a pass. The result is equal up to a global phase, or within `epsilon` for the whole circuit.

    Measurements, resets, barriers, control flow and gates with unbound parameters stay as they are. Run it before
    routing: it expands wide gates, and may reverse a CX.
    """

    def __init__(self, epsilon: float | None = None) -> None:
        super().__init__()
        self.epsilon = epsilon

    def run(self, dag: Any) -> Any:
        from tcount.jobs.optimization import optimized_operations
        from tcount.qiskit.converters import STANDARD, operations_of

        index = {qubit: number for number, qubit in enumerate(dag.qubits)}
        operations = [
            operation
            for node in dag.topological_op_nodes()
            for operation in operations_of(node.op, [index[qubit] for qubit in node.qargs], node.cargs)
        ]
        result = dag.copy_empty_like()
        for name, qubits, angle, _, payload, _ in optimized_operations(operations, self.epsilon):
            kept: Any = payload or (STANDARD[name].base_class(angle) if name[0] == "r" else STANDARD[name], ())
            result.apply_operation_back(kept[0], [dag.qubits[qubit] for qubit in qubits], kept[1], check=False)
        return result


def _with_rotations(matrix: Any) -> Any:
    return (
        OneQubitEulerDecomposer("ZYZ")(matrix)
        if len(matrix) == 2
        else TwoQubitBasisDecomposer(CXGate(), euler_basis="ZYZ")(matrix)
    )
