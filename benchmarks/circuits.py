"""`optimize` on a folder of OpenQASM files, beside PyZX. Goals: no more T gates, less time, and linear growth."""

import math
import multiprocessing
import tracemalloc
from argparse import Namespace
from pathlib import Path

import numpy as np
import pyzx

import tcount
from benchmarks.measuring import duration, heading, row, timed
from benchmarks.targets import qasm_for, random_word
from tcount.circuits.circuit import counts_of
from tcount.circuits.merging import merged
from tcount.engine.machine.effort import Effort
from tcount.jobs.settings import Settings
from tcount.qasm.reader import read_qasm

_PYZX_SECONDS = 60


def run(options: Namespace) -> None:
    if options.circuits is None:
        raise SystemExit("Name a folder of OpenQASM files with --circuits.")
    tcount.optimize("qreg q[2]; t q[0]; h q[0]; cx q[0],q[1]; t q[1];")
    heading("circuit", "T", "after merging", "after windows", "PyZX", "CX", "CX after", "time", "PyZX's time")
    totals, valid = [0.0, 0.0], []
    for path in sorted(options.circuits.glob("*.qasm"), key=lambda path: path.stat().st_size):
        try:
            seconds, result = timed(tcount.optimize, path)
        except tcount.Unreadable:
            continue
        valid.append(path)
        their_seconds, theirs = _pyzx_within_limit(path)
        totals = [totals[0] + seconds, totals[1] + their_seconds] if theirs else totals
        t_counts = result.before.t_count, _merged_t_count(path.read_text()), result.after.t_count, theirs or ""
        their_time = duration(their_seconds) if theirs else f"over {_PYZX_SECONDS} s"
        row(path.stem, *t_counts, result.before.cx_count, result.after.cx_count, duration(seconds), their_time)
    print(f"\nOn the circuits that both finish: {duration(totals[0])}, and PyZX {duration(totals[1])}")
    deep = qasm_for(random_word(np.random.default_rng(6), 1000))
    first, second = _merged_t_count(deep), tcount.optimize(deep).after.t_count
    print(f"\nA random two-qubit circuit of 1,000 T: {first} after merging, and {second} after windows")
    _growth(valid[-1])


def _merged_t_count(qasm: str) -> int:
    operations, t_count = read_qasm(qasm, Settings.load()).operations, math.inf
    while t_count > (t_count := counts_of(operations).t_count):
        operations = merged(operations, Effort())
    return int(t_count)


def _pyzx(path: Path) -> int:
    graph = pyzx.Circuit.load(str(path)).to_basic_gates().to_graph()
    pyzx.full_reduce(graph)
    return int(pyzx.tcount(graph))


def _pyzx_within_limit(path: Path) -> tuple[float, int | None]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            return pool.apply_async(timed, (_pyzx, path)).get(_PYZX_SECONDS)
        except multiprocessing.TimeoutError:
            return _PYZX_SECONDS, None


def _growth(path: Path) -> None:
    declarations, gates = list[str](), list[str]()
    for line in path.read_text().splitlines():
        (declarations if line.startswith(("OPENQASM", "include", "qreg")) else gates).append(line)
    heading(f"copies of {path.stem}", "time", "peak memory")
    for copies in (1, 10):
        text = "\n".join(declarations + gates * copies)
        seconds, _ = timed(tcount.optimize, text)
        tracemalloc.start()
        tcount.optimize(text)
        row(copies, duration(seconds), f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
        tracemalloc.stop()
