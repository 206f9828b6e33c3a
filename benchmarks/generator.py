"""Whole builds from nothing. Goals: two threads 1.8 times one, and depth 12 in 2 GiB at 17 bytes a class."""

import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import median

from benchmarks.measuring import duration, heading, row, whole_process
from tcount.storage.plan import IDENTITY_LAYERS


def run(options: Namespace) -> None:
    _build(4, 1)
    heading("depth", "classes", "one thread", "two threads", "ratio", "peak memory", "file", "bytes a class")
    for depth in range(9, options.depth + 1):
        pairs = [(_build(depth, 1), _build(depth, 2)) for _ in range(3)]
        one, two = (median(pair[side][0] for pair in pairs) for side in (0, 1))
        _, peak, size = pairs[-1][1]
        classes = sum(IDENTITY_LAYERS[: depth + 1])
        times = duration(one), duration(two), f"{one / two:.2f}×"
        row(depth, f"{classes:,}", *times, f"{peak / 1e6:.0f} MB", f"{size / 1e6:,.0f} MB", f"{size / classes:.2f}")


def _build(depth: int, threads: int) -> tuple[float, int, int]:
    with tempfile.TemporaryDirectory() as folder:
        seconds, peak = whole_process("generate", "--depth", depth, "--threads", threads, "--table", folder)
        return seconds, peak, Path(folder, "data.mdb").stat().st_size
