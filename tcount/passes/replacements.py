"""Better circuits for windows: optimal ones for Clifford+T gates, and exact ones for rotations that hide such gates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import PER_QUBIT, unitary_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.algebra.words import Word
from tcount.engine.circuits.rows import Rows
from tcount.engine.circuits.windows import Windows, replaced
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Complexes, Ints
from tcount.engine.search.shortest import short_word
from tcount.matrices.identification import exact_matrix
from tcount.passes.rewritten import Rewritten

NOISE = 1e-14


class Replacement(NamedTuple):
    """Gates that, times e^(i·phase), are within `error` of a unitary."""

    gates: Bytes
    phase: float
    error: float

    @staticmethod
    def of(word: Word, unitary: Complexes, most_error: float, *, is_narrow: bool = False) -> "Replacement":
        gates = circuit_of(word)
        phase, error = phase_and_error(unitary_of(gates), unitary)
        if not error <= most_error or (is_narrow and (gates >= PER_QUBIT).any()):
            raise RuntimeError(f"a block failed its check, with error {error:.3g}; this is a bug in tcount")
        return Replacement(gates, phase, error)


def with_replacements(rows: Rows, windows: Windows, choices: Ints, replacements: Sequence[Replacement]) -> Rewritten:
    if not replacements:
        return Rewritten(rows)
    circuits, phases, errors = zip(*replacements, strict=True)
    rows, uses = replaced(rows, *windows, choices, np.concatenate(circuits), np.cumsum([0, *map(len, circuits)]))
    phase = float(np.angle(np.prod(np.exp(1j * np.array(phases) * uses))))
    is_noise = np.array(errors) <= NOISE
    spent = uses * errors
    return Rewritten(rows, phase, float(spent[~is_noise].sum()), float(spent[is_noise].sum()))


def exact_replacement(unitary: Complexes, tolerance: float, effort: Effort) -> Replacement | None:
    if (matrix := exact_matrix(unitary, tolerance)) is None:
        return None
    found = Replacement.of(short_word(matrix, effort), unitary, 1e-9)
    return found if found.error <= tolerance else None
