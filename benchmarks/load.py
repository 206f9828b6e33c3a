"""The service under `wrk`, on loopback.

Goals: table hits at 0.6 of the rate of an empty FastAPI route; a p99 under 50 ms with the search queue full; and
flat memory over 100,000 requests.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx
import numpy as np
from fastapi import FastAPI

from benchmarks.measuring import TCOUNT, heading, row, serving
from benchmarks.targets import qasm_for, unitary_for, word_with_bound

empty = FastAPI()


@empty.post("/synthesize")
async def nothing() -> dict[str, str]:
    return {}


def run(_: Namespace) -> None:
    rng = np.random.default_rng(3)
    matrices = [unitary_for(word_with_bound(rng, 1 + n % 7)).view(float).reshape(4, 4, 2).tolist() for n in range(500)]
    hits = [{"unitary": matrix} for matrix in matrices]
    deep = [{"qasm": qasm_for(word_with_bound(rng, 100)), "time_limit": 4} for _ in range(40)]
    uvicorn = [sys.executable, "-m", "uvicorn", "benchmarks.load:empty", "--no-access-log", "--host", "127.0.0.1"]
    with serving(uvicorn) as (floor, _process), serving([*TCOUNT, "serve"]) as (url, process):
        _wrk(url, hits, 2)
        before = process.memory_info().rss
        pairs: list[tuple[tuple[float, float], tuple[float, float]]] = []
        while (served := sum(8 * ours[0] for _, ours in pairs)) < 100_000 or len(pairs) < 5:
            pairs.append((_wrk(floor, hits, 8), _wrk(url, hits, 8)))
        after = process.memory_info().rss
        with _started_wrk(url, deep, 14, connections=20):
            time.sleep(2)
            crowded = _wrk(url, hits, 10)
        figures = httpx.get(f"{url}/stats", trust_env=False).json()["requests"]
    heading("16 connections, one worker", "requests a second", "p99")
    for name, runs in (("empty FastAPI route", [p[0] for p in pairs]), ("table hits", [p[1] for p in pairs])):
        row(name, f"{median(r[0] for r in runs):,.0f}", f"{median(r[1] for r in runs):.1f} ms")
    row("table hits, search queue full", f"{crowded[0]:,.0f}", f"{crowded[1]:.1f} ms")
    print(f"\nHits over empty, median of the pairs: {median(ours[0] / theirs[0] for theirs, ours in pairs):.2f}")
    print(f"Memory: {before / 1e6:.1f} MB, then {after / 1e6:.1f} MB after {served:,.0f} requests")
    print(f"The server counted {figures['by_source']} and {figures['by_error']}")


@contextmanager
def _started_wrk(
    url: str, bodies: list[dict[str, object]], seconds: int, connections: int = 16
) -> Iterator[subprocess.Popen[str]]:
    """Each connection posts the bodies in turn. With more than 16, each pauses between requests."""
    with tempfile.TemporaryDirectory() as folder:
        listed = ",".join(f"[==[{json.dumps(body)}]==]" for body in bodies)
        pause = "function delay() return 100 end" * (connections > 16)
        (script := Path(folder, "post.lua")).write_text(
            f"local bodies, requests, n = {{{listed}}}, {{}}, 0\n"
            'function init() for i, b in ipairs(bodies) do requests[i] = wrk.format("POST", nil, nil, b) end end\n'
            f"function request() n = n % #requests + 1 return requests[n] end\n{pause}"
        )
        command = [
            "wrk",
            "-t1",
            f"-c{connections}",
            f"-d{seconds}s",
            "--timeout",
            "60s",
            "--latency",
            "-s",
            str(script),
        ]
        with subprocess.Popen([*command, f"{url}/synthesize"], stdout=subprocess.PIPE, text=True) as process:
            yield process
            process.wait()


def _wrk(url: str, bodies: list[dict[str, object]], seconds: int) -> tuple[float, float]:
    """Requests a second, and the p99 in milliseconds."""
    with _started_wrk(url, bodies, seconds) as process:
        report = process.communicate()[0]
    rate, p99 = re.search(r"Requests/sec:\s+(\S+)", report), re.search(r"99%\s+([\d.]+)(\w+)", report)
    if not rate or not p99 or "Non-2xx" in report:
        raise RuntimeError(report)
    return float(rate[1]), float(p99[1]) * {"us": 1e-3, "ms": 1, "s": 1e3}[p99[2]]
