"""Plain NumPy and Qiskit checks that share no code with the product, and seeded random inputs."""

import json
from functools import reduce
from pathlib import Path

import numpy as np
from qiskit import qasm2
from qiskit.quantum_info import Operator
from scipy.stats import unitary_group

DATA = Path(__file__).parents[1] / "data"
LAYERS = (1, 1, 2, 6, 19, 77, 371, 2159, 14455, 106833, 846341)
HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'

R = 2**-0.5
ONE = np.eye(2)
X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
H, S, T = (X + Z) * R, np.diag([1, 1j]), np.diag([1, R + R * 1j])
SINGLE = {"h": H, "s": S, "sdg": S.conj(), "t": T, "tdg": T.conj(), "x": X, "y": Y, "z": Z}
CH = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, R, R], [0, 0, R, -R]])


def cases(name):
    return [json.loads(line) for line in (DATA / f"{name}.jsonl").read_text().splitlines()]


def pairs(unitary):
    return np.stack([unitary.real, unitary.imag], -1).tolist()


def rotation(pauli, angle):
    return np.cos(angle / 2) * np.eye(len(pauli)) - 1j * np.sin(angle / 2) * pauli


def gate_matrix(name, qubits):
    if name == "cx":
        return np.eye(4)[[0, 1, 3, 2] if qubits[0] == 0 else [0, 3, 2, 1]]
    return np.kron(SINGLE[name], ONE) if qubits[0] == 0 else np.kron(ONE, SINGLE[name])


def unitary_of(gates):
    return reduce(lambda product, gate: gate_matrix(*gate) @ product, gates, np.eye(4, dtype=complex))


def qasm_of(gates, width=2):
    lines = (f"{name} {','.join(f'q[{q}]' for q in qubits)};\n" for name, qubits in gates)
    return f"{HEADER}qreg q[{width}];\n{''.join(lines)}"


def gates_of_case(case):
    """Each rotation ±PQ is a T gate on that Pauli. The Clifford comes last."""
    gates = []
    for sign, *paulis in case["rotations"].split():
        used = [qubit for qubit, pauli in enumerate(paulis) if pauli != "I"]
        onto_z = [(name, (q,)) for q in used for name in {"X": ["h"], "Y": ["sdg", "h"], "Z": []}[paulis[q]]]
        onto_z += [("cx", (0, 1))] * (len(used) == 2)
        gates += [*onto_z, ("t" if sign == "+" else "tdg", (used[-1],))]
        gates += [(name.replace("sdg", "s"), qubits) for name, qubits in reversed(onto_z)]
    return gates + [(token.rstrip("01"), tuple(map(int, token.lstrip("hscx")))) for token in case["clifford"].split()]


def random_gates(rng, t_count):
    gates = []
    for _ in range(t_count):
        for _ in range(8):
            name, qubit = str(rng.choice(["h", "s", "cx"])), int(rng.integers(2))
            gates.append((name, (qubit, 1 - qubit) if name == "cx" else (qubit,)))
        gates.append(("t", (int(rng.integers(2)),)))
    return [*gates, ("h", (int(rng.integers(2)),))]


def load(qasm):
    return qasm2.loads(qasm, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def t_count(circuit):
    """Count the T gates of a circuit of Qiskit's."""
    return sum(circuit.count_ops().get(name, 0) for name in ("t", "tdg"))


def distance_up_to_phase(a, b):
    quotient = a.conj().T @ b
    phases = np.angle(np.linalg.eigvals(quotient / np.exp(1j * np.angle(np.trace(quotient)))))
    return 2 * np.sin(np.ptp(phases) / 4)


def check(result, unitary, within=1e-9):
    """The gates, the QASM as Qiskit reads it, the counts and the error all agree with the input."""
    from_qasm = Operator(load(result.qasm)).reverse_qargs().data
    step = 4 // len(unitary)
    assert result.qubit_count == len(unitary) // 2
    assert np.allclose(from_qasm, unitary_of(result.gates)[::step, ::step], atol=1e-11, rtol=0)
    error = np.linalg.norm(np.exp(1j * result.global_phase) * from_qasm - unitary, 2)
    assert error <= within
    assert abs(error - result.error) < 1e-11
    names = [name for name, _ in result.gates]
    assert (result.t_count, result.cx_count) == (names.count("t") + names.count("tdg"), names.count("cx"))
    assert result.minimize or (result.guarantee == "optimal") == (result.lower_bound == result.t_count)


def nearly_special(rng, width=2):
    """A matrix from 1e-12 to 1e-3 away from the identity, a CX, a SWAP or a product gate."""
    ones = [unitary_group.rvs(2, random_state=rng) for _ in range(2)]
    base = [np.eye(4), gate_matrix("cx", (0, 1)), np.eye(4)[[0, 2, 1, 3]], np.kron(*ones)][rng.integers(4)]
    base = [ONE, ones[0]][rng.integers(2)] if width == 1 else np.kron(base, np.eye(2 ** (width - 2)))
    basis = unitary_group.rvs(2**width, random_state=rng) if rng.integers(2) else np.eye(2**width)
    return base @ (basis * np.exp(1j * 10 ** rng.uniform(-12, -3) * rng.normal(size=2**width))) @ basis.conj().T
