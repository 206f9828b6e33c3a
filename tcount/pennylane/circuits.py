"""A whole tape of PennyLane's as a program."""

from numbers import Integral
from typing import Any

import pennylane as qml

from tcount.circuits.circuit import Circuit
from tcount.errors import InvalidRequest
from tcount.pennylane.reader import Reader
from tcount.qasm.naming import registers_of
from tcount.qasm.program import Heading, Program

_FINAL_MEASUREMENTS = "A tape's final measurements are no part of its circuit. Only `to_pennylane` puts them back."


def program_of(value: Any) -> Program:
    """Read a tape, an operator, or a QNode that takes no arguments."""
    if isinstance(value, qml.QNode):
        try:
            value = qml.workflow.construct_tape(value, level="user")()
        except TypeError as error:
            raise InvalidRequest(
                f"The QNode cannot be called without arguments ({error}). "
                "Pass its tape: qml.workflow.construct_tape(qnode)(*arguments)."
            ) from None
    elif isinstance(value, qml.operation.Operator):
        value = qml.tape.QuantumScript([value])
    if not isinstance(value, qml.tape.QuantumScript):
        raise InvalidRequest(f"A {type(value).__name__} is no tape, operator or QNode.")
    warnings = (_FINAL_MEASUREMENTS,) if value.measurements else ()
    return Program(Heading(), circuit_of(value, keeps_trainable=False), warnings)


def circuit_of(tape: Any, *, keeps_trainable: bool) -> Circuit:
    """Read a tape. Wires that are all integers are numbered in sorted order, and others as they are first used."""
    if any(isinstance(operation, qml.allocation.Allocate) for operation in tape.operations):
        raise InvalidRequest("The circuit allocates wires. Apply qml.transforms.resolve_dynamic_wires to it first.")
    wires = list(tape.wires)
    if all(isinstance(wire, Integral) for wire in wires):
        wires.sort()
    reader = Reader({wire: number for number, wire in enumerate(wires)}, keeps_trainable)
    with qml.QueuingManager.stop_recording():
        operations = reader.body(tape.operations)
    quantum = registers_of([("q", len(reader.numbers))])
    classical = registers_of((f"m{bit}", 1) for bit in range(len(reader.bits)))
    labels = list(reader.numbers)
    return Circuit(
        len(labels),
        operations,
        quantum,
        classical,
        labels=labels,
        has_bit_names=False,
        has_bit_order=False,
        origin=tape,
    )
