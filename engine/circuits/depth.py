"""The T-depth of a circuit on any number of qubits."""

import numpy as np

from tcount.engine.circuits.rows import CX, IS_FENCE, IS_T, MEASURE, MORE, Rows, width_of
from tcount.engine.machine.jit import Ints, long_kernel


@long_kernel
def t_depth_of(rows: Rows, fence_depths: Ints, fence_registers: Ints, register_count: int) -> int:
    """Count the T gates on the longest path.

    For each fence, the arrays hold the depth that it adds, and the classical register that it writes or tests, or -1.
    """
    depths = np.zeros(width_of(rows) + 1, np.int64)
    written = np.zeros(register_count + 1, np.int64)
    deepest = 0
    for place in range(len(rows)):
        row = rows[place]
        if IS_T[row.kind]:
            depths[row.qubit] += 1
        elif row.kind == CX:
            depths[row.qubit] = depths[row.target] = max(depths[row.qubit], depths[row.target])
        elif IS_FENCE[row.kind] and row.kind != MORE:
            end = place + 1
            while end < len(rows) and rows[end].kind == MORE:
                end += 1
            register = fence_registers[row.number]
            depth = written[register] if register >= 0 and row.kind != MEASURE else 0
            for part in rows[place:end]:
                depth = max(depth, depths[part.qubit])
            for part in rows[place:end]:
                depths[part.qubit] = depth + fence_depths[row.number]
            if row.kind == MEASURE:
                written[register] = max(written[register], depth)
        deepest = max(deepest, depths[row.qubit])
    return deepest
