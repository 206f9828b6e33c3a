"""Reading windows out as circuits on two qubits, and splicing other circuits in for them.

Such a circuit is an array of indices into `GATES`. Its qubit 0 is the `qubit` of its window's anchor.
"""

from collections.abc import Sequence

import numpy as np

from tcount.engine.algebra.gates import GATES
from tcount.engine.circuits.bitsets import hash_with, table_size
from tcount.engine.circuits.rows import CX, KIND_COUNT, NAMES, ROW, Row, Rows, put
from tcount.engine.circuits.windows import Windows
from tcount.engine.machine.jit import Bytes, Ints, inline, long_kernel

# The kind of each of `GATES`, and whether it starts on qubit 1. `_INDEX` is the inverse of the two.
_KIND = np.array([NAMES.index(name) for name, _ in GATES])
_SIDE = np.array([qubits[0] for _, qubits in GATES])
_INDEX = np.zeros((KIND_COUNT, 2), np.uint8)
_INDEX[_KIND, _SIDE] = range(len(GATES))

# The fate of a row, unless it is the number of the circuit that takes its place.
_KEPT = -1
_DROPPED = -2


@inline
def gate_index(row: Row, first: int) -> int:
    """Return a Clifford+T gate's index in `GATES`, where `first` is qubit 0."""
    return int(_INDEX[row.kind, 0 if row.qubit == first else 1])


def distinct_circuits(rows: Rows, windows: Windows) -> tuple[Bytes, Ints]:
    """Return a gate for each member, and for each window the first window that has the same circuit."""
    gates = np.empty(len(windows.members), np.uint8)
    firsts = np.empty(len(windows.anchors), np.int64)
    _read_circuits(rows, windows, np.full(table_size(len(firsts)), -1), gates, firsts)
    return gates, firsts


def spliced(rows: Rows, windows: Windows, choices: Ints, circuits: Sequence[Bytes]) -> tuple[Rows, Ints]:
    """Give each window the circuit that it chooses, unless that is -1 or it overlaps an earlier one that got one.

    Returns the rows, and how often each circuit was used.
    """
    lengths = np.array([len(circuit) for circuit in circuits])
    fates = np.full(len(rows), _KEPT)
    uses = np.zeros(len(circuits), np.int64)
    dropped = _claim(windows, choices, fates, uses)
    result = np.empty(len(rows) - dropped + uses @ lengths, ROW)
    _splice(rows, fates, np.concatenate(circuits), np.append(0, lengths.cumsum()), result)
    return result, uses


@inline
def _are_equal(gates: Bytes, bounds: Ints, window: int, other: int) -> bool:
    length = bounds[window + 1] - bounds[window]
    if bounds[other + 1] - bounds[other] != length:
        return False
    difference = 0
    for i in range(length):
        difference |= gates[bounds[window] + i] ^ gates[bounds[other] + i]
    return difference == 0


@long_kernel
def _read_circuits(rows: Rows, windows: Windows, slots: Ints, gates: Bytes, firsts: Ints) -> None:
    """Fill `gates` and `firsts`. `slots` is an open hash table of the windows with distinct circuits."""
    members, bounds, anchors = windows
    last = len(slots) - 1
    for window in range(len(anchors)):
        first = rows[anchors[window]].qubit
        key = 0
        for i in range(bounds[window], bounds[window + 1]):
            gates[i] = gate_index(rows[members[i]], first)
            key = hash_with(key, gates[i])
        slot = key >> 32 & last
        while slots[slot] >= 0 and not _are_equal(gates, bounds, window, slots[slot]):
            slot = (slot + 1) & last
        if slots[slot] < 0:
            slots[slot] = window
        firsts[window] = slots[slot]


@long_kernel
def _claim(windows: Windows, choices: Ints, fates: Ints, uses: Ints) -> int:
    """Write each row's fate and each circuit's uses, and count the rows that go."""
    members, bounds, anchors = windows
    dropped = 0
    for window in range(len(anchors)):
        if choices[window] < 0:
            continue
        is_intact = True
        for i in range(bounds[window], bounds[window + 1]):
            is_intact &= fates[members[i]] == _KEPT
        if is_intact:
            for i in range(bounds[window], bounds[window + 1]):
                fates[members[i]] = _DROPPED
                dropped += 1
            fates[anchors[window]] = choices[window]
            uses[choices[window]] += 1
    return dropped


@long_kernel
def _splice(rows: Rows, fates: Ints, gates: Bytes, starts: Ints, result: Rows) -> None:
    """Write the result. Circuit c is `gates[starts[c] : starts[c + 1]]`."""
    length = 0
    for place in range(len(rows)):
        row = rows[place]
        fate = fates[place]
        if fate == _KEPT:
            result[length] = row
            length += 1
        elif fate != _DROPPED:
            for i in range(starts[fate], starts[fate + 1]):
                kind = _KIND[gates[i]]
                qubit = row.target if _SIDE[gates[i]] else row.qubit
                other = row.qubit if _SIDE[gates[i]] else row.target
                length = put(result, length, kind, qubit, other if kind == CX else -1)
