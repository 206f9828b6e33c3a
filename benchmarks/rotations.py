"""Circuits with free rotations at ε = 1e-3, beside Qiskit and NWQEC at the same total error, and how the time grows.

Goals: a fifth of Qiskit's T gates in no more time, and linear growth to 20,000 distinct rotations within a minute.
"""

import tempfile
import tracemalloc
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import nwqec
from qiskit import qasm2, transpile

import tcount
from benchmarks import peers
from benchmarks.measuring import duration, heading, row, timed

_EPSILON = 1e-3


def run(options: Namespace) -> None:
    if options.circuits is None:
        raise SystemExit("Name a folder of OpenQASM 2 files with --circuits.")
    tcount.optimize("qreg q[2]; rz(1) q;", epsilon=0.1)
    heading("circuit", "T", "Qiskit", "NWQEC", "CX", "Qiskit", "NWQEC", "time", "Qiskit", "NWQEC")
    figures = []
    for path in sorted(options.circuits.glob("*.qasm")):
        circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        runs = timed(tcount.optimize, path, epsilon=_EPSILON), qiskit_counts(circuit), nwqec_counts(circuit)
        counts = [runs[0][1].after[:2], runs[1][1], runs[2][1]]
        figures.append([*(count[0] for count in counts), *(count[1] for count in counts), *(run[0] for run in runs)])
        row(path.stem, *figures[-1][:6], *map(duration, figures[-1][6:]))
    means, seconds = np.exp(np.log(figures).mean(axis=0)), np.sum(figures, axis=0)
    row("geometric mean, and total time", *(f"{mean:.0f}" for mean in means[:6]), *map(duration, seconds[6:]))
    _growth()


def qiskit_counts(circuit: Any) -> tuple[float, tuple[int, int]]:
    """Each rotation gets an equal share. Its error is at most half of the setting."""
    merged = transpile(circuit, basis_gates=["rz", "h", "cx"], optimization_level=2, seed_transpiler=0)
    free = sum(abs(np.sin(4 * float(gate.params[0]))) > 1e-9 for gate in merged if gate.name == "rz")
    seconds, result = timed(peers.qiskit_with_error, circuit, 2 * _EPSILON / free)
    return seconds, peers.t_and_cx(result)


def nwqec_counts(circuit: Any) -> tuple[float, tuple[int, int]]:
    """It gets the circuit in the few gates that it reads, which is not timed."""
    plain = transpile(circuit, basis_gates=["rz", "rx", "ry", "h", "cx"], optimization_level=1, seed_transpiler=0)
    with tempfile.TemporaryDirectory() as folder:
        qasm2.dump(plain, path := Path(folder, "circuit.qasm"))
        seconds, result = timed(lambda: nwqec.to_clifford_t(nwqec.load_qasm(str(path)), False, "total", _EPSILON))
    return seconds, peers.t_and_cx(result)


def trotter(rng: np.random.Generator, rotations: int, width: int = 20) -> str:
    """An Ising chain in which every angle differs."""
    layer = [f"rzz(%r) q[{q}],q[{q + 1}];" for q in range(width - 1)] + [f"rx(%r) q[{q}];" for q in range(width)]
    lines = [layer[n % len(layer)] % angle for n, angle in enumerate(rng.uniform(-1, 1, rotations).tolist())]
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\n' + "\n".join(lines)


def _growth() -> None:
    heading("distinct rotations", "T", "time", "peak memory")
    for count in (2000, 20_000):
        seconds, result = timed(tcount.optimize, text := trotter(np.random.default_rng(5), count), epsilon=_EPSILON)
        tracemalloc.start()
        tcount.optimize(text, epsilon=_EPSILON)
        row(
            f"{count:,}",
            f"{result.after.t_count:,}",
            duration(seconds),
            f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB",
        )
        tracemalloc.stop()
