"""Shortening a circuit's long loops, and noting what that leaves out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeGuard

from tcount.circuits.circuit import Builder
from tcount.circuits.operations import (
    WIDEST_MATRIX,
    Body,
    Conditional,
    Controlled,
    Matrix,
    Operation,
    Power,
    Sweep,
    qubits_of,
    singly,
)
from tcount.circuits.unitaries import Undetermined, given_matrix, matrix_of

# A sample has about this many rotations, with which the passes work as they do on a long circuit, or this many gates.
_ROTATIONS = 800
_EXACT_GATES = 4000
_MOST_GATES = 50_000
# Turns can cancel with a period. So a sample has a multiple of the largest of these that it can afford.
_PERIODS = (24, 8, 2)
# A loop is shortened if it is this many times as long as its sample.
_WORTH_SHORTENING = 5
# A loop of fewer gates than this, once unrolled, is not looked at.
_SHORT = 200
# Under a control, a narrow power of more gates than this is multiplied out, as the lowering would do at great length.
_LONG_POWER = 100_000


class Size(NamedTuple):
    """That of a body once it is lowered."""

    gates: int
    rotations: int
    least_angle: float
    """How near a rotation comes to a Clifford+T gate."""


class Loop(NamedTuple):
    """A loop that was shortened."""

    turns: Sequence[Body]
    """Its turn, or some of them if they differ. Their own long loops are shortened too."""
    is_undone: bool
    sampled: int
    """How many turns show its cost."""
    left_out: int
    """How many turns the short circuit lacks, over all the times that the loop runs."""
    size: Size
    """That of one turn."""

    def first(self, count: int) -> Body:
        """Return a loop of so many turns. Turns that differ are spread over all that are known."""
        if len(self.turns) == 1:
            return [Power(self.turns[0], -count if self.is_undone else count)]
        places = Sweep.places(count, max(len(self.turns), count))
        chosen = (self.turns[place % len(self.turns)] for place in places)
        return Builder(part for turn in chosen for part in turn).operations


@dataclass
class Shortener:
    size_of: Callable[[Body], Size]
    loops: list[Loop] = field(default_factory=list)

    def shortened(self, body: Body, runs: int = 1) -> Body:
        """Return the body with short loops. In the true circuit it runs so many times."""
        return [part for operation in _with_joined_loops(body) for part in self._operation(operation, runs)]

    def _operation(self, operation: Operation, runs: int) -> Body:
        match operation:
            case Power(exponent=exponent) if float(exponent).is_integer() and exponent:
                return self._loop(operation, runs)
            case Conditional(then=then, otherwise=otherwise):
                return [replace(operation, then=self.shortened(then, runs), otherwise=self.shortened(otherwise, runs))]
            case Controlled(body=body) if _unrolled_length(body) > _SHORT:
                return self._controlled(operation, runs)
        return [operation]

    def _controlled(self, operation: Controlled, runs: int) -> Body:
        qubits = qubits_of(operation.body)
        if len(qubits) <= WIDEST_MATRIX:
            if _unrolled_length(operation.body) <= _LONG_POWER:
                return [operation]
            try:
                matrix, *_ = given_matrix(qubits, matrix_of(operation.body, qubits))
            except Undetermined:
                return [operation]
            assert isinstance(matrix, Matrix)
            return [replace(operation, body=[matrix])]
        if not any(isinstance(part, Power) and float(part.exponent).is_integer() for part in operation.body):
            return [operation]
        return self.shortened([_under(operation, part) for part in operation.body], runs)

    def _loop(self, power: Power, runs: int) -> Body:
        count = abs(int(power.exponent))
        given = power.turns if isinstance(power, Sweep) else [power.body]
        turns = [self.shortened(given[0], runs * count)]
        turns += [Shortener(self.size_of).shortened(turn) for turn in given[1:]]
        if len(turns) == 1 and (count <= _WORTH_SHORTENING or count * _unrolled_length(turns[0]) <= _SHORT):
            return [Power(turns[0], power.exponent)]
        size = self.size_of(turns[0])
        sampled = _sample_for(size)
        kept = sampled + count % math.gcd(sampled, _PERIODS[0]) if count >= _WORTH_SHORTENING * sampled else count
        loop = Loop(turns, power.exponent < 0, sampled, runs * (count - kept), size)
        if loop.left_out:
            self.loops.append(loop)
        return loop.first(kept)


def _with_joined_loops(body: Body) -> Body:
    """Add the exponents of neighbouring loops of one body, as one may undo the other."""
    joined: list[Operation] = []
    for operation in body:
        last = joined[-1] if joined else None
        if _is_plain_loop(operation) and _is_plain_loop(last) and last.body == operation.body:
            joined[-1] = Power(last.body, last.exponent + operation.exponent)
        else:
            joined.append(operation)
    return joined


def _is_plain_loop(operation: Operation | None) -> TypeGuard[Power]:
    return type(operation) is Power and float(operation.exponent).is_integer()


def _under(controlled: Controlled, part: Operation) -> Operation:
    """Put the controls on one part of the body. They go inside a whole power."""
    if isinstance(part, Power) and float(part.exponent).is_integer():
        return Power([replace(controlled, body=part.body)], part.exponent)
    return replace(controlled, body=[part])


def _unrolled_length(body: Body) -> float:
    length = 0.0
    for operation in singly(body):
        if isinstance(operation, Power | Controlled):
            length += _unrolled_length(operation.body) * max(abs(getattr(operation, "exponent", 1)), 1)
        else:
            length += 1
    return length


def _sample_for(size: Size) -> int:
    gates = max(size.gates, 1)
    wanted = min(_ROTATIONS / size.rotations, _MOST_GATES / gates) if size.rotations else _EXACT_GATES / gates
    period = next((period for period in _PERIODS if period <= wanted), _PERIODS[-1])
    return period * math.ceil(wanted / period)
