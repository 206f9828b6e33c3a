"""What a small circuit does for every history of its measurements, and its true error. It shares no product code.

The histories' operators are mixed by a unitary whenever that makes them fewer. This changes neither the channel nor
the error, whose numbers cᵢ are mixed in the same way.
"""

from typing import NamedTuple

import numpy as np

import sparse

_MATRICES = {name: np.diag([1, phase]) for name, phase in sparse.PHASES.items()} | {
    "h": np.array([[1, 1], [1, -1]]) * sparse.R,
    "x": np.array([[0, 1], [1, 0]]),
    "y": np.array([[0, -1j], [1j, 0]]),
}


class Measured(NamedTuple):
    error: float
    mean_t_count: float
    left_in_ancillas: float
    """The norm of the part in which some ancilla does not end in |0⟩."""


def measured(qasm, unitary):
    """Run Clifford+T gates on every input. Qubit n is bit n, and a condition may read only the latest outcome."""
    width, statements = sparse.parse(qasm)
    size = len(unitary)
    operators = np.eye(2**width, size, dtype=complex)[None]
    outcomes = np.zeros(1, int)
    latest_bit = None
    t_count = 0.0
    for name, qubits, _, bit, test in statements:
        if name == "measure":
            operators = _fewest(operators)
            values = np.arange(2**width)[:, None] >> qubits[0] & 1
            outcomes = np.repeat([0, 1], len(operators))
            operators = np.concatenate([operators * (values == 0), operators * (values == 1)])
            latest_bit = bit
        elif test:
            assert test[0] == [latest_bit]
            chosen = outcomes == test[1]
            t_count += (name in ("t", "tdg")) * np.linalg.norm(operators[chosen]) ** 2 / size
            operators[chosen] = _applied(name, qubits, operators[chosen])
        elif name != "barrier":
            t_count += name in ("t", "tdg")
            operators = _applied(name, qubits, operators)
    error = _least_error(operators, np.eye(2**width, size) @ unitary)
    return Measured(error, t_count, np.linalg.norm(operators[:, size:]))


def sampled(qasm, amplitudes, rng):
    """Run one history, drawn by its probability, and return the part of the state in which all ancillas are |0⟩."""
    width, statements = sparse.parse(qasm)
    state = np.zeros((1, 2**width, 1), complex)
    state[0, : len(amplitudes), 0] = amplitudes
    bits = {}
    for name, qubits, _, bit, test in statements:
        if name == "measure":
            halves = state.reshape(-1, 2, 1 << qubits[0])
            bits[bit] = int(rng.random() < np.linalg.norm(halves[:, 1]) ** 2)
            halves[:, 1 - bits[bit]] = 0
            state = halves.reshape(state.shape) / np.linalg.norm(halves)
        elif name != "barrier" and (not test or bits[test[0][0]] == test[1]):
            state = _applied(name, qubits, state)
    return state[0, : len(amplitudes), 0]


def _least_error(operators, target):
    """Return the error for the best numbers cᵢ found, which are fitted to a mixture of the worst inputs so far."""
    size = target.shape[1]
    quotients = target.conj().T @ operators
    total = np.einsum("hij,hik->jk", operators.conj(), operators) + np.eye(size)
    mixture = np.eye(size) / size
    least = np.inf
    for step in range(300):
        factors = np.einsum("hij,ji->h", quotients, mixture)
        overlap = np.einsum("h,hij->ij", factors.conj(), quotients) / np.linalg.norm(factors)
        squares, inputs = np.linalg.eigh(total - overlap - overlap.conj().T)
        least = min(least, abs(squares[-1]) ** 0.5)
        mixture = mixture + (np.outer(inputs[:, -1], inputs[:, -1].conj()) - mixture) / (step + 2)
    return least


def _applied(name, qubits, operators):
    count, states, size = operators.shape
    if name == "cx":
        keys = np.arange(states)
        return operators[:, keys ^ (keys >> qubits[0] & 1) << qubits[1]]
    low, high = operators.reshape(-1, 2, size << qubits[0]).swapaxes(0, 1)
    return np.stack([a * low + b * high for a, b in _MATRICES[name]], axis=1).reshape(count, states, size)


def _fewest(operators):
    flat = operators.reshape(len(operators), -1)
    weights, mixtures = np.linalg.eigh(flat @ flat.conj().T)
    return (mixtures[:, weights > 1e-13].conj().T @ flat).reshape(-1, *operators.shape[1:])
