import numpy as np
import pytest

import oracle
import tcount
from processes import run


def check(found, a, b):
    made = np.exp(1j * found.global_phase) * oracle.unitary_of(found.after) @ a @ oracle.unitary_of(found.before)
    assert np.allclose(made, b, atol=1e-9)
    assert [name[0] for name, _ in (*found.before, *found.after)].count("t") == found.t_count
    assert all(name[0] != "t" for name, _ in found.before)


def test_the_distance_from_a_clifford_is_the_t_count(rng):
    b = oracle.unitary_of(oracle.random_gates(rng, 15))
    found = tcount.distance("cx", b)
    check(found, oracle.gate_matrix("cx", (0, 1)), b)
    assert (found.t_count, found.guarantee) == (tcount.synthesize(b).t_count, "optimal")


def test_a_table_around_either_end_gives_the_same_distances(rng, tmp_path):
    gates = oracle.random_gates(rng, 14)
    a = oracle.unitary_of(gates)
    assert run("generate", "--depth", 3, "--root", oracle.qasm_of(gates), "--table", tmp_path).returncode == 0
    nearby = [oracle.unitary_of([("h", (1,)), ("cx", (1, 0)), *gates, *oracle.random_gates(rng, n)]) for n in range(7)]
    for b in [*nearby, a.conj()]:
        expected = tcount.distance(a, b, time_limit=600).t_count
        for first, second in ((a, b), (b, a)):
            found = tcount.distance(first, second, table=tmp_path, time_limit=600)
            check(found, first, second)
            assert (found.t_count, found.guarantee) == (expected, "optimal")
    with pytest.raises(tcount.InvalidRequest, match="--root"):
        tcount.synthesize("ch", table=tmp_path)


def test_deep_circuits_get_an_honest_answer(rng):
    gates, more = oracle.random_gates(rng, 400), oracle.random_gates(rng, 5)
    found = tcount.distance(oracle.qasm_of(gates), oracle.qasm_of(gates + more))
    check(found, oracle.unitary_of(gates), oracle.unitary_of(gates + more))
    assert found.lower_bound <= found.t_count <= 5


def test_both_ends_must_be_exact():
    with pytest.raises(tcount.NotCliffordT):
        tcount.distance("t", "rz(0.1)")


def test_deep_circuits_of_one_class_are_no_distance_apart(rng):
    gates = oracle.random_gates(rng, 130)
    assert tcount.distance(oracle.qasm_of(gates), oracle.qasm_of([("h", (0,)), ("cx", (0, 1)), *gates])).t_count == 0
