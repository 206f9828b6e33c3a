"""Mixtures, beside one circuit and pygridsynth's mixed synthesis.

Goals: 33, 65 and 108 T for a random unitary, in five of Qiskit's plain syntheses; 0.6 of `optimize` on circuits.
"""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
from pygridsynth.mixed_synthesis import mixed_synthesis_sequential
from pygridsynth.mymath import diamond_norm_error_from_choi
from scipy.stats import unitary_group

import tcount
from benchmarks import peers
from benchmarks.measuring import duration, heading, row, timed


def run(options: Namespace) -> None:
    rng = np.random.default_rng(9)
    tcount.mix("rz(1)", epsilon=0.01)
    kinds: dict[str, Callable[[], Any]] = {
        "one Rz": lambda: np.diag(np.exp([0, 1j * rng.uniform(0, 6)])),
        "one qubit": lambda: unitary_group.rvs(2, random_state=rng),
        "two qubits": lambda: unitary_group.rvs(4, random_state=rng),
    }
    heading("mean of 20", "ε", "expected T", "one circuit's T", "time", "Qiskit's time for one circuit")
    for name, make in kinds.items():
        for epsilon in (1e-3, 1e-6, 1e-10):
            mixed, plain, ours, theirs = np.mean([_compare(make(), epsilon) for _ in range(20)], axis=0)
            row(name, f"{epsilon:.0e}", f"{mixed:.1f}", f"{plain:.1f}", duration(ours), duration(theirs))
    heading("a small Rz: θ", "ε", "expected T", "one circuit's T", "time")
    for epsilon, angle in ((1e-3, 1e-2), (1e-6, 1e-5), (1e-6, 1e-4), (1e-6, 1e-3), (1e-8, 1e-5), (1e-8, 1e-4)):
        mixed, plain, ours, _ = _compare(np.diag(np.exp([0, 1j * angle])), epsilon)
        row(f"{angle:.0e}", f"{epsilon:.0e}", f"{mixed:.2g}", plain, duration(ours))
    heading("one random target", "pygridsynth: error", "expected T", "time", "tcount at that error: T", "time")
    for name in ("one qubit", "two qubits"):
        _beside_pygridsynth(name, kinds[name]())
    if options.circuits:
        paths = sorted(options.circuits.glob("*.qasm"))
        mixed = [tcount.mix(path, epsilon=1e-3).expected_t_count for path in paths]
        plain = [tcount.optimize(path, epsilon=1e-3).after.t_count for path in paths]
        print(
            f"\nCircuits at 1e-3, over `optimize`, geometric mean: {np.exp(np.log(np.divide(mixed, plain)).mean()):.2f}"
        )


def _compare(unitary: Any, epsilon: float) -> tuple[float, ...]:
    seconds, mixture = timed(tcount.mix, unitary, epsilon=epsilon)
    theirs, _ = timed(peers.qiskit_with_error, np.kron(np.eye(4 // len(unitary)), unitary), epsilon / 4)
    return mixture.expected_t_count, tcount.synthesize(unitary, epsilon=epsilon).t_count, seconds, theirs


def _beside_pygridsynth(name: str, unitary: Any) -> None:
    """Its error is half the diamond norm, from the Choi matrices that it returns."""
    special, width = unitary / np.linalg.det(unitary) ** (1 / len(unitary)), len(unitary) // 2
    seconds, found = timed(mixed_synthesis_sequential, mpmath.matrix(special.tolist()), width, 1e-3, 16 * 4**width, 1)
    circuits, _, probabilities, choi, mixed_choi = found
    error = float(diamond_norm_error_from_choi(choi, mixed_choi, 1e-3, mixed_synthesis=True)) / 2
    t_count = np.dot(probabilities, [sum(type(gate).__name__ == "TGate" for gate in circuit) for circuit in circuits])
    ours, mixture = timed(tcount.mix, unitary, epsilon=error)
    row(name, f"{error:.1e}", f"{t_count:.1f}", duration(seconds), f"{mixture.expected_t_count:.1f}", duration(ours))
