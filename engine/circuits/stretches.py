"""Finding the stretches of a window whose free rotations multiply out to a Clifford+T gate.

The test is on the stretch's image in SO(6), in floats. It passes every exact stretch and hardly any other.
"""

from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import GATE_CLIFFORD, GATE_STEP
from tcount.engine.algebra.permutations import digit
from tcount.engine.algebra.recognition import may_be_exact
from tcount.engine.algebra.steps import FIRST, SECOND
from tcount.engine.circuits.rows import CX, IS_ROTATION, RX, RY, RZ, Rows, kind_table
from tcount.engine.circuits.splicing import gate_index
from tcount.engine.circuits.windows import Windows
from tcount.engine.machine.jit import Floats, Ints, inline, long_kernel

# The most gates of a stretch, unless it starts at its window's first rotation.
_LONGEST = 96
# The two of its qubit's three rows that a rotation mixes.
_FROM_ROW = kind_table({RX: 1, RY: 2, RZ: 0})
_TO_ROW = kind_table({RX: 2, RY: 0, RZ: 1})
_HALF_ROOT = 2**-0.5


class _Workspace(NamedTuple):
    cosines: Floats
    """For each row of the circuit, as `sines` is."""
    sines: Floats
    image: Floats
    """Shape (6, 6), as `spare` is."""
    spare: Floats


def exact_stretches(rows: Rows, windows: Windows, within: float) -> Windows:
    """Find disjoint stretches inside each window whose images seem to be within this distance of exact ones."""
    size = len(windows.members)
    found = Windows(np.empty(size, np.int64), np.zeros(size + 1, np.int64), np.empty(size, np.int64))
    workspace = _Workspace(np.cos(rows["angle"]), np.sin(rows["angle"]), np.empty((6, 6)), np.empty((6, 6)))
    count = _find_stretches(rows, windows, within, workspace, found)
    return Windows(found.members[: found.bounds[count]], found.bounds[: count + 1], found.anchors[:count])


@inline
def _rotate(image: Floats, i: int, j: int, cos: float, sin: float) -> None:
    for k in range(6):
        x = image[i, k]
        y = image[j, k]
        image[i, k] = cos * x - sin * y
        image[j, k] = sin * x + cos * y


@inline
def _apply_gate(image: Floats, gate: int, spare: Floats) -> None:
    """Apply one of `GATES`, which is a step or none, and then a signed permutation."""
    for i in range(6):
        for k in range(6):
            spare[i, k] = image[i, k]
    step = GATE_STEP[gate]
    if step >= 0:
        for k in range(6):
            spare[FIRST[step], k] = (image[FIRST[step], k] + image[SECOND[step], k]) * _HALF_ROOT
            spare[SECOND[step], k] = (image[FIRST[step], k] - image[SECOND[step], k]) * _HALF_ROOT
    for i in range(6):
        source = digit(GATE_CLIFFORD[gate], i)
        sign = -1.0 if source & 8 else 1.0
        for k in range(6):
            image[i, k] = sign * spare[source & 7, k]


@inline
def _longest_exact(rows: Rows, places: Ints, first: int, least: int, within: float, workspace: _Workspace) -> int:
    """Count the most gates at the start of `places` that end in a rotation and seem exact: at least `least`, or 0."""
    cosines, sines, image, spare = workspace
    for i in range(6):
        for k in range(6):
            image[i, k] = i == k
    longest = 0
    for n in range(len(places)):
        place = places[n]
        row = rows[place]
        if IS_ROTATION[row.kind]:
            offset = 0 if row.qubit == first else 3
            _rotate(image, offset + _FROM_ROW[row.kind], offset + _TO_ROW[row.kind], cosines[place], sines[place])
            if n + 1 >= least and may_be_exact(image, within):
                longest = n + 1
        else:
            _apply_gate(image, gate_index(row, first), spare)
    return longest


@long_kernel
def _find_stretches(rows: Rows, windows: Windows, within: float, workspace: _Workspace, found: Windows) -> int:
    """Write the stretches into `found`, and count them. One on two qubits must hold a CX, to be its anchor."""
    members, bounds, anchors = windows
    count = 0
    for window in range(len(anchors)):
        first = rows[anchors[window]].qubit
        needs_cx = rows[anchors[window]].kind == CX
        start = anchor = bounds[window]
        end = bounds[window + 1]
        reach = end - start
        while start < end:
            length = 0
            if IS_ROTATION[rows[members[start]].kind]:
                anchor = max(anchor, start)
                while needs_cx and anchor < end and rows[members[anchor]].kind != CX:
                    anchor += 1
                if anchor == end:
                    break
                places = members[start : min(start + reach, end)]
                length = _longest_exact(rows, places, first, anchor - start + 1, within, workspace)
                reach = _LONGEST
            if length:
                for i in range(length):
                    found.members[found.bounds[count] + i] = members[start + i]
                found.bounds[count + 1] = found.bounds[count] + length
                found.anchors[count] = members[anchor]
                count += 1
            start += max(length, 1)
    return count
