"""Time against T-count for the pruned search, the paper's search and Qiskit, and the T-counts that they return."""

from argparse import Namespace
from statistics import median
from typing import Any

import numpy as np

import tcount
from benchmarks.measuring import duration, heading, row, save_plot, timed
from benchmarks.peers import qiskit_clifford_t, t_and_cx
from benchmarks.targets import qasm_for, unitary_for, word_with_bound
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.search.baseline import unpruned_distance

_BOUNDS = (4, 8, 10, 12, 14, 16, 20, 30, 40, 50, 60, 80, 100)
_LAST_UNPRUNED, _LAST_MATRIX, _TARGETS = 16, 40, 9
_NAMES = ("tcount", "the paper's search", "Qiskit")


def run(options: Namespace) -> None:
    rng, identity = np.random.default_rng(1), Matrix.identity()
    tcount.synthesize(qasm=qasm_for(word_with_bound(rng, 30)))
    unpruned_distance(identity, word_with_bound(rng, 4).matrix())
    # For each tool and target: the least T-count known, the seconds, and the T-count returned.
    points: dict[str, list[tuple[int, float, int]]] = {name: [] for name in _NAMES}
    heading("bound", "T-count", "proved", "tcount", "slowest", "the paper's search", "Qiskit", "Qiskit's T-count")
    for bound in _BOUNDS:
        new: dict[str, list[tuple[int, float, int]]] = {name: [] for name in _NAMES}
        proved = 0
        for word in (word_with_bound(rng, bound) for _ in range(_TARGETS)):
            seconds, result = timed(tcount.synthesize, unitary_for(word) if bound <= _LAST_MATRIX else qasm_for(word))
            least, proved = result.t_count, proved + (result.guarantee == "optimal")
            new["tcount"].append((least, seconds, least))
            if least <= _LAST_UNPRUNED:
                new[_NAMES[1]].append((least, *timed(unpruned_distance, identity, word.matrix())))
            seconds, circuit = timed(qiskit_clifford_t, unitary_for(word))
            new["Qiskit"].append((least, seconds, t_and_cx(circuit)[0]))
        ours, paper, qiskit = (duration(median(p[1] for p in new[name])) if new[name] else "" for name in _NAMES)
        t_count, theirs = (median(p[2] for p in new[name]) for name in ("tcount", "Qiskit"))
        row(
            bound,
            t_count,
            f"{proved}/{_TARGETS}",
            ours,
            duration(max(p[1] for p in new["tcount"])),
            paper,
            qiskit,
            theirs,
        )
        points = {name: points[name] + new[name] for name in _NAMES}

    def draw(times: Any, counts: Any) -> None:
        for name, marker in zip(_NAMES, "ox+", strict=True):
            least, seconds, returned = zip(*points[name], strict=True)
            times.semilogy(least, seconds, marker, label=name, markersize=4)
            counts.semilogy(least, returned, marker, label=name, markersize=4)
        times.set(xlabel="least T-count known", ylabel="seconds")
        counts.set(xlabel="least T-count known", ylabel="T-count returned")

    save_plot(options.plots / "search.png", draw)
