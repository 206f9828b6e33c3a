"""Windows: the longest stretches of gates that touch only two qubits, or only one."""

import math
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import CX01, CX10, PER_QUBIT, ROTATIONS_OF
from tcount.engine.algebra.recognition import may_be_exact
from tcount.engine.circuits.rows import BLOCK, CX, IS_ROTATION, ROW, RX, Rows, put, width_of
from tcount.engine.machine.jit import Bytes, Floats, Ints, inline, long_kernel
from tcount.engine.machine.lanes import highest_bit

# How many gates a stretch that is exact as a whole may have, unless it starts at its window's first rotation.
_LONGEST_EXACT = 96


class Windows(NamedTuple):
    """Window w has the rows `members[bounds[w] : bounds[w + 1]]`, in order. It may overlap others."""

    members: Ints
    bounds: Ints
    seeds: Ints
    """A row on all of the window's qubits, at whose place all its gates could stand. Its `a` is the first qubit."""


def windows_of(rows: Rows, width: int, *, last_kind: int = CX, overlap: bool = True) -> Windows:
    """Rows of a kind above `last_kind` end a window. With `overlap`, the gates between two windows are in both."""
    return Windows(*_windows(rows, width, last_kind, overlap))


@long_kernel
def _windows(rows: Rows, width: int, last_kind: int, overlap: bool) -> tuple[Ints, Ints, Ints]:
    # For each qubit: its open window, and the last of its one-qubit gates since its last CX.
    open_on, run_of = np.full(width_of(rows) + 1, -1), np.full(width_of(rows) + 1, -1)
    before, seeds, owners, count = np.full(len(rows), -1), np.full(len(rows), -1), np.full((len(rows), 2), -1), 0
    for n in range(len(rows)):
        kind, a, b = rows[n].kind, rows[n].qubit, rows[n].target
        if kind > last_kind or (kind == CX and width == 1):
            for qubit in (a, b if kind == CX else a):
                open_on[qubit] = run_of[qubit] = -1
            continue
        if (open_on[a] < 0 and width == 1) or (kind == CX and (open_on[a] < 0 or open_on[a] != open_on[b])):
            for qubit in (a, b if kind == CX else a):
                earlier, open_on[qubit] = run_of[qubit], count
                while earlier >= 0 and (overlap or owners[earlier, 0] < 0):
                    owners[earlier, 1], earlier = count, before[earlier]
            seeds[count], count = n, count + 1
        owners[n, 0], before[n], run_of[a] = open_on[a], run_of[a], n
        if kind == CX:
            run_of[a] = run_of[b] = -1
    bounds = np.zeros(count + 2, np.int64)
    for owner in owners.ravel():
        bounds[owner + 2] += owner >= 0
    for window in range(count):
        bounds[window + 2] += bounds[window + 1]
    members = np.empty(bounds[-1], np.int64)
    for place, owner in enumerate(owners.ravel()):
        if owner >= 0:
            members[bounds[owner + 1]] = place >> 1
            bounds[owner + 1] += 1
    return members, bounds[:-1], seeds[:count]


@inline
def _local(row: Rows, first: int) -> int:
    """A Clifford+T gate as an index into `GATES`."""
    if row.kind == CX:
        return CX01 if row.qubit == first else CX10
    return int(row.kind + PER_QUBIT * (row.qubit != first))


@long_kernel
def distinct_circuits(rows: Rows, members: Ints, bounds: Ints, seeds: Ints) -> tuple[Bytes, Ints]:
    """The members' gates on two qubits, and for each window the first one that has the same circuit."""
    gates, firsts, table = np.empty(len(members), np.uint8), seeds.copy(), np.full(4 << highest_bit(len(seeds) + 1), -1)
    for window in range(len(seeds)):
        start, end, key = bounds[window], bounds[window + 1], 0
        for place in range(start, end):
            gates[place] = _local(rows[members[place]], rows[seeds[window]].qubit)
            key = (key + gates[place] + 1) * 0x1E37_79B9_7F4A_7C15
        slot, differs = key >> 32, True
        while differs:
            slot = slot + 1 & len(table) - 1
            other = firsts[window] = table[slot] = window if table[slot] < 0 else table[slot]
            differs = bounds[other + 1] - bounds[other] != end - start
            for place in range(0 if differs else end - start):
                differs |= gates[start + place] != gates[bounds[other] + place]
    return gates, firsts


@long_kernel
def replaced(
    rows: Rows, members: Ints, bounds: Ints, seeds: Ints, choices: Ints, gates: Bytes, starts: Ints
) -> tuple[Rows, Ints]:
    """Give each window the circuit that it chooses, unless that is -1 or it overlaps an earlier one that was replaced.

    Circuit c is `gates[starts[c] : starts[c + 1]]`. Also returns how often each was used.
    """
    fate, uses, room = np.full(len(rows), -1), np.zeros(len(starts) - 1, np.int64), len(rows)
    for window in range(len(seeds)):
        choice, own = choices[window], members[bounds[window] : bounds[window + 1]]
        for member in own:
            choice = choice if fate[member] == -1 else -1
        if choice >= 0:
            for member in own:
                fate[member] = -2
            fate[seeds[window]], uses[choice] = choice, uses[choice] + 1
            room += starts[choice + 1] - starts[choice]
    result, count = np.empty(room, ROW), 0
    for n in range(len(rows)):
        if fate[n] == -1:
            result[count], count = rows[n], count + 1
        elif fate[n] >= 0:
            for gate in gates[starts[fate[n]] : starts[fate[n] + 1]]:
                a, b = (
                    (rows[n].qubit, rows[n].target)
                    if gate < PER_QUBIT or gate == CX01
                    else (rows[n].target, rows[n].qubit)
                )
                count = put(result, count, CX, a, b) if gate >= CX01 else put(result, count, gate % PER_QUBIT, a, -1)
    return result[:count], uses


@inline
def _multiply(image: Floats, row: Rows, first: int, spare: Floats) -> None:
    """Apply a gate to a rotation in SO(6)."""
    if IS_ROTATION[row.kind]:
        offset, cos, sin = 3 * (row.qubit != first), math.cos(row.angle), math.sin(row.angle)
        i, j = offset + (row.kind - RX + 1) % 3, offset + (row.kind - RX + 2) % 3
        for k in range(6):
            image[i, k], image[j, k] = cos * image[i, k] - sin * image[j, k], sin * image[i, k] + cos * image[j, k]
        return
    gate = ROTATIONS_OF[_local(row, first)]
    for i in range(6):
        for k in range(6):
            spare[i, k], image[i, k] = image[i, k], 0
    for i in range(6):
        for j in range(6):
            if gate[i, j]:
                for k in range(6):
                    image[i, k] += gate[i, j] * spare[j, k]


@long_kernel
def exact_stretches(rows: Rows, members: Ints, bounds: Ints, seeds: Ints, within: float) -> tuple[Ints, Ints, Ints]:
    """Windows for the stretches inside these whose free rotations seem to multiply out to a Clifford+T gate."""
    found, ends, places, count = np.empty_like(members), np.zeros(len(members) + 1, np.int64), members.copy(), 0
    image, spare = np.empty((6, 6)), np.empty((6, 6))
    for window in range(len(seeds)):
        own, seed, start, longest = members[bounds[window] : bounds[window + 1]], rows[seeds[window]], 0, len(members)
        while start < len(own):
            end, place = start, -1 if seed.kind == CX else own[start]
            if IS_ROTATION[rows[own[start]].kind]:
                for i in range(36):
                    image[i // 6, i % 6] = i % 7 == 0
                for n in range(start, min(start + longest, len(own))):
                    _multiply(image, rows[own[n]], seed.qubit, spare)
                    place = own[n] if place < 0 and rows[own[n]].kind == CX else place
                    if place >= 0 and IS_ROTATION[rows[own[n]].kind] and may_be_exact(image, within):
                        end = n + 1
                longest = _LONGEST_EXACT
            if end > start:
                for n in range(start, end):
                    found[ends[count] + n - start] = own[n]
                ends[count + 1], places[count], count = ends[count] + end - start, place, count + 1
            start = max(end, start + 1)
    return found, ends[: count + 1], places[:count]


def blocks_of(rows: Rows) -> tuple[Windows, Ints]:
    """A window for each BLOCK row, and its number."""
    (places,) = np.nonzero(rows["kind"] == BLOCK)
    return Windows(places, np.arange(len(places) + 1), places), rows["number"][places].astype(np.int64)
