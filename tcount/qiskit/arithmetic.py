"""The circuits that Qiskit offers for its arithmetic gates."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from qiskit.circuit.library import FullAdderGate, HalfAdderGate, IntegerComparatorGate, ModularAdderGate, MultiplierGate
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPluginManager

# Only those that are the gate on every input, and need no clean qubit. The tests multiply each of them out.
_METHODS = {
    "FullAdder": (FullAdderGate, ["ripple_c04"]),
    "HalfAdder": (HalfAdderGate, ["ripple_r25", "qft_d00"]),
    "ModularAdder": (ModularAdderGate, ["modular_v17", "qft_d00"]),
    "IntComp": (IntegerComparatorGate, ["noaux"]),
    "Multiplier": (MultiplierGate, ["qft_r17"]),
}


def is_arithmetic(gate: Any) -> bool:
    return gate.name in _METHODS and type(gate) is _METHODS[gate.name][0]


def offered_circuits(gate: Any) -> Iterator[Any]:
    for method in _METHODS[gate.name][1]:
        circuit = _plugins().method(gate.name, method).run(gate, num_clean_ancillas=0, num_dirty_ancillas=0)
        if circuit is not None and circuit.num_qubits == gate.num_qubits:
            yield circuit


@cache
def _plugins() -> Any:
    return HighLevelSynthesisPluginManager()
