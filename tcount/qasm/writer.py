"""A circuit as OpenQASM, in the version that it was read from."""

import math
from fractions import Fraction

from tcount.circuits.circuit import ROTATIONS, Circuit, Operation, Register
from tcount.qasm.operands import member


def write_qasm(circuit: Circuit) -> str:
    if circuit.version == 2:
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', *circuit.opaque]
        lines += [f"qreg {register.name}[{register.size}];" for register in circuit.quantum]
        lines += [f"creg {register.name}[{register.size}];" for register in circuit.classical]
    else:
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        lines += [_declaration("qubit", register) for register in circuit.quantum]
        lines += [_declaration("bit", register) for register in circuit.classical]
    qubits = [member(register, index) for register in circuit.quantum for index in range(register.size or 1)]
    lines += [_statement(operation, qubits, circuit.version) for operation in circuit.operations]
    return "\n".join(lines) + "\n"


def _declaration(kind: str, register: Register) -> str:
    return f"{kind} {register.name};" if register.size is None else f"{kind}[{register.size}] {register.name};"


def _statement(operation: Operation, qubits: list[str], version: int) -> str:
    name, operands = operation.name, ",".join([qubits[qubit] for qubit in operation.qubits])
    if name == "measure":
        text = (
            f"measure {operands} -> {operation.payload};"
            if version == 2
            else f"{operation.payload} = measure {operands};"
        )
    elif name in ROTATIONS:
        text = f"{name}({_angle(operation.angle)}) {operands};"
    else:
        text = f"{operation.payload or name} {operands};"
    if "!=" in operation.condition:  # Qiskit reads an `else`, but no `!=`.
        return f"if({operation.condition.replace('!=', '==')}) {{}} else {{ {text} }}"
    return f"if({operation.condition}) {text}" if operation.condition else text


def _angle(angle: float) -> str:
    """As a fraction of π where that is the same double, and else in full."""
    turns = Fraction(angle / math.pi).limit_denominator(1024)
    if abs(angle) < 100 and turns.numerator * math.pi / turns.denominator == angle:
        return {1: "pi", -1: "-pi"}.get(turns.numerator, f"{turns.numerator}*pi") + f"/{turns.denominator}"
    digits = repr(angle)
    return digits if "." in digits else digits.replace("e", ".0e")
