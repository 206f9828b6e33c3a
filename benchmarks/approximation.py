"""T-count against measured error, beside Qiskit and pygridsynth.

Goals: a random unitary costs at most 250 T at 1e-3 and 450 at 1e-6, in at most three times pygridsynth's time; a
pair of rotations costs at most 3·log₂(1/ε) + 16.
"""

import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import block_diag, expm
from scipy.stats import unitary_group

import tcount
from benchmarks import peers
from benchmarks.measuring import duration, heading, row, save_plot, timed
from tcount.approximation.gridsynth import rz
from tcount.engine.algebra.gates import ONE_QUBIT

_TOOLS = ("tcount", "pygridsynth", "Qiskit")


def run(options: Namespace) -> None:
    rng = np.random.default_rng(4)
    tcount.synthesize("crz(1)", epsilon=1e-3)
    # For each tool and unitary: T-count, CX count, measured error, seconds.
    points: dict[str, list[tuple[float, ...]]] = {tool: [] for tool in _TOOLS}
    heading("ε", "tool", "T", "CX", "measured error", "time")
    for epsilon, count in ((1e-2, 5), (1e-3, 20), (1e-6, 20), (1e-10, 5)):
        runs = [_compare(unitary_group.rvs(4, random_state=rng), epsilon) for _ in range(count)]
        for tool, figures in zip(_TOOLS, zip(*runs, strict=True), strict=True):
            points[tool] += figures
            t_count, cx_count, error, seconds = np.mean(figures, axis=0)
            row(f"{epsilon:.0e}", tool, round(t_count), round(cx_count), f"{error:.1e}", duration(seconds))

    def draw(t_panel: Any, cx_panel: Any) -> None:
        for tool, marker in zip(_TOOLS, "ox+", strict=True):
            t_counts, cx_counts, errors, _ = zip(*points[tool], strict=True)
            t_panel.semilogx(errors, t_counts, marker, label=tool, markersize=4)
            cx_panel.semilogx(errors, cx_counts, marker, label=tool, markersize=4)
        for panel, name in ((t_panel, "T-count"), (cx_panel, "CX count")):
            panel.set(xlabel="measured error", ylabel=name, ylim=(0, None))
            panel.invert_xaxis()

    save_plot(options.plots / "approximation.png", draw)
    _structured(rng)


def _compare(unitary: Any, epsilon: float) -> list[tuple[float, ...]]:
    seconds, result = timed(tcount.synthesize, unitary, qubit_order="little", epsilon=epsilon, time_limit=60)
    ours = result.t_count, result.cx_count, peers.error_of(result.to_qiskit(), unitary), seconds
    seconds, answer = timed(peers.pygridsynth_circuit, unitary, epsilon)
    gridsynth = *peers.pygridsynth_figures(answer, unitary), seconds
    seconds, circuit = timed(peers.qiskit_with_error, unitary, epsilon / 4)
    return [ours, gridsynth, (*peers.t_and_cx(circuit), peers.error_of(circuit, unitary), seconds)]


def _structured(rng: np.random.Generator) -> None:
    def angle() -> float:
        return float(rng.uniform(-math.pi, math.pi))

    def one() -> Any:
        return unitary_group.rvs(2, random_state=rng)

    def turn(axes: str) -> Any:
        return expm(0.5j * angle() * np.kron(ONE_QUBIT[axes[0]], ONE_QUBIT[axes[1]]))

    kinds: dict[str, Callable[[], Any]] = {
        "a Pauli rotation": lambda: turn("xy"),
        "controlled-Rz": lambda: block_diag(np.eye(2), rz(angle())),
        "Rz ⊗ Rz": lambda: np.kron(rz(angle()), rz(angle())),
        "XX and YY interactions": lambda: turn("xx") @ turn("yy"),
        "diagonal": lambda: np.diag(np.exp(1j * rng.uniform(0, math.tau, 4))),
        "A ⊗ B": lambda: np.kron(one(), one()),
        "controlled-U": lambda: block_diag(np.eye(2), one()),
        "one interaction between random local gates": lambda: (
            np.kron(one(), one()) @ turn("xx") @ np.kron(one(), one())
        ),
    }
    heading("mean T-count of 10", "1e-3", "1e-6", "1e-10")
    for name, make in kinds.items():
        means = (
            np.mean([tcount.synthesize(make(), epsilon=e).t_count for _ in range(10)]) for e in (1e-3, 1e-6, 1e-10)
        )
        row(name, *(f"{mean:.0f}" for mean in means))
