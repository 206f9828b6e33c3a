import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.stats import unitary_group

import oracle
import tcount
from oracle import CH, ONE, X, Y, Z, check, rotation


def approximated(unitary, epsilon):
    result = tcount.synthesize(unitary, epsilon=epsilon, time_limit=600)
    check(result, unitary, epsilon)
    assert (result.guarantee, result.lower_bound, result.source) == ("approximate", None, "approximation")
    return result


def nudged(rng, unitary, size):
    noise = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    return unitary @ expm(1j * size * (noise + noise.conj().T) / np.linalg.norm(noise + noise.conj().T, 2))


A, B = unitary_group.rvs(2, size=2, random_state=1)
# Each with its cost in units of log₂(1/ε), where a generic unitary costs 18.
STRUCTURED = {
    "pauli rotation": (rotation(np.kron(X, Y), 0.9), 3),
    "controlled rz": (block_diag(ONE, rotation(Z, 1.1)), 3),
    "two rz": (np.kron(rotation(Z, 0.4), rotation(Z, 2.3)), 3),
    "two interactions": (rotation(np.kron(X, X), 0.5) @ rotation(np.kron(Y, Y), 1.3), 3),
    "exact then free": (CH @ np.kron(ONE, rotation(Z, 0.2)), 3),
    "diagonal": (np.diag(np.exp([0.1j, 0.9j, 2.2j, 4.1j])), 6),
    "controlled t": (np.diag([1, 1, 1, np.exp(0.25j * np.pi)]), 7),
    "one qubit": (np.kron(A, ONE), 7),
    "product": (np.kron(A, B), 9),
    "controlled u": (block_diag(ONE, A), 10),
}


@pytest.mark.parametrize(("epsilon", "most"), [(1e-3, 250), (1e-6, 450)])
def test_random_unitaries_cost_half_of_what_others_spend(rng, epsilon, most):
    assert np.mean([approximated(unitary_group.rvs(4, random_state=rng), epsilon).t_count for _ in range(3)]) <= most


@pytest.mark.parametrize("name", STRUCTURED)
def test_structure_pays_even_when_nudged(rng, name):
    unitary, units = STRUCTURED[name]
    for size in (0, 1e-13, 2e-5):
        assert approximated(nudged(rng, unitary, size), 1e-4).t_count <= units * (math.log2(1e4) + 2) + 8


@pytest.mark.parametrize("unitary", [np.eye(4), CH, np.kron(A, B), STRUCTURED["diagonal"][0]])
def test_nudges_near_epsilon_are_handled(rng, unitary):
    for size in (0.008, 0.012, 0.05):
        approximated(nudged(rng, unitary, size), 0.01)


@pytest.mark.parametrize("epsilon", [1, 0.3, 1e-10, 1e-12])
def test_the_whole_range_of_epsilon_works(epsilon):
    assert approximated(STRUCTURED["two rz"][0], epsilon).t_count <= 3 * math.log2(1 / epsilon) + 16


@pytest.mark.parametrize("epsilon", [None, 1e-6, 0.1])
def test_an_exact_gate_stays_exact(epsilon):
    result = tcount.synthesize(block_diag(oracle.H, ONE), epsilon=epsilon)
    assert (result.t_count, result.guarantee) == (2, "optimal")


def test_a_loose_epsilon_prefers_a_short_answer(rng):
    assert approximated(np.kron(rotation(Z, 1e-6), ONE), 1e-3).gates == ()
    assert approximated(nudged(rng, CH, 5e-4), 1e-3).t_count == 2
    assert approximated(np.kron(oracle.T, ONE), 0.5).t_count == 0
    fine = tcount.synthesize("rz(1)", epsilon=1e-9)
    assert tcount.synthesize(fine.qasm, epsilon=1e-2).t_count < fine.t_count / 2


def test_the_same_request_gives_the_same_circuit():
    first = approximated(np.kron(A, B), 1e-3)
    approximated(block_diag(A, B), 1e-2)
    assert approximated(np.kron(A, B), 1e-3).gates == first.gates


def test_epsilon_covers_the_distance_to_a_unitary():
    rounded = np.kron(A, B).round(4)
    approximated(rounded, 1e-3)
    with pytest.raises(tcount.NotUnitary, match="epsilon"):
        tcount.synthesize(rounded, epsilon=1e-6)


def test_a_singular_matrix_is_near_no_unitary():
    with pytest.raises(tcount.NotUnitary):
        tcount.synthesize(np.diag([1, 1, 1, 0]), epsilon=1)


def test_no_time_is_a_clear_error():
    with pytest.raises(tcount.TimedOut, match="time_limit"):
        tcount.synthesize(np.kron(A, B), epsilon=1e-6, time_limit=0)


def test_the_exact_path_does_not_import_gridsynth():
    code = "import sys, tcount; tcount.synthesize('ch', epsilon=1e-6); sys.exit('pygridsynth' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
