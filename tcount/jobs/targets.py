"""Any input as a target: a unitary, and its exact word when it came as a Clifford+T circuit."""

import json
import os
import re
from contextlib import suppress
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from tcount.circuits.circuit import CLIFFORD_T, ROTATIONS, Operation
from tcount.circuits.merging import merged
from tcount.circuits.two_qubits import to_engine, unitary_with_rotations
from tcount.engine.algebra.gates import GATES, unitary_of, word_of
from tcount.engine.algebra.words import Word
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Complexes
from tcount.errors import InvalidRequest, Unreadable, quoted
from tcount.jobs.settings import Settings
from tcount.matrices.arrays import matrix_of
from tcount.matrices.decoding import NPY_MAGIC, array_of, check_nesting, read_file, text_of
from tcount.matrices.names import named_gate
from tcount.matrices.text import check_size, read_matrix
from tcount.qasm.versions import is_qasm
from tcount.results import Gate, QubitOrder

_GATES = [Gate(*gate) for gate in GATES]
_SWAPPED = np.ix_([0, 2, 1, 3], [0, 2, 1, 3])


class Target(NamedTuple):
    unitary: Complexes
    """4×4, with qubit 0 most significant. A target of width 1 leaves qubit 1 alone."""
    order: QubitOrder
    word: Word | None = None
    width: int = 2

    @staticmethod
    def of(matrix: Complexes, order: QubitOrder) -> "Target":
        if len(matrix) == 4:
            return Target(_in_order(matrix, order), order)
        unitary = np.zeros((4, 4), complex)
        unitary[::2, ::2] = unitary[1::2, 1::2] = matrix
        return Target(unitary, order, width=1)

    def as_pairs(self) -> Any:
        """The matrix in its own qubit order, as nested lists of [re, im]."""
        matrix = _in_order(self.unitary, self.order) if self.width == 2 else self.unitary[::2, ::2]
        return np.stack([matrix.real, matrix.imag], axis=2).tolist()


def gates_of(circuit: Bytes) -> tuple[Gate, ...]:
    return tuple([_GATES[index] for index in circuit.tolist()])


def read_either(unitary: Any, qasm: str | None, order: QubitOrder, settings: Settings, stop: Event | None) -> Target:
    if (unitary is None) == (qasm is None):
        raise InvalidRequest("Give either `unitary` or `qasm`" + (", not both." if qasm is not None else "."))
    if qasm is None:
        return read_target(unitary, order, settings, stop)
    if not isinstance(qasm, str):
        raise InvalidRequest("`qasm` must be text.")
    return _from_qasm(qasm.removeprefix("\ufeff"), order, settings, stop)


def read_target(value: Any, order: QubitOrder, settings: Settings, stop: Event | None = None) -> Target:
    """Names and circuits say which qubit is which. Only a matrix needs the order, and a toolkit's has its own."""
    if not isinstance(value, np.ndarray | list):
        value = read_file(value) if isinstance(value, os.PathLike) else value
        if isinstance(value, bytes) and value.startswith(NPY_MAGIC):
            value = array_of(value)
        elif isinstance(value, bytes | str):
            return _from_text(text_of(value), order, settings, stop)
        elif (target := _from_toolkit(value, settings)) is not None:
            return target
    return Target.of(matrix_of(value, settings.max_nesting), order)


def _from_qasm(text: str, order: QubitOrder, settings: Settings, stop: Event | None) -> Target:
    from tcount.qasm.reader import read_qasm  # The parser is slow to import.

    circuit = read_qasm(text, settings, stop)
    return _from_operations(circuit.operations, circuit.width, order)


def _in_order(matrix: Complexes, order: QubitOrder) -> Complexes:
    return matrix if order == "big" else np.ascontiguousarray(matrix[_SWAPPED])


def _from_text(text: str, order: QubitOrder, settings: Settings, stop: Event | None) -> Target:
    if not text.strip():
        raise Unreadable("The input is empty. Give a matrix, a gate's name or an OpenQASM circuit.")
    if is_qasm(text):
        return _from_qasm(text, order, settings, stop)
    if re.fullmatch(r"[\w/\\:~.-]{0,200}[^\W\d]\w{0,50}\.[A-Za-z]{1,4}", text):
        raise Unreadable(f"{quoted(text)} looks like a file's name. Send the file's contents, or pass a Path.")
    check_size(text)
    check_nesting(text.encode(errors="replace"), settings.max_nesting)
    if (gate := named_gate(text.strip().strip('"'))) is not None:
        return Target(gate, order)
    rows = None
    with suppress(ValueError, RecursionError):
        rows = json.loads(text)
    if not isinstance(rows, list):
        rows = read_matrix(text)
    return Target.of(matrix_of(rows, settings.max_nesting), order)


def _from_toolkit(value: Any, settings: Settings) -> Target | None:
    """The toolkits are optional and slow to import, so a converter is loaded when its toolkit's object comes."""
    toolkits = {str(kind.__module__).partition(".")[0] for kind in type(value).__mro__}
    if "qiskit" in toolkits:
        from tcount.qiskit.converters import matrix_or_operations

        order: QubitOrder = "little"
    elif "cirq" in toolkits:
        from tcount.cirq.converters import matrix_or_operations

        order = "big"
    else:
        return None
    matrix, operations = matrix_or_operations(value)
    target = Target.of(matrix_of(matrix, settings.max_nesting), order)
    return target if operations is None else target._replace(word=_from_operations(operations, 2, order).word)


def _from_operations(operations: list[Operation], width: int, order: QubitOrder) -> Target:
    if not 1 <= width <= 2:
        raise InvalidRequest(f"The circuit has {width} qubits, and synthesis takes two. Use `optimize` for wider ones.")
    gates = [operation for operation in operations if operation.name != "barrier"]
    for gate in gates:
        if gate.condition or not (gate.name in CLIFFORD_T or gate.name in ROTATIONS):
            what = "a condition" if gate.condition else "an opaque gate" if gate.name == "opaque" else f"a {gate.name}"
            raise InvalidRequest(
                f"Line {gate.line}: a circuit with {what} has no unitary. Remove it, or use `optimize`."
            )
    if all(gate.name in CLIFFORD_T for gate in gates):
        circuit = to_engine(gates)
        return Target(unitary_of(circuit), order, word_of(circuit))
    unitary, gates = unitary_with_rotations(gates), merged(gates, Effort())
    return Target(unitary, order, word_of(to_engine(gates)) if all(g.name in CLIFFORD_T for g in gates) else None)
