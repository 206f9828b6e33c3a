"""Any gates under any number of controls, with no further qubit and nothing rounded away.

Each gate is a turn about one axis, times a phase. The turns are controlled one by one, and the phases all at once.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from tcount.engine.circuits.angles import gaps_of
from tcount.engine.circuits.rows import CX, NAMES, PHASE, RX, RY, RZ, is_free
from tcount.passes.circuit import (
    KINDS,
    ROUNDING,
    Builder,
    Fence,
    Row,
    inverse_of,
    qubits_of,
    rows_of,
    within_two_turns,
)
from tcount.passes.matrix_gates import WIDEST_CHECKED, diagonalised

# The axis and the angle of each fixed gate. Its phase is half of the angle.
_TURNS = {
    **{name: (name, math.pi) for name in "hxyz"},
    **{name: ("z", math.pi / parts) for name, parts in (("s", 2), ("sdg", -2), ("t", 4), ("tdg", -4))},
}
# The gates that bring an axis to Z.
_TILTS = {"z": [], "x": [(KINDS["h"], 0.0)], "y": [(RX, math.pi / 2)], "h": [(RY, -math.pi / 4)]}


def put_under_controls(builder: Builder, start: int, cases: Iterable[Mapping[int, int]], whole: Fence) -> None:
    """Apply the rows from `start` on only in these disjoint cases, each of which gives the values of some qubits.

    If a fence is among the rows, the whole operation becomes one.
    """
    rows = builder.cut(start)
    if any(kind > PHASE for kind, *_ in rows):
        builder.fence(whole)
        return
    basis: list[Row] = []
    qubits, array = sorted(qubits_of(rows)), rows_of(rows)
    turns = np.count_nonzero(gaps_of(array[is_free(array)]) > ROUNDING)
    # With over half the angles of a general matrix, it is cheaper to control the eigenvalues alone.
    if len(qubits) <= WIDEST_CHECKED and 2 * turns > 4 ** len(qubits):
        basis, rows = diagonalised(builder, rows, qubits)
    builder.rows += inverse_of(basis)
    for values in cases:
        _add_controlled(builder, rows, values)
    builder.rows += basis


def _add_controlled(builder: Builder, rows: Sequence[Row], values: Mapping[int, int]) -> None:
    negations = [(KINDS["x"], qubit, qubit, 0.0) for qubit, value in values.items() if not value]
    controls, phases = list(values), []
    builder.rows += negations
    for (kind, a, b, angle), is_undone in zip(rows, _undone(rows), strict=True):
        if is_undone:
            builder.rows.append((kind, a, b, angle))
        elif kind == PHASE:
            phases.append(within_two_turns(angle))
        elif kind == CX:
            _add_turn(builder, "x", math.pi, [*controls, a], b)
            _add_turn(builder, "z", math.pi / 2, controls, a)
            phases.append(math.pi / 4)
        elif kind >= RX:
            _add_turn(builder, NAMES[kind][1], angle, controls, a)
        else:
            axis, angle = _TURNS[NAMES[kind]]
            _add_turn(builder, axis, angle, controls, a)
            phases.append(angle / 2)
    phase = math.remainder(math.fsum(phases), math.tau)
    while controls:
        target = controls.pop()
        _add_turn(builder, "z", phase, controls, target)
        phase /= 2
    builder.phase(phase)
    builder.rows += negations


def _undone(rows: Sequence[Row]) -> list[bool]:
    """Gates and their inverses, nested like brackets. They cancel where the others are off, so they need no control."""
    is_undone, waiting, places = [False] * len(rows), list[int](), defaultdict[Row, list[int]](list)
    for n, (row, inverse) in enumerate(zip(rows, reversed(inverse_of(rows)), strict=True)):
        if partners := places[inverse]:
            partner = partners[-1]
            is_undone[partner] = is_undone[n] = True
            while waiting and waiting[-1] >= partner:
                places[rows[waiting.pop()]].pop()
        elif row[0] != PHASE:
            waiting.append(n)
            places[row].append(n)
    return is_undone


def _add_turn(builder: Builder, axis: str, angle: float, controls: Sequence[int], target: int) -> None:
    if abs(angle) <= ROUNDING:
        builder.error += abs(angle) / 2
        return
    tilt = [(kind, target, target, by) for kind, by in _TILTS[axis]]
    builder.rows += tilt + _turn(angle, controls, target) + inverse_of(tilt)


def _turn(angle: float, controls: Sequence[int], target: int) -> list[Row]:
    """About Z. Its parts cancel unless both halves of the controls flip the target: Vale et al., arXiv:2302.06377."""
    if not controls:
        return [(RZ, target, target, angle)]
    first, second = controls[::2], controls[1::2]
    flips = [_flip(own, target, spare) for own, spare in ((first, second), (second, first)) if own]
    flips += [inverse_of(flip) for flip in flips]
    return [
        row for n, flip in enumerate(flips) for row in [(RZ, target, target, (-1) ** n * angle / len(flips)), *flip]
    ]


def _flip(controls: Sequence[int], target: int, spare: Sequence[int] = ()) -> list[Row]:
    """A controlled X, times a phase that only the other qubits choose, so that its inverse takes the phase back.

    All but two of the controls borrow a spare qubit, in whatever state: Barenco et al., arXiv:quant-ph/9503016.
    """
    if len(controls) == 1:
        return [(CX, controls[0], target, 0.0)]
    if len(controls) == 2:
        hadamard = (KINDS["h"], target, target, 0.0)
        return [hadamard, *_turn(math.pi, controls, target), hadamard]
    holders = [*spare[: len(controls) - 2], target]
    *steps, top = (_flip(pair, into) for *pair, into in zip(controls[2:], holders, holders[1:], strict=False))
    down = [row for step in reversed(steps) for row in step]
    ladder = down + _flip(controls[:2], holders[0]) + inverse_of(down)
    return top + ladder + inverse_of(top) + inverse_of(ladder)
