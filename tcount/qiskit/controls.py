"""What a controlled gate of Qiskit's applies, and when."""

from typing import Any, NamedTuple

from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier
from qiskit.circuit.library import UnitaryGate
from qiskit.exceptions import QiskitError


class Controlled(NamedTuple):
    base: Any
    values: list[int]
    """What the first qubits must hold for it to act on the others. Empty if there is no control to take off."""


def controlled_base(operation: Any) -> Controlled:
    """Controls are taken off however they are nested, as they commute with inverses and powers."""
    if isinstance(operation, AnnotatedOperation):
        base, values = controlled_base(operation.base_op)
        for modifier in operation.modifiers:
            if isinstance(modifier, ControlModifier):
                values = _values_of(modifier) + values
            else:
                base = AnnotatedOperation(base, modifier)
        return Controlled(base, values)
    if isinstance(operation, ControlledGate) and _follows_its_base(operation):
        base, values = controlled_base(operation.base_gate)
        return Controlled(base, _values_of(operation) + values)
    return Controlled(operation, [])


def _values_of(controls: Any) -> list[int]:
    return [controls.ctrl_state >> n & 1 for n in range(controls.num_ctrl_qubits)]


def _follows_its_base(gate: Any) -> bool:
    """Whether Qiskit builds the same definition from the base gate.

    Reversing a gate or binding its parameters changes the definition alone, and the base of a `CUGate` lacks its phase.
    """
    if gate.base_gate is None or len(gate.params) != len(gate.base_gate.params):
        return False
    (closed := gate.to_mutable()).ctrl_state = None
    if isinstance(gate.base_gate, UnitaryGate):  # It takes exponential time to build, and every change renames it.
        return bool(closed.name == "c-unitary")
    try:
        return bool(closed.definition == gate.base_gate.control(gate.num_ctrl_qubits, annotated=False).definition)
    except (QiskitError, TypeError, ValueError):
        return False
