"""The true error of a circuit that measures its ancillas, from all of its histories, with the sparse simulator."""

import numpy as np

import sparse
from tcount.circuits.circuit import Circuit, Register
from tcount.circuits.gates import Gate
from tcount.circuits.operations import Conditional, Measurement, singly


def frame_of(width):
    return Circuit(width, [], [Register("q", width)])


def statements_of(operations, test=None):
    for operation in singly(operations):
        if isinstance(operation, Measurement):
            yield sparse.Statement("measure", operation.qubits, bit=str(operation.bits[0]))
        elif isinstance(operation, Conditional):
            assert test is None
            assert not operation.otherwise
            yield from statements_of(operation.then, ([str(operation.condition.bits[0])], operation.condition.value))
        elif isinstance(operation, Gate) and operation.type.definition:
            yield from statements_of(operation.parts(), test)
        else:
            yield sparse.Statement(operation.type.name, operation.qubits, test=test)


def histories_of(operations, width, rng=None):
    """Yield what each history does to the first qubits, and its T gates. With a generator, draw one, normalised.

    The qubits start entangled with as many more, so that one run gives a whole matrix. Ancillas must end in |0⟩.
    """
    size, far = 2**width, 1000
    start = {n | n << far: size**-0.5 for n in range(size)}
    for branch in sparse.branches(list(statements_of(operations)), start, rng):
        matrix = np.zeros((size, size), complex)
        for key, amplitude in branch.state.items():
            row, column = key & (1 << far) - 1, key >> far
            assert row < size, "an ancilla was left dirty"
            matrix[first_most_significant(row, width), first_most_significant(column, width)] = amplitude * size**0.5
        yield matrix, branch.t_count


def first_most_significant(key, width):
    return int(f"{key:0{width}b}"[::-1], 2)


def true_error(matrices, unitary):
    """Return the root of the largest Σ‖Kψ − c·Uψ‖², where each c has its history's weight and its best phase."""
    total = 0
    for matrix in matrices:
        quotient = unitary.conj().T @ matrix
        mean = np.angle(np.trace(quotient))
        phases = np.angle(np.linalg.eigvals(quotient * np.exp(-1j * mean)))
        weight = np.linalg.norm(matrix) / len(matrix) ** 0.5
        difference = quotient - weight * np.exp(1j * (mean + (phases.min() + phases.max()) / 2)) * np.eye(len(matrix))
        total = total + difference.conj().T @ difference
    return np.linalg.norm(total, 2) ** 0.5
