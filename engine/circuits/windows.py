"""Windows: the longest stretches of gates that touch only two qubits, or only one."""

from typing import NamedTuple

import numpy as np

from tcount.engine.circuits.rows import BLOCK, CX, IS_CLIFFORD_T, Flags, Records, Rows, last_qubit, width_of
from tcount.engine.machine.jit import Ints, inline, long_kernel

_QUBIT = np.dtype(
    [
        ("window", np.int32),  # The window that is open on it, or -1.
        ("latest", np.int32),  # Its latest one-qubit gate since its last CX, or -1.
    ]
)
_GATE = np.dtype(
    [
        ("window", np.int32),  # The window that was open when it came, or -1.
        ("next_window", np.int32),  # The window that opened after it and took it in, or -1.
        ("before", np.int32),  # The one-qubit gate just before it on its qubit, or -1.
    ]
)


class Windows(NamedTuple):
    """Window w has the rows `members[bounds[w] : bounds[w + 1]]`, in order. It may overlap others."""

    members: Ints
    bounds: Ints
    anchors: Ints
    """For each window, a row on all its qubits, at whose place all its gates could stand. Its `qubit` is the first."""


def windows_of(rows: Rows, width: int, *, kinds: Flags = IS_CLIFFORD_T, overlap: bool = True) -> Windows:
    """Find the windows of these kinds of gates. With `overlap`, the gates between two windows are in both."""
    qubits = np.full(2 * (width_of(rows) + 1), -1, np.int32).view(_QUBIT)  # The last is a spare for the qubit -1.
    gates = np.empty(len(rows), _GATE)
    anchors = np.empty(len(rows), np.int64)
    count = _assign(rows, width, kinds, overlap, qubits, gates, anchors)
    members = np.empty(width * len(rows), np.int64)
    bounds = np.zeros(count + 2, np.int64)
    _sort_by_window(gates, members, bounds)
    return Windows(members[: bounds[-1]], bounds[:-1], anchors[:count])


def blocks_of(rows: Rows) -> tuple[Windows, Ints]:
    """Return a window for each BLOCK row, and the blocks' numbers."""
    places = np.flatnonzero(rows["kind"] == BLOCK)
    return Windows(places, np.arange(len(places) + 1), places), rows["number"][places].astype(np.int64)


@inline
def _open(window: int, qubit: int, overlap: bool, qubits: Records, gates: Records) -> None:
    """Open a window on a qubit, and take in the one-qubit gates that lead up to it."""
    qubits[qubit].window = window
    place = qubits[qubit].latest
    while place >= 0 and (overlap or gates[place].window < 0):
        gates[place].next_window = window
        place = gates[place].before


@long_kernel
def _assign(rows: Rows, width: int, kinds: Flags, overlap: bool, qubits: Records, gates: Records, anchors: Ints) -> int:
    """Write each row's windows and each window's anchor, and count the windows."""
    count = 0
    for place in range(len(rows)):
        row = rows[place]
        first = qubits[row.qubit]
        second = qubits[last_qubit(row)]
        is_cx = row.kind == CX
        is_member = kinds[row.kind] and not (is_cx and width == 1)
        if not is_member:
            first.window = second.window = -1
        elif (is_cx or width == 1) and (first.window < 0 or first.window != second.window):
            _open(count, row.qubit, overlap, qubits, gates)
            _open(count, last_qubit(row), overlap, qubits, gates)
            anchors[count] = place
            count += 1
        gates[place].window = first.window
        gates[place].next_window = -1
        gates[place].before = first.latest
        first.latest = second.latest = place if is_member and not is_cx else -1
    return count


@long_kernel
def _sort_by_window(gates: Records, members: Ints, bounds: Ints) -> None:
    """Sort by counting. `bounds` has shape (windows + 2,), and each bound moves down a place as its window fills."""
    for gate in gates:
        bounds[gate.window + 2] += gate.window >= 0
        bounds[gate.next_window + 2] += gate.next_window >= 0
    for window in range(2, len(bounds)):
        bounds[window] += bounds[window - 1]
    for place in range(len(gates)):
        for window in (gates[place].window, gates[place].next_window):
            if window >= 0:
                members[bounds[window + 1]] = place
                bounds[window + 1] += 1
