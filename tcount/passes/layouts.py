"""A circuit's free rotations as blocks, each a unitary on one or two qubits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tcount.engine.circuits.gathering import gathered
from tcount.engine.circuits.grouping import FREE, KIND, SLOPES, Graph, best_blocks, graph_of
from tcount.engine.circuits.paulis import renumbered, segments
from tcount.engine.circuits.rows import BLOCK, GONE, RZ, Rows, lowered
from tcount.engine.circuits.windows import windows_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Complexes, Floats, Ints
from tcount.passes.circuit import is_free
from tcount.passes.exact import joined

_MOST_ROTATIONS = 4096
# The beam's width times the circuit's rotations, at most. A long circuit gets a narrow beam.
_BEAM_WORK, _WIDEST_BEAM, _ROUNDS = 1500, 6, 3


class Layout(NamedTuple):
    parts: list[Rows]
    """Clifford+T gates and fences, and a BLOCK row for each block."""
    unitaries: list[Complexes]
    slopes: list[float]
    """Each block's T gates for a bit of precision, roughly."""

    def t_count(self, error: float) -> float:
        """An estimate, for the best split of the error."""
        total = sum(self.slopes)
        return sum(slope * max(math.log2(total / slope / error) - 0.3, 0) for slope in self.slopes)


def layout_of(
    parts: list[Rows], tally: Floats, effort: Effort, *, keep_connectivity: bool, is_rough: bool = False
) -> Layout:
    """The tally gets the phase of the first part alone."""
    layout, rotations = Layout([], [], []), sum(int(is_free(part).sum()) for part in parts)
    beam = 1 if is_rough else min(max(_BEAM_WORK // max(rotations, 1), 1), _WIDEST_BEAM)
    for number, part in enumerate(parts):
        pieces, own = [part[:0]], tally.copy() if number else tally
        for stretch in _windows_apart(part) if keep_connectivity else [part]:
            if not is_free(stretch).any():
                pieces.append(stretch)
                continue
            for rows, qubits in segments(stretch, _MOST_ROTATIONS):
                effort.check()
                if is_free(rows).any():
                    rows = _with_blocks(rows, len(qubits), beam, layout, own, effort)
                pieces.append(renumbered(rows, qubits) if len(qubits) else rows)
        layout.parts.append(lowered(joined(pieces), 0.0, own))
    return layout


def _with_blocks(rows: Rows, width: int, beam: int, layout: Layout, tally: Floats, effort: Effort) -> Rows:
    graph = Graph(*graph_of(rows, width))
    blocks, slopes = min(_groupings(graph, beam, effort), key=lambda grouping: grouping[1].sum())
    rows, unitaries = gathered(rows, width, graph, blocks, tally)
    rows["angle"][rows["kind"] == BLOCK] += len(layout.unitaries)
    layout.unitaries.extend(unitaries)
    layout.slopes.extend(slopes.tolist())
    return rows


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
