"""The fast path: gates with simple angles on single qubits, and definitions of nothing else.

That is nearly all that a toolkit writes. Whatever this does not fully understand is left to the parser, which also
gives every message.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import TypeVar

from tcount.circuits.runs import Run
from tcount.qasm.declarations import Declarations
from tcount.qasm.definitions import gate_named
from tcount.qasm.faults import Invalid
from tcount.qasm.library import Definition, namesake_of

_NAME = r"[A-Za-z_]\w*+"
_NAMES = rf"{_NAME}(?:\s*+,\s*+{_NAME})*+"
_DEFINITION = re.compile(rf"gate\s++({_NAME})(?:\s*+\(\s*+({_NAMES})?\s*+\)|\s)\s*+({_NAMES})\s*+\{{", re.ASCII)
_BARRIER = re.compile(r"barrier\s([^;]*+);")
_OPERAND = re.compile(rf"\s*(?:({_NAME})\s*\[(\d{{1,9}})\]|\$(\d{{1,9}}))\s*", re.ASCII)
_NUMBER = r"(?:\d{1,30}(?:\.\d*+)?|\.\d++)(?:[eE][-+]?\d{1,3})?"
_MULTIPLE_OF_PI = re.compile(rf"\s*(-)?(?:({_NUMBER})\*)?pi(?:\*(-?{_NUMBER}))?(?:/({_NUMBER}))?\s*", re.ASCII)

PlainCall = tuple[Definition, Sequence[int], Sequence[float]]
TableGate = tuple[int, int, Sequence[int], Sequence[float]]
"""How many elementary gates it is, its number in the table, its qubits and its angles."""
V = TypeVar("V")


class _Cache(dict[str, V]):
    """A function of text, whose repeated calls cost no more than a dictionary does."""

    def __init__(self, function: Callable[[str], V]) -> None:
        super().__init__()
        self._function = function

    def __missing__(self, text: str) -> V:
        value = self[text] = self._function(text)
        return value


class _TableGates(dict[str, TableGate | None]):
    """For each statement, its gate if that is one of the table's."""

    def __init__(self, read: Callable[[str], PlainCall | None]) -> None:
        super().__init__()
        self._read = read

    def __missing__(self, statement: str) -> TableGate | None:
        if (call := self._read(statement)) is None:
            return None
        gate, qubits, angles = call
        if gate.row is None or gate.row.width != gate.width:
            return None
        found = self[statement] = gate.size, gate.row.number, qubits, angles
        return found


class FastPath:
    def __init__(self, declared: Declarations) -> None:
        self._declared = declared
        self._gates = _Cache(self._gate)
        self._qubits = _Cache(self._qubit)
        self._table_gates = _TableGates(self.call)

    def forget(self) -> None:
        """Call it when a name has changed its meaning."""
        self._gates.clear()
        self._table_gates.clear()

    def table_gates(self, statements: Iterator[str]) -> list[TableGate]:
        """Read statements, without their semicolons, up to and including the first that is no gate of the table."""
        return list(takewhile(bool, map(self._table_gates.__getitem__, statements)))  # type: ignore[arg-type]

    def call(self, statement: str, qubit_of: Callable[[str], int] | None = None) -> PlainCall | None:
        """Read one call of any gate, without its semicolon."""
        name, bracket, rest = statement.partition("(")
        try:
            if bracket:
                arguments, _, operands = rest.partition(")")
                angles = _angles(arguments)
            else:
                name, operands = statement.split(None, 1)
                angles = []
            gate = self._gates[name]
            qubits = list(map(qubit_of or self._qubits.__getitem__, operands.split(",")))
        except (Invalid, ValueError, KeyError, ZeroDivisionError):
            return None
        if len(angles) != gate.parameters or not len(qubits) == len(set(qubits)) == gate.width:
            return None
        return gate, qubits, angles

    def barrier(self, source: str) -> tuple[int, ...] | None:
        """Return the qubits of a barrier that names each by itself. On a wide circuit it is too long to parse."""
        if not (match := _BARRIER.fullmatch(source)):
            return None
        try:
            return tuple(dict.fromkeys(map(self._qubits.__getitem__, match[1].split(","))))
        except (Invalid, KeyError):
            return None

    def definition(self, source: str) -> Definition | None:
        """Read a definition whose body has only gates of the table, with angles that are numbers."""
        if not (match := _DEFINITION.match(source)) or not source.endswith("}"):
            return None
        name, parameters, qubits = match[1], _names(match[2]), _names(match[3])
        names = {name, *parameters, *qubits}
        *statements, rest = source[match.end() : -1].split(";")
        if rest.strip() or len(names) <= len(parameters) + len(qubits) or names & self._declared.reserved_words:
            return None
        places = _Cache(lambda text: qubits.index(text.strip())).__getitem__
        known = _TableGates(lambda statement: self.call(statement, places))
        gates = [gate for statement in statements if (gate := known[statement])]
        if len(gates) < len(statements):
            return None
        body = Run()
        size = add_gates(body, gates)
        namesake = namesake_of(name, len(parameters), len(qubits))
        return Definition(name, len(parameters), len(qubits), body=body, size=max(size, 1), depth=1, namesake=namesake)

    def _gate(self, text: str) -> Definition:
        gate = gate_named(text.strip(), self._declared.gates)
        if gate.unknowable:
            raise ValueError
        return gate

    def _qubit(self, text: str) -> int:
        if not (match := _OPERAND.fullmatch(text)):
            return self._declared.qubit_named(text.strip(), None)
        name, index, physical = match.groups()
        return (
            self._declared.physical_qubit(int(physical)) if physical else self._declared.qubit_named(name, int(index))
        )


def add_gates(run: Run, gates: Sequence[TableGate]) -> int:
    """Add gates of the table to a run, and return how many elementary gates they are."""
    operands: list[int] = []
    all_angles: list[float] = []
    total = 0
    for size, _, qubits, angles in gates:
        total += size
        operands += qubits
        if angles:
            all_angles += angles
    run.types.frombytes(bytes([gate[1] for gate in gates]))
    run.operands.fromlist(operands)
    run.angles.fromlist(all_angles)
    return total


def _names(text: str | None) -> list[str]:
    return text.replace(",", " ").split() if text else []


def _angles(text: str) -> list[float]:
    # Python reads a few numbers that OpenQASM does not: with these signs in them, or with no finite value.
    if "_" in text or not text.isascii():
        raise ValueError
    angles = list(map(_angle if "pi" in text else float, text.split(",")))
    if not math.isfinite(sum(angles)):
        raise ValueError
    return angles


def _angle(text: str) -> float:
    """The operations are in the parser's order, so that both give the same double."""
    if not (match := _MULTIPLE_OF_PI.fullmatch(text)):
        return float(text)
    minus, before, after, divisor = match.groups()
    value = float(before or 1) * math.pi * float(after or 1) / float(divisor or 1)
    return -value if minus else value
