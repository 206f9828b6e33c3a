"""Trotter and QAOA circuits with random angles. Goal: at most 0.6 of Qiskit's T gates at the same measured error."""

from argparse import Namespace
from itertools import combinations
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, qasm2

import tcount
from benchmarks import peers
from benchmarks.measuring import duration, heading, row, timed

_QUBITS = 6


def run(_: Namespace) -> None:
    rng = np.random.default_rng(5)
    heading("circuit", "ε", "measured error", "T", "Qiskit's T", "ratio", "CX", "Qiskit's CX", "time")
    chain, graph = [(q, q + 1) for q in range(_QUBITS - 1)], list(combinations(range(_QUBITS), 2))
    for name, circuit in (
        ("Ising chain, 4 steps", _layers(rng, 4, chain, ["rzz"], "rx")),
        ("Heisenberg chain, 2 steps", _layers(rng, 2, chain, ["rxx", "ryy", "rzz"], "rz")),
        (
            "QAOA, 9 edges, 3 layers",
            _layers(rng, 3, [graph[i] for i in rng.permutation(len(graph))[:9]], ["rzz"], "rx"),
        ),
    ):
        for epsilon in (1e-2, 1e-6):
            seconds, result = timed(tcount.optimize, qasm2.dumps(circuit), epsilon=epsilon)
            error = peers.error_of(qasm2.loads(result.qasm), circuit)
            t_count, cx_count = peers.t_and_cx(_qiskit_matching(circuit, error))
            figures = (
                result.after.t_count,
                t_count,
                f"{result.after.t_count / t_count:.2f}",
                result.after.cx_count,
                cx_count,
            )
            row(name, f"{epsilon:.0e}", f"{error:.1e}", *figures, duration(seconds))


def _layers(
    rng: np.random.Generator, count: int, edges: list[tuple[int, int]], couplings: list[str], field: str
) -> Any:
    circuit = QuantumCircuit(_QUBITS)
    for _ in range(count):
        for edge in edges:
            for coupling in couplings:
                getattr(circuit, coupling)(rng.uniform(-3, 3), *edge)
        for qubit in range(_QUBITS):
            getattr(circuit, field)(rng.uniform(-3, 3), qubit)
    return circuit


def _qiskit_matching(circuit: Any, error: float) -> Any:
    """Qiskit's last circuit, as its setting tightens, whose measured error is still above ours. That favours Qiskit."""
    setting, last = 4 * error, None
    while peers.error_of(attempt := peers.qiskit_with_error(circuit, setting), circuit) > error:
        setting, last = setting / 1.3, attempt
    return last or attempt
