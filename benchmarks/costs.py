"""The other orders of costs. Goals: a median under 50 ms at bound 20, and 8 of 10 proved in 5 s at bound 30."""

from argparse import Namespace
from statistics import mean, median

import numpy as np

import tcount
from benchmarks.measuring import duration, heading, row, timed
from benchmarks.targets import qasm_for, word_with_bound
from tcount.results import Order

_ORDERS: dict[Order, str] = {"t_count,cx_count": "cx_count", "t_depth,t_count": "t_depth"}


def run(_: Namespace) -> None:
    rng = np.random.default_rng(8)
    tcount.synthesize(qasm_for(word_with_bound(rng, 20)), minimize="t_count,cx_count")
    heading("bound", "CX: proved", "median time", "saved", "T-depth: proved", "median time", "saved")
    for bound in (10, 20, 30, 40):
        targets, cells = [qasm_for(word_with_bound(rng, bound)) for _ in range(20)], list[str]()
        for order, cost in _ORDERS.items():
            seconds, results = zip(
                *(timed(tcount.synthesize, target, minimize=order) for target in targets), strict=True
            )
            after, before = (
                mean(getattr(r, cost) for r in each) for each in (results, map(tcount.synthesize, targets))
            )
            proved = sum(result.guarantee == "optimal" for result in results)
            cells += f"{proved}/20", duration(median(seconds)), f"{1 - after / before:.0%}"
        row(bound, *cells)
