import io
import json
from functools import reduce

import cirq
import numpy as np
import pandas as pd
import pytest
import sympy
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from scipy.stats import unitary_group

import tcount
from oracle import H, S, T, check, pairs

GATE = T @ H @ T


def saved(save):
    save(file := io.BytesIO(), GATE)
    return file.getvalue()


EXACT = sympy.Matrix([[1, 1], [1, -1]]) / sympy.sqrt(2)
SPELLINGS = {
    "array": (GATE, GATE),
    "pairs": (pairs(GATE), GATE),
    "json": (json.dumps(pairs(GATE)), GATE),
    "list": (str(GATE.tolist()), GATE),
    "repr": (repr(GATE), GATE),
    "str": (str(GATE), GATE),
    "npy": (saved(np.save), GATE),
    "savetxt": (saved(np.savetxt), GATE),
    "pandas csv": (pd.DataFrame(GATE).to_csv(), GATE),
    "pandas real csv": (pd.DataFrame(H).to_csv(), H),
    "pandas print": (str(pd.DataFrame(H)), H),
    "csv": ("0.70711,0.70711\n0.70711,-0.70711\n", H),
    "decimal commas": ("0,70711;0,70711\n0,70711;-0,70711\n", H),
    "decimal commas and tabs": ("0,70711\t0,70711\n0,70711\t-0,70711\n", H),
    "whole numbers": ("0,1\n1,0", np.array([[0, 1], [1, 0]])),
    "with a note": ("0 1\n1 0\nthe Pauli gate", np.array([[0, 1], [1, 0]])),
    "matlab": ("U = [1 0; 0 1i];", S),
    "matlab display": ("U =\n\n   1.0000 + 0.0000i   0.0000 + 0.0000i\n   0.0000 + 0.0000i   0.0000 + 1.0000i\n", S),
    "julia": ("2×2 Matrix{ComplexF64}:\n 1.0+0.0im  0.0+0.0im\n 0.0+0.0im  0.0+1.0im", S),
    "mathematica": ("{{1, 0}, {0, Exp[I Pi/4]}}", T),
    "latex": (r"\frac{1}{\sqrt{2}}\begin{pmatrix}1 & 1 \\ 1 & -1\end{pmatrix}", H),
    "sympy": (str(EXACT), H),
    "sympy pretty": (sympy.pretty(EXACT, use_unicode=True), H),
    "sympy object": (EXACT, H),
    "c++": ("(1,0) (0,0)\n(0,0) (0,1)", S),
    "qiskit operator": (Operator(GATE), GATE),
    "qiskit repr": (repr(Operator(GATE)), GATE),
    "cirq gate": (cirq.T, T),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gets_a_circuit_on_one_qubit(name):
    given, unitary = SPELLINGS[name]
    result = tcount.synthesize(given)
    assert np.allclose(Operator(result.to_qiskit()).data, unitary, atol=1e-7, rtol=0)
    assert result.guarantee == "optimal"


@pytest.mark.parametrize("order", ["big", "little"])
@pytest.mark.parametrize("t_count", [0, 1, 5, 12, 35])
def test_a_normal_form_is_optimal(rng, order, t_count):
    unitary = reduce(np.matmul, [[H @ T, S @ H @ T][k] for k in rng.integers(2, size=t_count)], H)
    check(result := tcount.synthesize(unitary, qubit_order=order), unitary)
    assert (result.t_count, result.guarantee) == (t_count, "optimal")


@pytest.mark.parametrize(("epsilon", "most"), [(0.9, 2), (1e-3, 28), (1e-6, 58), (1e-10, 98)])
def test_any_gate_costs_one_rotation(rng, epsilon, most):
    unitaries = unitary_group.rvs(2, size=8, random_state=rng)
    results = [tcount.synthesize(unitary, epsilon=epsilon) for unitary in unitaries]
    for result, unitary in zip(results, unitaries, strict=True):
        check(result, unitary, epsilon)
    assert np.mean([result.t_count for result in results]) <= most


def test_every_output_has_one_qubit():
    result = tcount.synthesize(GATE)
    assert np.allclose(Operator(result.to_qiskit()).data, GATE)
    assert np.allclose(cirq.unitary(result.to_cirq()), GATE)
    assert "qubit[1]" in result.qasm3
    assert "q1" not in str(result)


def test_the_client_agrees(server):
    (circuit := QuantumCircuit(1)).t(0)
    with tcount.Client(server.url) as client:
        for given, unitary in ((GATE, GATE), (str(GATE), GATE), (circuit, T)):
            assert np.allclose(Operator(client.synthesize(given).to_qiskit()).data, unitary)


@pytest.mark.parametrize("text", ["1 0 0 0\n0 1 0 0", "1 0\n0 1\n1 0", "1 0 0 0\n0 1 0 0\n1 0\n0 1"])
def test_a_broken_matrix_is_not_taken_for_a_small_one(text):
    with pytest.raises(tcount.Unreadable):
        tcount.synthesize(text)
