"""A lowered circuit as the rows that the passes work on."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.circuits.linear_algebra import ROUNDING
from tcount.circuits.operations import Body, Conditional, Fence, Measurement, Operation
from tcount.circuits.runs import Run
from tcount.engine.circuits.angles import EIGHTH, gaps_of
from tcount.engine.circuits.rows import (
    CX,
    FENCE,
    IS_T,
    KIND_COUNT,
    MEASURE,
    MORE,
    PHASE,
    ROW,
    RX,
    RY,
    Rows,
    is_free,
    joined,
    kind_set,
    kind_table,
)
from tcount.passes.expansion import expanded, runs_of, starts_of
from tcount.results import Counts

_OPENS_FENCE = kind_set(MEASURE, FENCE)
# The gates that turn a rotation's axis to Z and back.
_CHANGES_OF_BASIS = kind_table({RX: 2, RY: 4}, default=0)


@dataclass(frozen=True)
class RowCircuit:
    """e^(i·phase) times these rows is within `error` of the circuit that they came from."""

    frame: Circuit
    """The qubits and bits. It has no operations."""
    parts: list[Rows]
    """The circuit's own rows come first, and then those of each body under a condition."""
    fences: list[Fence]
    """A fence's rows hold its number here."""
    bodies: dict[int, int]
    """For each fence that is a conditional, the part that is its first body. The other body is the next part."""
    error: float = 0.0
    phase: float = 0.0
    methods: dict[str, float] = field(default_factory=dict)
    """The T gates, on average, that each method has put in."""
    slopes: dict[str, float] = field(default_factory=dict)
    """For each method that approximates, the T gates that one more bit of precision would add."""

    @staticmethod
    def of(circuit: Circuit, error: float = 0.0) -> "RowCircuit":
        """Convert a circuit that has only runs and fences."""
        gates = Run()
        fences: list[Fence] = []
        bodies: dict[int, int] = {}
        fence_rows: list[tuple[int, int, int, int, float]] = []
        gates_before: list[int] = []
        part_ends = [(0, 0)]
        waiting: list[Body] = [circuit.operations]
        for body in waiting:
            for operation in body:
                if isinstance(operation, Run):
                    gates.extend(operation)
                    continue
                assert isinstance(operation, Fence)
                if isinstance(operation, Conditional):
                    bodies[len(fences)] = len(waiting)
                    waiting += operation.then, operation.otherwise
                kind = MEASURE if isinstance(operation, Measurement) else FENCE
                for qubit in operation.qubits or (-1,):
                    fence_rows.append((kind, qubit, -1, len(fences), 0.0))
                    gates_before.append(len(gates))
                    kind = MORE
                fences.append(operation)
            part_ends.append((len(gates), len(fence_rows)))

        rows, starts = expanded(gates)
        if fence_rows:
            rows = np.insert(rows, starts[gates_before], np.array(fence_rows, ROW))
        bounds = [int(starts[gate_count]) + fence_count for gate_count, fence_count in part_ends]
        parts = [rows[start:end] for start, end in pairwise(bounds)]
        return RowCircuit(replace(circuit, operations=()), parts, fences, bodies, error)

    @cached_property
    def all_rows(self) -> Rows:
        return joined(self.parts) if len(self.parts) > 1 else self.parts[0]

    def circuit(self) -> Circuit:
        """Return the gates and fences as operations. The phase is not among them."""
        rows = self.all_rows
        fence_places = np.flatnonzero(_OPENS_FENCE.take(rows["kind"]))
        part_starts = starts_of(np.array([len(part) for part in self.parts]))[1:-1]
        # The runs are cut at each fence, and where a part starts, which has the mark -1 and sorts before a fence.
        cuts = np.concatenate([part_starts, fence_places])
        marks = np.concatenate([np.full(len(part_starts), -1), rows["number"][fence_places]])
        order = np.argsort(cuts, kind="stable")
        operations: list[list[Operation]] = [[] for _ in self.parts]
        part = -1
        for mark, run in zip([-1, *marks[order].tolist()], runs_of(rows, cuts[order].tolist()), strict=True):
            if mark < 0:
                part += 1
            elif isinstance(fence := self.fences[mark], Conditional):
                first = self.bodies[mark]
                operations[part].append(replace(fence, then=operations[first], otherwise=operations[first + 1]))
            else:
                operations[part].append(fence)
            if run:
                operations[part].append(run)
        return replace(self.frame, operations=operations[0])

    def counts(self) -> Counts:
        """Count the gates of all parts. A rotation by a multiple of π/4 counts as the gates that it is."""
        rows = self.all_rows
        kinds = np.bincount(rows["kind"], minlength=KIND_COUNT)
        rotations = rows.compress(is_free(rows))
        eighths = _exact_eighths(rotations)
        t_count = kinds[IS_T].sum() + np.count_nonzero((eighths > 0) & (eighths % 2 == 1))
        return Counts(int(t_count), int(kinds[CX]), int(np.count_nonzero(eighths < 0)))

    def size(self) -> int:
        """Count the rows that there are once each rotation by a multiple of π/4 has become gates."""
        rows = self.all_rows
        rotations = rows.compress(is_free(rows))
        eighths = _exact_eighths(rotations)
        more = np.isin(eighths, (3, 5)) + _CHANGES_OF_BASIS[rotations["kind"]] * ((eighths > 0) & (eighths != 4))
        return int(np.count_nonzero(rows["kind"] != PHASE) + more.sum())


def _exact_eighths(rotations: Rows) -> Rows:
    """Return each angle in eighths of a turn, from 0 to 7, or -1 if it is no whole number of them."""
    return np.where(gaps_of(rotations) <= ROUNDING, np.rint(rotations["angle"] / EIGHTH).astype(int) % 8, -1)
