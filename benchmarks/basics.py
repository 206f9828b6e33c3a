"""A table hit, a T=20 search and a depth-10 build.

Goals: warm calls take a few milliseconds at most, and beat Qiskit 500 times on a hit and 100 times at T=20.
"""

import tempfile
from argparse import Namespace
from importlib.util import find_spec
from statistics import median

import numpy as np

import tcount
from benchmarks.measuring import duration, heading, row, timed, whole_process
from benchmarks.targets import unitary_for, word_with_bound


def run(_: Namespace) -> None:
    rng = np.random.default_rng(0)
    heading("whole call, median of 30 targets", "tcount", "Qiskit", "ratio")
    for name, t_count in (("table hit, T=8", 8), ("search, T=20", 20)):
        candidates = (unitary_for(word_with_bound(rng, t_count)) for _ in range(200))
        targets = [unitary for unitary in candidates if tcount.synthesize(unitary).t_count == t_count][:30]
        ours = median(timed(tcount.synthesize, unitary)[0] for _ in range(20) for unitary in targets)
        if find_spec("qiskit"):
            from benchmarks.peers import qiskit_clifford_t

            theirs = median(timed(qiskit_clifford_t, unitary)[0] for unitary in targets)
            row(name, duration(ours), duration(theirs), f"{theirs / ours:.0f}×")
        else:
            row(name, duration(ours), "not installed", "")
    with tempfile.TemporaryDirectory() as folder:
        seconds, _peak = whole_process("generate", "--depth", 10, "--table", folder)
    print(f"\nA depth-10 build, as a whole process on all cores: {duration(seconds)}")
