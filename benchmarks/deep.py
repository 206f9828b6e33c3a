"""Long random circuits. Goal: 2,000 T within the default time limit, in time that grows linearly."""

from argparse import Namespace
from statistics import mean

import numpy as np

import tcount
from benchmarks.measuring import duration, heading, row, timed
from benchmarks.targets import qasm_for, random_word


def run(_: Namespace) -> None:
    rng = np.random.default_rng(2)
    tcount.synthesize(qasm=qasm_for(random_word(rng, 300)), time_limit=1)
    heading("T in", "T out", "lower bound", "time, mean of 5", "for each T in")
    for length in (200, 250, 500, 1000, 2000, 4000):
        runs = [timed(tcount.synthesize, qasm=qasm_for(random_word(rng, length))) for _ in range(5)]
        seconds, results = mean(run[0] for run in runs), [run[1] for run in runs]
        t_count, bound = mean(r.t_count for r in results), mean(r.lower_bound or 0 for r in results)
        row(length, round(t_count), round(bound), duration(seconds), duration(seconds / length))
