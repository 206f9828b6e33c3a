"""Small angles, which are an anchor on most runs and a counterweight on a few."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from scipy.linalg import expm
from scipy.optimize import minimize
from scipy.stats import unitary_group

import tcount
from oracle import CH, HEADER, ONE, X, Y, Z, load, rotation


def weighted_matrices(mixture):
    return [(part.probability, Operator(load(part.qasm)).reverse_qargs().data) for part in mixture.circuits]


def half_diamond_norm(weighted, unitary):
    """Return the largest trace distance over states of the qubits and as many more. It is concave in their state."""
    size = len(unitary)

    def distance(parts):
        state = (parts[: size**2] + 1j * parts[size**2 :]).reshape(size, size) / np.linalg.norm(parts)
        vectors = [(weight, (matrix @ state).ravel()) for weight, matrix in [*weighted, (-1, unitary)]]
        return np.abs(np.linalg.eigvalsh(sum(weight * np.outer(v, v.conj()) for weight, v in vectors))).sum() / 2

    start = np.r_[np.eye(size).ravel(), np.zeros(size**2)]
    unit = distance(start) or 1
    return -minimize(lambda parts: -distance(parts) / unit, start, options={"maxiter": 10}).fun * unit


# The last number is the mean of the best mixture of the identity and one of 600 words, by a formula of its own.
@pytest.mark.parametrize(
    ("epsilon", "angle", "reference"),
    [
        (1e-6, 1e-5, 0.00037),
        (1e-6, 1e-4, 0.067),
        (1e-6, 3e-4, 0.605),
        (1e-6, 1e-3, 7.17),
        (1e-8, 1e-5, 0.085),
        (1e-8, 3e-5, 0.93),
        (1e-8, 1e-4, 10.9),
    ],
)
def test_a_small_rotation_is_mostly_the_identity(epsilon, angle, reference):
    mixture = tcount.mix(rotation(Z, angle), epsilon=epsilon)
    assert half_diamond_norm(weighted_matrices(mixture), rotation(Z, angle)) <= mixture.error <= epsilon
    assert mixture.expected_t_count <= 1.25 * reference
    circuit = tcount.mix(qasm=HEADER + f"qreg q[3]; rzz({angle}) q[0],q[2];", epsilon=epsilon)
    assert circuit.expected_t_count <= 1.25 * reference


GENERATORS = [Z, X + Y / 2 + Z / 3, np.kron(Z, Z) + np.kron(X, ONE), np.kron(X, X) + np.kron(Y, Y) + np.kron(Z, Z)]


@pytest.mark.parametrize("epsilon", [0.1, 0.01, 1e-4])
@pytest.mark.parametrize("generator", GENERATORS)
def test_the_bound_holds_beside_any_short_circuit(generator, epsilon, rng):
    anchors = [ONE, rotation(X, np.pi / 4), rotation(Y, np.pi / 2)] if len(generator) == 2 else [np.eye(4), CH]
    for anchor in anchors:
        for angle in np.geomspace(epsilon, epsilon**0.5, 3) * rng.uniform(1, 3, 3) * rng.choice([-1, 1], 3):
            target = anchor @ expm(-0.5j * angle * generator)
            mixture = tcount.mix(target, epsilon=epsilon)
            assert half_diamond_norm(weighted_matrices(mixture), target) <= mixture.error <= epsilon
            assert mixture.expected_t_count <= tcount.synthesize(target, epsilon=epsilon).t_count


@pytest.mark.parametrize("epsilon", [0.5, 0.2, 0.05, 1e-3])
def test_a_mixture_is_never_dearer_than_one_circuit(epsilon, rng):
    targets = [rotation(Z, angle) for angle in (epsilon, 1.99 * epsilon, 2.01 * epsilon, *rng.uniform(0, 7, 10))]
    for target in [*targets, *unitary_group.rvs(2, 10, random_state=rng), unitary_group.rvs(4, random_state=rng)]:
        single = tcount.synthesize(target, epsilon=epsilon)
        assert tcount.mix(target, epsilon=epsilon).expected_t_count <= single.t_count + 1e-9


def test_the_samples_of_small_trotter_steps_average_to_the_circuit(rng):
    qasm = HEADER + "qreg q[3];" + "rzz(0.02) q[0],q[1]; rzz(0.02) q[1],q[2]; rx(0.01) q; barrier q;" * 4
    mixture = tcount.mix(qasm=qasm, epsilon=0.02, samples=0)
    assert mixture.expected_t_count < tcount.optimize(qasm, epsilon=0.02).after.t_count / 20
    samples = [mixture.sample(rng) for _ in range(600)]
    t_counts = [sample.count("\nt") for sample in samples]
    assert abs(np.mean(t_counts) - mixture.expected_t_count) < 4 * np.std(t_counts) / 600**0.5
    target = Operator(load(qasm)).data.ravel() / 8**0.5
    states = np.array([Operator(load(sample)).data.ravel() / 8**0.5 for sample in samples])
    difference = states.T @ states.conj() / 600 - np.outer(target, target.conj())
    # Leaving all rotations out would be 0.066 away. The noise of 600 samples is about 0.01.
    assert np.abs(np.linalg.eigvalsh(difference)).sum() / 2 < mixture.error + 0.01
