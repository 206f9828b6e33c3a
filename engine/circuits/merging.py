"""Merging rotations across a circuit.

Between Clifford gates, every T gate or rotation turns about some Pauli. Two that share it, with only commuting ones
between them, add up. The sum takes the later one's place and every other gate stays, so no CX is ever added.
"""

import math

import numpy as np

from tcount.engine.algebra.gates import T
from tcount.engine.circuits.angles import EIGHTH, MOST_GATES, NOISE, phase_sum, put_eighths
from tcount.engine.circuits.paulis import apply, clashes, find_axis, fingerprint, flip, is_turn, new_state
from tcount.engine.circuits.rows import (
    CX,
    GONE,
    IS_ROTATION,
    MEASURE,
    ROW,
    RX,
    RZ,
    Rows,
    squeeze,
)
from tcount.engine.machine.jit import Ints, inline, long_kernel
from tcount.engine.machine.lanes import highest_bit

# What is known of each Pauli in the history. The angle is whole eighths and a rest, so that exact ones stay exact.
_ENTRY = np.dtype(
    [(name, np.int32) for name in ("start", "end", "weight", "e", "eighths", "earlier")] + [("rest", np.float64)]
)
_ULP = 1.2e-16


@inline
def _slot(table: Ints, key: int) -> int:
    """Each row of the table is a fingerprint, and the latest entry with it or -1."""
    slot = key & len(table) - 1
    while table[slot, 0] not in (0, key):
        slot = slot + 1 & len(table) - 1
    if not table[slot, 0]:
        table[slot, 0], table[slot, 1] = key, -1
    return slot


@inline
def _can_reach(history: Ints, entry: int, count: int, columns: Ints) -> bool:
    """Whether the entry has all these columns, and they commute with all that came after it."""
    present = 1
    for column in columns:
        present &= history[entry >> 6, column] >> (entry & 63)
    page = count - 1 >> 6
    while page > entry >> 6 and not clashes(history, page, columns):
        page -= 1
    return bool(present) and page == entry >> 6 and not clashes(history, page, columns) >> (entry & 63)


@long_kernel
def merged(rows: Rows, width: int, tolerance: float) -> tuple[Rows, float, float, float]:
    """An equal segment in which T gates and free rotations together are no more than before."""
    tableau, history, room = new_state(rows, width)
    turns = 0
    error = noise = 0.0
    for row in rows:
        turns += is_turn(row.kind)
    entries, table = np.empty(64 * len(history), _ENTRY), np.zeros((4 << highest_bit(turns + 1), 2), np.int64)
    result, length, count, sixteenths = np.empty(len(rows) + MOST_GATES * turns, ROW), 0, 0, 0
    for row in rows:
        if not is_turn(row.kind):
            result[length], length = row, length + 1
            if row.kind <= CX:
                apply(tableau, row.kind, row.qubit, row.target)
            elif row.qubit >= 0:
                for axis in range(RZ if row.kind == MEASURE else RX, RZ + 1, RZ - RX):
                    flip(history, count, room[: find_axis(tableau, axis, row.qubit, room)[0]])
                    entries[count].weight, count = 1, count + 1
            continue

        kind, eighths = (int(row.kind), 0) if IS_ROTATION[row.kind] else (RZ, 1 if row.kind == T else -1)
        rest, sixteenths, (weight, e) = row.angle, sixteenths + eighths, find_axis(tableau, kind, row.qubit, room)
        columns, slot = room[:weight], _slot(table, fingerprint(room[:weight]) | 1 << 62)
        found = table[slot, 1]
        if found >= 0 and entries[found].weight == weight and _can_reach(history, found, count, columns):
            other, sign = entries[found], 1 if entries[found].e == e else -1
            noise += _ULP * (abs(rest) + abs(other.rest)) * (other.rest != 0)
            eighths, rest = eighths + sign * other.eighths, rest + sign * other.rest
            whole = round(rest / EIGHTH)
            if abs(rest - whole * EIGHTH) <= tolerance:
                gap = abs(rest - whole * EIGHTH) / 2
                error += gap * (gap > NOISE)
                noise += gap * (gap <= NOISE)
                eighths, rest = eighths + whole, 0.0
            else:
                rest += eighths * EIGHTH
                whole = round(rest / math.tau)
                eighths, rest, sixteenths = 0, rest - whole * math.tau, sixteenths + 8 * whole
            sixteenths += other.eighths  # Its gates had taken this phase with them.
            for gone in result[other.start : other.end]:
                gone.kind = GONE
            flip(history, found, columns)
            table[slot, 1], other.weight = other.earlier, 0
            while count and not entries[count - 1].weight:
                count -= 1

        start = length
        if rest:
            result[length] = row
            result[length].kind, result[length].angle, length = kind, rest, length + 1
        else:
            length, sixteenths = put_eighths(result, length, kind, row.qubit, eighths), sixteenths - eighths
        if rest or eighths & 1:
            entry = entries[count]
            entry.start, entry.end, entry.weight, entry.e, entry.eighths = start, length, weight, e, eighths
            entry.rest, entry.earlier, table[slot, 1] = rest, table[slot, 1], count
            flip(history, count, columns)
            count += 1
        else:
            for gate in result[start:length]:
                apply(tableau, gate.kind, gate.qubit, gate.target)
    return result[: squeeze(result[:length])], phase_sum(0.0, (sixteenths & 15) * EIGHTH / 2), error, noise
