"""Request figures for all workers together. Each writes its own files in the folder that `server.py` names."""

import os
from collections import Counter as Tally
from functools import cache
from typing import Any

from prometheus_client import REGISTRY, CollectorRegistry, Counter, Histogram, generate_latest, multiprocess

from tcount.service.lockstep import Gathered

_BUCKETS = [round(base * 10.0**power, 6) for power in range(-4, 2) for base in (1, 1.5, 2, 3, 5, 7)]
_REQUESTS = Counter("tcount_requests", "HTTP requests.", ["route", "status"])
_RESULTS = Counter("tcount_results", "Circuits returned, by where they came from.", ["source"])
_ERRORS = Counter("tcount_errors", "Problem objects returned, by code.", ["code"])
_LATENCY = Histogram("tcount_request_seconds", "The time to answer a POST request.", buckets=_BUCKETS)


@cache
def _series(metric: Counter, *labels: object) -> Counter:
    return metric.labels(*labels)


def _increase(counts: list[tuple[Any, ...]]) -> None:
    for series, times in Tally(counts).items():
        _series(*series).inc(times)


def _observe(latencies: list[float]) -> None:
    for seconds in latencies:
        _LATENCY.observe(seconds)


_counts, _latencies = Gathered(_increase), Gathered(_observe)


def count_request(route: str, status: int, seconds: float | None) -> None:
    _counts.add((_REQUESTS, route, status))
    if seconds is not None:
        _latencies.add(seconds)


def count_result(source: str) -> None:
    _counts.add((_RESULTS, source))


def count_error(code: str) -> None:
    _counts.add((_ERRORS, code))


def exposition() -> bytes:
    return generate_latest(_registry())


def summary() -> dict[str, Any]:
    sources: Tally[str] = Tally(dict.fromkeys(("table", "learned", "search", "approximation"), 0))
    errors: Tally[str] = Tally()
    total, buckets = 0, []
    for name, labels, value, *_ in (sample for metric in _registry().collect() for sample in metric.samples):
        if name == "tcount_requests_total":
            total += int(value)
        elif name == "tcount_results_total":
            sources[labels["source"]] += int(value)
        elif name == "tcount_errors_total":
            errors[labels["code"]] += int(value)
        elif name == "tcount_request_seconds_bucket":
            buckets.append((float(labels["le"]), value))
    latency = {f"p{percent}": _quantile(sorted(buckets), percent / 100) for percent in (50, 90, 99)}
    return {"total": total, "by_source": dict(sources), "by_error": dict(errors), "latency_ms": latency}


def _registry() -> CollectorRegistry:
    if "PROMETHEUS_MULTIPROC_DIR" not in os.environ:
        return REGISTRY
    registry = CollectorRegistry()
    multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    return registry


def _quantile(buckets: list[tuple[float, float]], share: float) -> float | None:
    """In milliseconds, interpolated within its bucket as Prometheus does."""
    edge = below = 0.0
    for next_edge, count in buckets:
        if count and count >= (rank := share * buckets[-1][1]):
            return round(1000 * (edge + (min(next_edge, _BUCKETS[-1]) - edge) * (rank - below) / (count - below)), 3)
        edge, below = next_edge, count
    return None
