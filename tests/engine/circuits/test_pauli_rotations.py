import tracemalloc

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Operator, Pauli

from tcount.engine.circuits import pauli_rotations as module
from tcount.engine.circuits.pauli_rotations import TooManyLetters, pauli_rotations
from tcount.engine.circuits.rows import CX, IS_CLIFFORD, IS_CLIFFORD_T, IS_T, NAMES, ROW, RZ, H, T


def random_rows(rng, width, length):
    rows = []
    for kind in rng.choice([*np.flatnonzero(IS_CLIFFORD_T), CX, CX, CX, H], length):
        qubit, target = rng.choice(width, 2, replace=False)
        rows.append((kind, qubit, target if kind == CX else -1, -1, 0.0))
    return np.array(rows, ROW)


def circuit_of(rows, width):
    circuit = QuantumCircuit(width)
    for kind, qubit, target, _, _ in rows.tolist():
        getattr(circuit, NAMES[kind])(*(qubit, target)[: 1 + (kind == CX)])
    return circuit


def pauli_of(letters, qubits, width):
    on = dict(zip(qubits, letters, strict=True))
    return Pauli("".join(on.get(qubit, "I") for qubit in reversed(range(width))))


@pytest.mark.parametrize("strip", [1, 3, 512])
def test_the_rotations_and_then_the_cliffords_are_the_circuit(rng, monkeypatch, strip):
    monkeypatch.setattr(module, "_STRIP", strip)
    for _ in range(10):
        rows = random_rows(rng, 5, rng.integers(0, 80))
        rotations, phase = pauli_rotations(rows, 10**6)
        product = np.exp(1j * phase) * np.eye(32)
        for letters, qubits, sign in rotations:
            pauli = pauli_of(letters, qubits, 5).to_matrix()
            product = np.cos(np.pi / 8) * product - 1j * sign * np.sin(np.pi / 8) * pauli @ product
        cliffords = Operator(circuit_of(rows[IS_CLIFFORD[rows["kind"]]], 5)).data
        assert np.allclose(cliffords @ product, Operator(circuit_of(rows, 5)).data)


def test_paulis_that_span_words_and_strips_are_those_of_qiskit(rng, monkeypatch):
    monkeypatch.setattr(module, "_STRIP", 128)
    rows = random_rows(rng, 200, 5000)
    last = np.flatnonzero(IS_T[rows["kind"]])[-1]
    before = rows[:last]
    clifford = Clifford(circuit_of(before[IS_CLIFFORD[before["kind"]]], 200))
    letters, qubits, sign = pauli_rotations(rows, 10**6)[0][-1]
    sign *= 1 if rows["kind"][last] == T else -1
    assert sign * pauli_of(letters, qubits, 200) == pauli_of("Z", [rows["qubit"][last]], 200).evolve(clifford)


def test_a_wide_circuit_needs_no_square_tableau():
    width = 40_000
    gates = [row for q in range(width // 2) for row in ((CX, q, width - 1 - q, -1, 0), (T, width - 1 - q, -1, -1, 0))]
    rows = np.array(gates, ROW)
    pauli_rotations(rows[:2], 2)
    tracemalloc.start()
    rotations, _ = pauli_rotations(rows, width)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rotations == [("ZZ", (q, width - 1 - q), 1) for q in range(width // 2)]
    assert peak < 1000 * width
    with pytest.raises(TooManyLetters):
        pauli_rotations(rows, width - 1)


def test_a_free_rotation_is_refused():
    with pytest.raises(ValueError, match=r"only Clifford\+T"):
        pauli_rotations(np.array([(RZ, 0, -1, -1, 0.3)], ROW), 10)
