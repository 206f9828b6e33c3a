"""Keeping each CX on an ordered pair of qubits that had one."""

from collections.abc import Collection

import numpy as np

from tcount.engine.algebra.gates import H
from tcount.engine.circuits.cancellation import cancelled
from tcount.engine.circuits.rows import CX, Rows


def pairs_in(parts: list[Rows], given: Collection[tuple[int, int]]) -> set[tuple[int, int]]:
    """A given pair also decides the direction of those between its qubits."""
    found = {pair for part in parts for pair in part[part["kind"] == CX][["qubit", "target"]].tolist()}
    return {*given, *((a, b) for a, b in found if (b, a) not in given)}


def directed(rows: Rows, pairs: set[tuple[int, int]]) -> Rows:
    """Each CX that points the wrong way is turned round, between Hadamards."""
    (places,) = np.nonzero(rows["kind"] == CX)
    wrong = [
        (place, a, b)
        for place, (a, b) in zip(places, rows[places][["qubit", "target"]].tolist(), strict=True)
        if (a, b) not in pairs
    ]
    if any((b, a) not in pairs for _, a, b in wrong):
        raise RuntimeError("a CX left the circuit's connectivity; this is a bug in tcount")
    copies = np.ones(len(rows), np.int64)
    copies[[place for place, _, _ in wrong]] = 5
    result, ends = np.repeat(rows, copies), np.cumsum(copies)[copies > 1]
    a, b = result["qubit"][ends - 1], result["target"][ends - 1]
    for back, (kind, first) in enumerate(((H, a), (H, b), (CX, b), (H, a), (H, b)), 1):
        result["kind"][ends - back], result["qubit"][ends - back], result["target"][ends - back] = (
            kind,
            first,
            a if kind == CX else -1,
        )
    return cancelled(result)
