"""Exact gates for rotations that hide them."""

from itertools import pairwise

import numpy as np

from tcount.engine.circuits.rows import RZ, Rows
from tcount.engine.circuits.unitaries import unitary_on
from tcount.engine.circuits.windows import Windows, exact_stretches, windows_of
from tcount.engine.machine.effort import Effort
from tcount.passes.replacements import NOISE, Replacement, exact_replacement, with_replacements
from tcount.passes.rewritten import Rewritten


def recognised(rows: Rows, tolerance: float, effort: Effort) -> Rewritten:
    """With Clifford+T gates for each stretch of rotations that is exact as a whole."""
    result = Rewritten(rows)
    for width in (2, 1):
        found = Windows(*exact_stretches(rows, *windows_of(rows, width, last_kind=RZ), 2 * tolerance + NOISE))
        choices, replacements = np.full(len(found.seeds), -1), list[Replacement]()
        for window, (start, end) in enumerate(pairwise(found.bounds.tolist())):
            effort.check()
            unitary = unitary_on(rows[found.members[start:end]], int(rows["qubit"][found.seeds[window]]))
            if replacement := exact_replacement(unitary, tolerance, effort):
                choices[window] = len(replacements)
                replacements.append(replacement)
        result = result.then(with_replacements(rows, found, choices, replacements))
        rows = result.rows
    return result
