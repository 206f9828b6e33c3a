"""Circuits with rotations at ε = 1e-3 and with 128 ancillas, beside Qiskit and NWQEC, and how the time grows.

Goals: never more T gates than without ancillas, in at most three times the time, and linear growth in the steps.
"""

import tracemalloc
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import DiagonalGate, StatePreparation, UCRYGate

import tcount
from benchmarks.measuring import duration, heading, row, timed
from benchmarks.rotations import nwqec_counts, qiskit_counts

_optimize: Callable[..., Any] = partial(tcount.optimize, epsilon=1e-3, time_limit=120)
_with_ancillas = partial(_optimize, ancillas=128)
_for_the_mean = partial(_with_ancillas, minimize="expected_t_count")


def run(options: Namespace) -> None:
    if options.circuits is None:
        raise SystemExit("Name a folder of OpenQASM 2 files with --circuits.")
    _for_the_mean(_ising(12, 4))
    heading(
        *("circuit", "qubits", "Qiskit", "NWQEC", "no ancillas", "most T", "mean T"),
        *("ancillas", "measurements", "CX", "time", "no ancillas"),
    )
    for path in sorted(options.circuits.glob("*.qasm")):
        _compare(path.stem, qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS), path.read_text())
    for name, gate in _multiplexors(np.random.default_rng(3)).items():
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.append(gate, circuit.qubits)
        lowered = transpile(circuit, basis_gates=["u", "cx"], optimization_level=1, seed_transpiler=0)
        _compare(name, lowered, qasm2.dumps(lowered))
    _growth()


def _compare(name: str, circuit: Any, text: str) -> None:
    """The measurements are those that were added. The other tools add none, and no qubit."""
    peers = [counts(circuit)[1][0] for counts in (qiskit_counts, nwqec_counts)]
    plain_seconds, plain = timed(_optimize, text)
    seconds, result = timed(_for_the_mean, text)
    mean = result.resources
    t_counts = *peers, plain.after.t_count, _with_ancillas(text).resources.t_count, round(mean.expected_t_count)
    added = mean.ancillas, mean.measurement_count - plain.resources.measurement_count
    counts = (f"{count:,}" for count in (circuit.num_qubits, *t_counts, *added, mean.cx_count))
    row(name, *counts, duration(seconds), duration(plain_seconds))


def _multiplexors(rng: np.random.Generator) -> dict[str, Any]:
    amplitudes = rng.normal(size=256) + 1j * rng.normal(size=256)
    return {
        "Ry with five controls": UCRYGate(rng.uniform(-np.pi, np.pi, 32).tolist()),
        "diagonal": DiagonalGate(np.exp(1j * rng.uniform(-np.pi, np.pi, 64)).tolist()),
        "state": StatePreparation(amplitudes / np.linalg.norm(amplitudes)),
    }


def _ising(width: int, steps: int) -> str:
    couplings = "".join(f"rzz(0.4) q[{qubit}],q[{qubit + 1}];\n" for qubit in range(width - 1))
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n' + f"{couplings}rx(0.3) q;\n" * steps


def _growth() -> None:
    heading("steps on 100 qubits", "mean T", "no ancillas", "time", "no ancillas", "peak memory")
    for steps in (20, 200):
        text = _ising(100, steps)
        plain_seconds, plain = timed(_optimize, text)
        seconds, result = timed(_for_the_mean, text)
        tracemalloc.start()
        _for_the_mean(text)
        memory = f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB"
        tracemalloc.stop()
        t_counts = f"{result.resources.expected_t_count:,.0f}", f"{plain.after.t_count:,}"
        row(steps, *t_counts, duration(seconds), duration(plain_seconds), memory)
