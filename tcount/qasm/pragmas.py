"""Braket's `#pragma braket unitary`, which is a gate."""

import re
from ast import literal_eval

import numpy as np

from tcount.circuits.operations import WIDEST_MATRIX, Operation, Rounded
from tcount.circuits.unitaries import given_matrix
from tcount.qasm.declarations import Declarations
from tcount.qasm.faults import Invalid

_UNITARY = re.compile(r"\s*braket\s+unitary\s*\((\s*\[[][\s\d.,eEim+-]*+)\)(.*)", re.ASCII)
_OPERAND = re.compile(r"\s*(?:\$(\d{1,9})|(\w+)\s*(?:\[(\d{1,9})\])?)\s*", re.ASCII)
# Further than this from a unitary, a matrix is not just rounded.
_MOST_ROUNDING = 1e-2


def unitary_in(command: str, declared: Declarations) -> list[Operation] | None:
    """Return the gate of a pragma, or None if it has none that we can read."""
    if not (match := _UNITARY.fullmatch(command)) or len(match[1]) > 60 * 4**WIDEST_MATRIX:
        return None
    try:
        entries = np.array(literal_eval(re.sub(r"\s*im", "j", match[1]).strip()), complex)
        qubits = [_qubit(operand, declared) for operand in match[2].split(",")]
    except (ValueError, TypeError, SyntaxError, KeyError, OverflowError, MemoryError, RecursionError):
        return None
    if entries.shape != (2 ** len(qubits),) * 2 or len(set(qubits)) < len(qubits) or not np.isfinite(entries).all():
        raise Invalid("the pragma's matrix does not fit its qubits")
    operations = given_matrix(qubits, entries)
    if any(isinstance(part, Rounded) and part.error > _MOST_ROUNDING for part in operations):
        raise Invalid("the pragma's matrix is not unitary")
    return operations


def _qubit(text: str, declared: Declarations) -> int:
    if not (match := _OPERAND.fullmatch(text)):
        raise ValueError
    physical, name, index = match.groups()
    if physical:
        return declared.physical_qubit(int(physical))
    return declared.qubit_named(name, int(index) if index else None)
