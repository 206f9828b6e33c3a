"""What a finished circuit takes to run."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcount.circuits.operations import Condition, Conditional, Fence, Measurement
from tcount.engine.circuits.depth import t_depth_of
from tcount.engine.circuits.rows import IS_FENCE, IS_T, MORE
from tcount.passes.expansion import starts_of
from tcount.passes.row_circuit import RowCircuit
from tcount.results import Resources

EXACT_GATES = "exact gates"


class _Cost(NamedTuple):
    most: int
    mean: float
    depth: int


def resources_of(circuit: RowCircuit, last: Sequence[Measurement] = ()) -> Resources:
    """Count the resources of a circuit and of the measurements that follow it.

    Of two bodies under the user's own condition, the dearer one counts.
    """
    counts = circuit.counts()
    cost = _Costs(circuit).of_part(0)
    frame = circuit.frame
    fences = [*circuit.fences, *last]
    return Resources(
        qubits=frame.width,
        ancillas=frame.ancillas,
        t_count=cost.most,
        expected_t_count=cost.mean,
        t_depth=cost.depth,
        cx_count=counts.cx_count,
        measurement_count=sum(len(fence.qubits) for fence in fences if isinstance(fence, Measurement)),
        rotation_count=counts.rotation_count,
        t_by_method=shares_of(cost.mean, circuit.methods),
    )


def shares_of(total: float, methods: dict[str, float]) -> dict[str, float]:
    """Return the methods' T gates, and the rest as exact gates. If merging has saved some since, all shrink alike."""
    spent = sum(methods.values())
    scale = min(total / spent, 1.0) if spent else 1.0
    shares = {EXACT_GATES: max(total - spent, 0.0)} | {name: scale * own for name, own in methods.items()}
    return {name: share for name, share in shares.items() if share > 1e-9}


class _Costs:
    def __init__(self, circuit: RowCircuit) -> None:
        self._circuit = circuit
        self._firsts = [register.first for register in circuit.frame.classical]
        self._depths = np.zeros(len(circuit.fences), np.int64)
        self._registers = np.array([self._register_of(fence) for fence in circuit.fences], np.int64)
        # Most bodies have no T gate, and are not looked at one by one.
        self._has_t = np.ones(1, bool)
        if circuit.bodies:
            kinds = circuit.all_rows["kind"]
            bounds = starts_of(np.array([len(rows) for rows in circuit.parts]))
            self._has_t = np.diff(starts_of((IS_T | IS_FENCE).take(kinds))[bounds]) > 0

    def of_part(self, part: int) -> _Cost:
        circuit = self._circuit
        rows = circuit.parts[part]
        most = int(np.count_nonzero(IS_T.take(rows["kind"])))
        mean = float(most)
        numbers = rows["number"][IS_FENCE[rows["kind"]] & (rows["kind"] != MORE)].tolist() if circuit.bodies else []
        for number in numbers:
            first = circuit.bodies.get(number)
            if first is not None and (self._has_t[first] or self._has_t[first + 1]):
                conditional = circuit.fences[number]
                assert isinstance(conditional, Conditional)
                then, otherwise = self.of_part(first), self.of_part(first + 1)
                most += max(then.most, otherwise.most)
                chance = conditional.probability
                if chance is None:
                    mean += max(then.mean, otherwise.mean)
                else:
                    mean += chance * then.mean + (1 - chance) * otherwise.mean
                self._depths[number] = max(then.depth, otherwise.depth)
        return _Cost(most, mean, t_depth_of(rows, self._depths, self._registers, len(self._firsts)))

    def _register_of(self, fence: Fence) -> int:
        bits = fence.bits if isinstance(fence, Measurement) else ()
        if isinstance(fence, Conditional) and isinstance(fence.condition, Condition):
            bits = fence.condition.bits
        return bisect_right(self._firsts, bits[0]) - 1 if bits else -1
