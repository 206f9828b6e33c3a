"""Optimal circuits for windows of Clifford+T gates."""

import numpy as np

from tcount.engine.algebra.gates import counts_of, unitary_of, word_of
from tcount.engine.algebra.words import Word
from tcount.engine.circuits.rows import Rows
from tcount.engine.circuits.windows import distinct_circuits, windows_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes
from tcount.engine.search.shortening import shortened
from tcount.engine.search.shortest import shortest_word
from tcount.passes.replacements import Replacement, with_replacements
from tcount.passes.rewritten import Rewritten

# Up to this many T gates a proof takes well under a second.
_PROVED_QUICKLY = 44


class Resynthesis:
    """A window is replaced if it gets fewer T, or as many and fewer CX, or as many of both and fewer gates."""

    def __init__(self, effort: Effort, *, searches: bool = True) -> None:
        self._effort, self._searches = effort, searches
        self._better: dict[bytes, Replacement | None] = {}

    def apply(self, rows: Rows) -> Rewritten:
        result = Rewritten(rows)
        for width in (2, 1):
            windows = windows_of(rows, width)
            gates, firsts = distinct_circuits(rows, *windows)
            choices, replacements = np.full(len(firsts), -1), list[Replacement]()
            for window in np.flatnonzero(firsts == np.arange(len(firsts))).tolist():
                if better := self._improved(gates[windows.bounds[window] : windows.bounds[window + 1]]):
                    choices[window] = len(replacements)
                    replacements.append(better)
            result = result.then(with_replacements(rows, windows, choices[firsts], replacements))
            rows = result.rows
        return result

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
