"""Better circuits for windows: optimal ones for Clifford+T gates, and exact ones for rotations that hide such gates."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import PER_QUBIT, counts_of, unitary_of, word_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.algebra.words import Word
from tcount.engine.circuits.rows import RZ, TALLY_NOISE, TALLY_PHASE, TALLY_SNAPPED, Rows
from tcount.engine.circuits.windows import Windows, distinct_circuits, exact_stretches, replaced, unitary_on, windows_of
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes, Complexes, Floats, Ints
from tcount.engine.search.shortening import shortened
from tcount.engine.search.shortest import short_word, shortest_word
from tcount.matrices.identification import exact_matrix

# Up to this many T gates a proof takes well under a second.
_PROVED_QUICKLY = 44
_NOISE = 1e-14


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


def with_replacements(
    rows: Rows, windows: Windows, choices: Ints, replacements: Sequence[Replacement], tally: Floats
) -> Rows:
    if not replacements:
        return rows
    circuits, phases, errors = zip(*replacements, strict=True)
    rows, uses = replaced(rows, *windows, choices, np.concatenate(circuits), np.cumsum([0, *map(len, circuits)]))
    tally[TALLY_PHASE] += np.angle(np.prod(np.exp(1j * np.array(phases) * uses)))
    for error, count in zip(errors, uses.tolist(), strict=True):
        tally[TALLY_SNAPPED if error > _NOISE else TALLY_NOISE] += count * error
    return rows


def exact_replacement(unitary: Complexes, tolerance: float, effort: Effort) -> Replacement | None:
    if (matrix := exact_matrix(unitary, tolerance)) is None:
        return None
    found = Replacement.of(short_word(matrix, effort), unitary, 1e-9)
    return found if found.error <= tolerance else None


def recognised(rows: Rows, tolerance: float, tally: Floats, effort: Effort) -> Rows:
    """With Clifford+T gates for each stretch of rotations that is exact as a whole."""
    for width in (2, 1):
        found = Windows(*exact_stretches(rows, *windows_of(rows, width, last_kind=RZ), 2 * tolerance + _NOISE))
        choices, replacements = np.full(len(found.seeds), -1), list[Replacement]()
        for window, (start, end) in enumerate(pairwise(found.bounds.tolist())):
            effort.check()
            unitary = unitary_on(rows[found.members[start:end]], int(rows["a"][found.seeds[window]]))
            if replacement := exact_replacement(unitary, tolerance, effort):
                choices[window] = len(replacements)
                replacements.append(replacement)
        rows = with_replacements(rows, found, choices, replacements, tally)
    return rows


class Resynthesis:
    """A window is replaced if it gets fewer T, or as many and fewer CX, or as many of both and fewer gates."""

    def __init__(self, effort: Effort, *, searches: bool = True) -> None:
        self._effort, self._searches = effort, searches
        self._better: dict[bytes, Replacement | None] = {}

    def apply(self, rows: Rows, tally: Floats) -> Rows:
        for width in (2, 1):
            windows = windows_of(rows, width)
            gates, firsts = distinct_circuits(rows, *windows)
            choices, replacements = np.full(len(firsts), -1), list[Replacement]()
            for window in np.flatnonzero(firsts == np.arange(len(firsts))).tolist():
                if better := self._improved(gates[windows.bounds[window] : windows.bounds[window + 1]]):
                    choices[window] = len(replacements)
                    replacements.append(better)
            rows = with_replacements(rows, windows, choices[firsts], replacements, tally)
        return rows

    def _improved(self, circuit: Bytes) -> Replacement | None:
        if (key := circuit.tobytes()) not in self._better:
            self._effort.check()
            best = Replacement.of(self._shortest(word_of(circuit)), unitary_of(circuit), 1e-6)
            # The two are exactly equal, and so differ by whole sixteenths of a turn.
            best = best._replace(phase=round(best.phase * 8 / np.pi) * np.pi / 8, error=0.0)
            self._better[key] = best if _cost(best.gates) < _cost(circuit) else None
        return self._better[key]

    def _shortest(self, word: Word) -> Word:
        word = word.cancelled()
        if not self._searches or len(word) < 3:
            return word
        if len(word) > _PROVED_QUICKLY:
            word = shortened(word, self._effort)
        return word if len(word) > _PROVED_QUICKLY else shortest_word(word.matrix(), self._effort, known=word).word


def _cost(circuit: Bytes) -> tuple[int, int, int]:
    return *counts_of(circuit)[:2], len(circuit)
