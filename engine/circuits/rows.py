"""A circuit as an array with a row for each gate, and the passes that look only at neighbours.

Every gate has its textbook matrix, phase included, and a rotation by θ about P is exp(-iθP/2).
"""

import math
from typing import Any, TypeAlias

import numpy as np

from tcount.engine.algebra.gates import SDG, TDG, H, S, T, X, Z
from tcount.engine.machine.jit import Floats, inline, long_kernel

ROW = np.dtype([("kind", np.uint8), ("a", np.int32), ("b", np.int32), ("angle", np.float64)], align=True)
"""`a` is the qubit or the control, or -1 if there is none. `b` is the target, or the number of a fence."""
Rows: TypeAlias = Any

# The kinds below 8 are those of `gates.py`. A fence has a row for each qubit: the first is a MEASURE, with which Z
# commutes, or a FENCE, and the rest are MORE. A BLOCK holds a place for gates on a and b, and its angle is its number.
CX, RX, RY, RZ, PHASE, MEASURE, FENCE, MORE, BLOCK, GONE = range(8, 18)
NAMES = ("h", "s", "sdg", "x", "y", "z", "t", "tdg", "cx", "rx", "ry", "rz")
INVERSE = np.array([H, SDG, S, X, X + 1, Z, TDG, T, CX])

# A pass adds to a *tally*: the phase that it took out, the error of angles that it took for exact, and that of doubles.
TALLY_PHASE, TALLY_SNAPPED, TALLY_NOISE = range(3)
_NOISE = 4e-15

EIGHTH = math.pi / 4
_DIAGONAL = np.array([[-1, -1], [T, -1], [S, -1], [S, T], [Z, -1], [SDG, TDG], [SDG, -1], [TDG, -1]])
MOST_LOWERED = 6


@inline
def put(rows: Rows, count: int, kind: int, a: int, b: int) -> int:
    row = rows[count]
    row.kind, row.a, row.b, row.angle = kind, a, b, 0.0
    return count + 1


@inline
def is_rotation(kind: int) -> bool:
    return RX <= kind <= RZ


@inline
def add_phase(tally: Floats, phase: float) -> None:
    total = tally[TALLY_PHASE] + phase
    tally[TALLY_PHASE] = total - math.tau * np.rint(total / math.tau)


@inline
def add_error(tally: Floats, error: float) -> None:
    tally[TALLY_SNAPPED if error > _NOISE else TALLY_NOISE] += error


@inline
def reduced(angle: float) -> float:
    """To within two turns, which leaves a rotation as it is. The sine reduces an angle of any size exactly."""
    return angle if abs(angle) <= 2 * math.tau else 2 * math.atan2(math.sin(angle / 2), math.cos(angle / 2))


@inline
def put_eighths(rows: Rows, count: int, kind: int, qubit: int, eighths: int) -> int:
    """Gates for a rotation by whole eighths of a turn. They are e^(iπ·eighths/8) times it."""
    if eighths & 3 == 0:
        return put(rows, count, X + kind - RX, qubit, 0) if eighths & 4 else count
    count = put(rows, count, SDG, qubit, 0) if kind == RY else count
    count = put(rows, count, H, qubit, 0) if kind != RZ else count
    for gate in _DIAGONAL[eighths & 7]:
        count = put(rows, count, gate, qubit, 0) if gate >= 0 else count
    count = put(rows, count, H, qubit, 0) if kind != RZ else count
    return put(rows, count, S, qubit, 0) if kind == RY else count


@long_kernel
def lowered(rows: Rows, tolerance: float, tally: Floats) -> Rows:
    """Without phases, and with Clifford+T gates for each rotation whose angle is that near to whole eighths."""
    room = len(rows)
    for row in rows:
        room += MOST_LOWERED * is_rotation(row.kind)
    result, count, sixteenths = np.empty(room, ROW), 0, 0
    for row in rows:
        angle = reduced(row.angle) if RX <= row.kind <= PHASE else row.angle
        eighths = round(angle / EIGHTH)
        if row.kind == PHASE:
            add_phase(tally, angle)
        elif is_rotation(row.kind) and abs(angle - eighths * EIGHTH) <= tolerance:
            add_error(tally, abs(angle - eighths * EIGHTH) / 2)
            count, sixteenths = put_eighths(result, count, row.kind, row.a, eighths), sixteenths - eighths
        else:
            result[count] = row
            result[count].angle, count = angle, count + 1
    add_phase(tally, (sixteenths & 15) * EIGHTH / 2)
    return result[:count]


@inline
def width_of(rows: Rows) -> int:
    width = 0
    for row in rows:
        width = max(width, row.a + 1, row.b + 1 if row.kind in (CX, BLOCK) else 0)
    return width


@inline
def squeeze(rows: Rows) -> int:
    """Move the rows that are not GONE to the front, and count them."""
    count = 0
    for n in range(len(rows)):
        rows[count] = rows[n]
        count += rows[n].kind != GONE
    return count


@long_kernel
def cancelled(rows: Rows) -> Rows:
    """Without the gates that meet their inverses, however deeply such pairs are nested."""
    # The gates on each qubit form a stack: `top` is its last one, and `under` what each gate covered on its qubits.
    result, top, under = rows.copy(), np.full(width_of(rows) + 1, -1), np.empty((len(rows), 2), np.int64)
    for n in range(len(rows)):
        kind, a = rows[n].kind, rows[n].a
        b = rows[n].b if kind == CX else a
        last = top[a]
        if kind <= CX and top[b] == last >= 0 and rows[last].kind == INVERSE[kind] and rows[last].a == a:
            result[n].kind = result[last].kind = GONE
            top[a], top[b] = under[last, 0], under[last, 1]
        else:
            under[n, 0], under[n, 1] = top[a], top[b]
            top[a] = top[b] = n
    return result[: squeeze(result)]
