"""The circuits that Qiskit offers for its arithmetic gates."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit.library import FullAdderGate, HalfAdderGate, ModularAdderGate, MultiplierGate
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

# Only those that are the gate on every input, and need no clean qubit. The tests multiply each of them out.
_METHODS = {
    "FullAdder": (FullAdderGate, ["ripple_c04"]),
    "HalfAdder": (HalfAdderGate, ["ripple_r25", "qft_d00"]),
    "ModularAdder": (ModularAdderGate, ["modular_v17", "qft_d00"]),
    "Multiplier": (MultiplierGate, ["qft_r17"]),
}


def has_offered_circuits(gate: Any) -> bool:
    return gate.name in _METHODS and type(gate) is _METHODS[gate.name][0]


def offered_circuits(gate: Any) -> Iterator[Any]:
    for method in _METHODS[gate.name][1]:
        circuit = _plugins().method(gate.name, method).run(gate, num_clean_ancillas=0, num_dirty_ancillas=0)
        if circuit is not None and circuit.num_qubits == gate.num_qubits:
            yield circuit
    if isinstance(gate, MultiplierGate):
        yield _cumulative_multiplier(gate)


def _cumulative_multiplier(gate: Any) -> Any:
    """Add the second factor, shifted, under each qubit of the first.

    Qiskit's own circuit of this kind drops a carry unless the result starts at 0. Here the addend is widened by other
    qubits of the first factor, which are then subtracted again.
    """
    size = gate.num_state_qubits
    circuit = QuantumCircuit(gate.num_qubits)
    first, second, result = circuit.qubits[:size], circuit.qubits[size : 2 * size], circuit.qubits[2 * size :]
    for shift, control in enumerate(first):
        total = result[shift:]
        padding = [qubit for qubit in first if qubit != control][: max(len(total) - size - 1, 0)]
        if len(total) <= size:
            adder, addend = ModularAdderGate(len(total)), second[: len(total)]
        else:
            adder, addend = HalfAdderGate(len(total) - 1), second + padding
        circuit.append(adder.control(1, annotated=True), [control, *addend, *total])
        if padding:
            subtractor = HalfAdderGate(len(padding)).control(1, annotated=True).inverse(annotated=True)
            circuit.append(subtractor, [control, *padding, *total[size:]])
    return circuit


@cache
def _plugins() -> Any:
    return HighLevelSynthesisPluginManager()
