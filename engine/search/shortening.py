"""Shorten a word too deep to search as a whole, by sliding a window along it. The time is linear in its length."""

from collections.abc import Sequence
from contextlib import suppress

from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.engine.search.attempts import guess

# The width and the quota of each sweep. Narrow windows are cheap and leave the wide ones little slack to search.
SWEEPS = ((24, 4), (48, 8), (72, 16))


def shortened(word: Word, effort: Effort, lower_bound: int = 0, sweeps: Sequence[tuple[int, int]] = SWEEPS) -> Word:
    """An equal word that is no longer. When time runs out, the gains so far are kept."""
    for width, quota in sweeps:
        if len(word) > lower_bound:
            word = _swept(word, width, quota, effort).cancelled()
    return word


def _swept(word: Word, width: int, quota: int, effort: Effort) -> Word:
    done: list[Word] = []
    window, position = Word(NO_STEPS), 0
    with suppress(OutOfTime):
        while position < len(word):
            effort.check()
            fresh = word.steps[position : position + width - len(window)]
            window, position = Word.join([window, Word(fresh)]), position + len(fresh)
            window = _improved(window, quota, effort)
            keep = max(len(window) - width // 2, 0)
            done.append(Word(window.steps[:keep]))
            window = Word(window.steps[keep:], window.clifford)
    return Word.join([*done, window, Word(word.steps[position:], word.clifford)])


def _improved(window: Word, quota: int, effort: Effort) -> Word:
    matrix = window.matrix()
    if not matrix.exponent:
        return Word(NO_STEPS, matrix.as_permutation())
    return guess(matrix, range(matrix.bound, len(window), 2), quota, effort).word or window
