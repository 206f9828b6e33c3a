"""The fast path: one gate with simple angles on single qubits, which is nearly every statement that a toolkit writes.

Whatever this does not fully understand is left to the parser, which also gives every message.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from openqasm import ast

from tcount.qasm.declarations import Declarations
from tcount.qasm.definitions import Definition, gate_named
from tcount.qasm.faults import Invalid

_CALL = re.compile(r"([A-Za-z_]\w*+)(?:\s*+\(([^()]*+)\)|(?=\s))([^;(){}/@]*+);", re.ASCII)
_OPERAND = re.compile(r"\s*(?:([A-Za-z_]\w*)\s*\[(\d{1,9})\]|\$(\d{1,9}))\s*", re.ASCII)
_NUMBER = r"(?:\d{1,30}(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d{1,3})?"
_ANGLE = re.compile(
    rf"\s*(?:([-+]?{_NUMBER})|(-)?(?:({_NUMBER})\*)?pi(?:\*(-?{_NUMBER}))?(?:/({_NUMBER}))?)\s*", re.ASCII
)


class Plain(NamedTuple):
    gate: Definition
    values: Sequence[float]
    qubits: Sequence[int]


class FastPath:
    def __init__(self, declared: Declarations) -> None:
        self._declared = declared
        self._qubits: dict[str, int] = {}

    def read(self, source: str) -> Plain | None:
        if not (match := _CALL.fullmatch(source)):
            return None
        name, angles, operands = match.groups()
        try:
            gate, known = gate_named(name, self._declared.gates), self._qubits
            values = [_angle(text) for text in angles.split(",")] if angles else ()
            qubits = [known[text] if text in known else self._qubit(text) for text in operands.split(",")]
        except (Invalid, ValueError, ZeroDivisionError):
            return None
        if len(values) != gate.parameters or not len(qubits) == len(set(qubits)) == gate.width or gate.is_unknowable:
            return None
        return Plain(gate, values, qubits)

    def _qubit(self, text: str) -> int:
        if not (match := _OPERAND.fullmatch(text)):
            raise ValueError
        name, index, physical = match.groups()
        if physical:
            self._declared.qubits(ast.HardwareQubit(qubit := int(physical)), self._declared.scope)
        elif (register := self._declared.quantum.get(name)) and int(index) < (register.size or 0):
            qubit = register.first + int(index)
        else:
            raise ValueError
        self._qubits[text] = qubit
        return qubit


def _angle(text: str) -> float:
    """The operations are in the parser's order, so that both give the same double."""
    if not (match := _ANGLE.fullmatch(text)):
        raise ValueError
    number, minus, before, after, divisor = match.groups()
    value = float(number) if number else float(before or 1) * math.pi * float(after or 1) / float(divisor or 1)
    if not math.isfinite(value):
        raise ValueError
    return -value if minus else value
