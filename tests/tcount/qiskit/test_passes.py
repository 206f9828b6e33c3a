import subprocess
import sys

import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import CHGate, PermutationGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, random_clifford, random_unitary
from qiskit.transpiler import PassManager

import oracle
from tcount.qiskit import TCountOptimization

BASIS = ["h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"]


def t_count(circuit):
    return sum(circuit.count_ops().get(name, 0) for name in ("t", "tdg"))


def through_plugin(unitary, qubits, **options):
    circuit = QuantumCircuit(3)
    circuit.unitary(unitary, qubits)
    return circuit, transpile(circuit, basis_gates=BASIS, unitary_synthesis_method="tcount", **options)


@pytest.mark.parametrize("level", [0, 1, 2, 3])
def test_the_plugin_gives_controlled_h_two_t_gates(level):
    circuit, result = through_plugin(Operator(CHGate()), [2, 0], optimization_level=level)
    assert t_count(result) == 2
    assert Operator(result) == Operator(circuit)


def test_the_plugin_takes_one_qubit_and_inexact_gates():
    circuit, result = through_plugin(oracle.H @ oracle.T @ oracle.H @ oracle.T, [1])
    assert (t_count(result), Operator(result)) == (2, Operator(circuit))
    unitary = random_unitary(4, seed=1)
    circuit, result = through_plugin(unitary, [0, 1], unitary_synthesis_plugin_config={"epsilon": 1e-2})
    assert t_count(result) < 220
    assert oracle.distance_up_to_phase(Operator(result).data, Operator(circuit).data) <= 1e-2
    circuit, result = through_plugin(unitary, [0, 1], optimization_level=3)
    assert oracle.distance_up_to_phase(Operator(result).data, Operator(circuit).data) < 1e-5


def test_looking_for_the_plugin_does_not_load_the_engine():
    code = "import sys, tcount.qiskit; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("seed", range(8))
def test_the_pass_keeps_random_circuits(seed):
    circuit = random_circuit(4, 6, seed=seed)
    assert Operator(PassManager([TCountOptimization()]).run(circuit)).equiv(circuit)


def test_the_pass_looks_inside_named_and_abstract_operations():
    inner, circuit = QuantumCircuit(1, name="inner"), QuantumCircuit(3)
    inner.t(0)
    circuit.append(inner, [0])
    circuit.append(random_clifford(2, seed=1), [1, 2])
    circuit.append(CHGate().inverse(annotated=True), [0, 1])
    circuit.append(PermutationGate([0, 2, 1]), [0, 1, 2])
    circuit.tdg(0)
    result = PassManager([TCountOptimization()]).run(circuit)
    assert set(result.count_ops()) <= set(BASIS)
    assert t_count(result) == 2
    assert Operator(result).equiv(circuit)


def test_the_pass_lowers_t_and_keeps_what_it_cannot_read():
    circuit = QuantumCircuit(3, 1)
    circuit.unitary(Operator(CHGate()), [0, 1])
    circuit.t(2)
    circuit.measure(2, 0)
    circuit.tdg(2)
    circuit.rx(Parameter("a"), 0)
    with circuit.if_test((0, 1)):
        circuit.t(1)
    circuit.barrier()
    counts = PassManager([TCountOptimization()]).run(circuit).count_ops()
    assert counts.get("t", 0) + counts.get("tdg", 0) == 2
    assert [counts[name] for name in ("measure", "rx", "if_else", "barrier")] == [1, 1, 1, 1]
