"""The unitaries of rows on two qubits."""

import math

import numpy as np

from tcount.engine.algebra.gates import unitary_of
from tcount.engine.circuits.rows import IS_ROTATION, RX, RZ, Rows
from tcount.engine.circuits.windows import _local
from tcount.engine.machine.jit import Complexes, kernel


@kernel
def turn(unitary: Complexes, first: int, second: int, angle: float) -> None:
    """Apply a rotation about a Pauli on two qubits. Each letter is 1 for X, 2 for Z, and 3 for Y."""
    flips, signs, before = 2 * (first & 1) + (second & 1), (first & 2) + (second >> 1), unitary.copy()
    factor = -1j * math.sin(angle / 2) * (1j if first == 3 else 1) * (1j if second == 3 else 1)
    for i in range(4):
        sign = -1 if (i ^ flips) & signs in (1, 2) else 1
        for k in range(4):
            unitary[i, k] = math.cos(angle / 2) * before[i, k] + sign * factor * before[i ^ flips, k]


@kernel
def unitary_on(rows: Rows, first: int) -> Complexes:
    """Of gates on two qubits, of which `first` is the most significant."""
    gate, product = np.zeros(1, np.uint8), np.empty((4, 4), np.complex128)
    unitary = unitary_of(gate[:0])
    for row in rows:
        if IS_ROTATION[row.kind]:
            letter = 1 if row.kind == RX else 2 if row.kind == RZ else 3
            turn(unitary, letter * (row.qubit == first), letter * (row.qubit != first), row.angle)
        else:
            gate[0] = _local(row, first)
            factor = unitary_of(gate)
            for i in range(4):
                for j in range(4):
                    product[i, j] = 0
                    for k in range(4):
                        product[i, j] += factor[i, k] * unitary[k, j]
            unitary, product = product, unitary
    return unitary
