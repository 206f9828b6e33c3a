"""A circuit's free rotations as blocks, each a unitary on one or two qubits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tcount.engine.circuits.gathering import gathered
from tcount.engine.circuits.grouping import FREE, KIND, SLOPES, Graph, best_blocks, graph_of
from tcount.engine.circuits.paulis import renumbered, segments
from tcount.engine.circuits.rows import BLOCK, GONE, RZ, Rows, is_free, joined
from tcount.engine.circuits.windows import windows_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Complexes, Floats, Ints
from tcount.passes.exact import snapped
from tcount.passes.rewritten import Rewritten

_MOST_ROTATIONS = 4096
# The beam's width times the circuit's rotations, at most. A long circuit gets a narrow beam.
_BEAM_WORK, _WIDEST_BEAM, _ROUNDS = 1500, 6, 3


class Partition(NamedTuple):
    parts: list[Rewritten]
    """Clifford+T gates and fences, and a BLOCK row for each block."""
    unitaries: list[Complexes]
    slopes: list[float]
    """Each block's T gates for a bit of precision, roughly."""

    def t_count(self, error: float) -> float:
        """An estimate, for the best split of the error."""
        total = sum(self.slopes)
        return sum(slope * max(math.log2(total / slope / error) - 0.3, 0) for slope in self.slopes)


def partitioned(
    parts: list[Rewritten], effort: Effort, *, keep_connectivity: bool, is_rough: bool = False
) -> Partition:
    partition, rotations = Partition([], [], []), sum(int(is_free(part.rows).sum()) for part in parts)
    beam = 1 if is_rough else min(max(_BEAM_WORK // max(rotations, 1), 1), _WIDEST_BEAM)
    for part in parts:
        pieces = [part.rows[:0]]
        for stretch in _windows_apart(part.rows) if keep_connectivity else [part.rows]:
            if not is_free(stretch).any():
                pieces.append(stretch)
                continue
            for rows, qubits in segments(stretch, _MOST_ROTATIONS):
                effort.check()
                if is_free(rows).any():
                    part = part.then(_with_blocks(rows, len(qubits), beam, partition, effort))
                    rows = part.rows
                pieces.append(renumbered(rows, qubits) if len(qubits) else rows)
        partition.parts.append(part.then(snapped(joined(pieces), 0.0)))
    return partition


def _with_blocks(rows: Rows, width: int, beam: int, partition: Partition, effort: Effort) -> Rewritten:
    graph = Graph(*graph_of(rows, width))
    blocks, slopes = min(_groupings(graph, beam, effort), key=lambda grouping: grouping[1].sum())
    rows, unitaries, phase = gathered(rows, width, graph, blocks)
    rows["number"][rows["kind"] == BLOCK] += len(partition.unitaries)
    partition.unitaries.extend(unitaries)
    partition.slopes.extend(slopes.tolist())
    return Rewritten(rows, phase)


def _groupings(graph: Graph, beam: int, effort: Effort) -> Iterator[tuple[Ints, Floats]]:
    """Each round prices a rotation nearer to its share of its block in the last, so that dear ones are sought out."""
    free = graph.facts[:, KIND] == FREE
    prices = free * 1.5
    for _ in range(_ROUNDS if beam > 1 else 1):
        effort.check()
        blocks, sizes = best_blocks(graph.facts, graph.blockers, prices, beam)
        yield blocks, SLOPES[sizes]
        if len(sizes) == 1:
            break
        prices = (prices + free * (SLOPES[sizes] / np.bincount(blocks[free]))[blocks]) / 2


def _windows_apart(rows: Rows) -> Iterator[Rows]:
    """The same gates in stretches. One that has rotations is a window, on one qubit or on two that a CX joins."""
    places, left = np.arange(len(rows)), rows.copy()
    for width in (2, 1):
        members, bounds, seeds = windows_of(left, width, last_kind=RZ, overlap=False)
        places[members], left["kind"][members] = np.repeat(seeds, np.diff(bounds)), GONE
    order = np.argsort(places, kind="stable")
    rows, places = rows[order], places[order]
    wanted = np.unique(places[is_free(rows)])
    yield from np.split(rows, np.union1d(places.searchsorted(wanted), places.searchsorted(wanted, "right")))
