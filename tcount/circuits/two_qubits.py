"""Between the operations of a wide circuit and the engine's circuits on two qubits."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from tcount.circuits.circuit import ROTATIONS, Operation
from tcount.engine.algebra.gates import GATES, INDEX, ONE_QUBIT, unitary_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Complexes
from tcount.engine.search.shortest import shortest_word
from tcount.matrices.identification import exact_matrix

_ROUNDING = 1e-13


def to_engine(gates: Iterable[Operation], first: int = 0) -> Bytes:
    """Clifford+T gates on two qubits, of which `first` becomes qubit 0."""
    indices = [INDEX[g.name, ((0, 1) if g.qubits[0] == first else (1, 0))[: len(g.qubits)]] for g in gates]
    return np.array(indices, np.uint8)


def from_engine(circuit: Bytes, qubits: Sequence[int], condition: str = "") -> list[Operation]:
    gates = (GATES[index] for index in circuit.tolist())
    return [Operation(name, tuple(qubits[qubit] for qubit in local), 0.0, condition) for name, local in gates]


def exact_gates(matrix: Any, qubits: Sequence[int]) -> list[Operation] | None:
    """Gates for a 4×4 matrix, whose first qubit is the most significant, if it is Clifford+T.

    A toolkit's own decomposition of a bare matrix has arbitrary angles, which would hide that.
    """
    unitary = np.array(matrix, complex, order="C")
    if (exact := exact_matrix(unitary, _ROUNDING)) is None:
        return None
    circuit = circuit_of(shortest_word(exact, Effort(deadline=0)).word)
    return from_engine(circuit, qubits) if phase_and_error(unitary_of(circuit), unitary)[1] <= _ROUNDING else None


def unitary_with_rotations(gates: Sequence[Operation]) -> Complexes:
    factors, start = [], 0
    for place, gate in enumerate(gates):
        if gate.name in ROTATIONS:
            turn = np.cos(gate.angle / 2) * np.eye(2) - 1j * np.sin(gate.angle / 2) * ONE_QUBIT[gate.name[1]]
            factors += [
                unitary_of(to_engine(gates[start:place])),
                np.kron(*(turn, np.eye(2))[:: 1 - 2 * gate.qubits[0]]),
            ]
            start = place + 1
    return np.ascontiguousarray(reduce(np.matmul, [unitary_of(to_engine(gates[start:])), *reversed(factors)]))
