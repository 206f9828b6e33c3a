"""The shortest word for an exact target: from the table, from what was learned, or by search."""

import math
import time
from contextlib import suppress
from typing import NamedTuple

from tcount.engine.canonical import canonical_form
from tcount.engine.effort import Effort, OutOfTime
from tcount.engine.layers import MAX_DEPTH
from tcount.engine.matrix import Matrix
from tcount.engine.permutations import invert
from tcount.engine.search import Search
from tcount.engine.wide import wide_bound, wide_matrix
from tcount.engine.windows import shortened
from tcount.engine.words import Word
from tcount.results import Source
from tcount.storage.learned import Learned, Lesson
from tcount.storage.table import Table

# About two milliseconds of search. Anything quicker costs less to repeat than to store.
_WORTH_LEARNING = 10_000
# Past this exponent a search has little room for wrong steps, and windows do better first.
ROOMY_EXPONENT = 90
# The bound of a word this long takes a tenth of a second, and is worked out whatever the time limit.
_ALWAYS_BOUNDED = 10_000


class Answer(NamedTuple):
    word: Word
    lower_bound: int | None
    source: Source


class ExactProblem:
    """The search runs on the class's canonical form, so every member gets the same word, whatever was asked before."""

    def __init__(self, matrix: Matrix, table: Table | None, learned: Learned, known: Word | None = None) -> None:
        self._form, self._table, self._learned = canonical_form(matrix), table, learned
        self._known = None if known is None else known.permuted(self._form.left, self._form.right)
        self.lower_bound = matrix.bound

    def look_up(self) -> Answer | None:
        """A miss is a proof too: it raises the lower bound past the table's depth."""
        if self._table is None:
            return None
        word, depth = self._table.look_up(self._form, range(self.lower_bound, MAX_DEPTH + 1, 2))
        if word is not None:
            return Answer(word, len(word), "table")
        self.lower_bound = max(self.lower_bound, depth + 1 + (depth + 1 - self.lower_bound) % 2)
        return None

    def search_briefly(self) -> Answer | None:
        """What `search` would answer, if that takes less than a millisecond."""
        search = Search(self._form.matrix, self._table, self._known, self.lower_bound)
        search.run(Effort(time.monotonic() + 0.0005))
        if search.best is None or len(search.best) > search.lower_bound or search.nodes >= _WORTH_LEARNING:
            return None
        return self._answer(search.best, search.lower_bound, "search")

    def search(self, effort: Effort, seconds: float) -> Answer:
        """`seconds` is the time limit. An unproved lesson is searched again only with more time than it had."""
        matrix, known = self._form.matrix, self._known
        lesson = self._learned.recall(matrix)
        if lesson and (known is None or len(lesson.word) <= len(known)):
            if len(lesson.word) == lesson.lower_bound or seconds <= lesson.seconds * (1 + 1e-6):
                return self._answer(lesson.word, lesson.lower_bound, "learned")
            known = lesson.word
        search = Search(matrix, self._table, known, max(self.lower_bound, lesson.lower_bound if lesson else 0))
        search.run(effort)
        word = search.some_word(effort)
        if search.nodes >= _WORTH_LEARNING or lesson or len(word) > search.lower_bound:
            self._learned.keep(matrix, Lesson(word, search.lower_bound, 0 if effort.stopped else seconds))
        return self._answer(word, search.lower_bound, "search")

    def _answer(self, word: Word, lower_bound: int, source: Source) -> Answer:
        return Answer(word.permuted(invert(self._form.left), invert(self._form.right)), lower_bound, source)


def shortest_equal(word: Word, table: Table | None, learned: Learned, effort: Effort, seconds: float) -> Answer:
    """For a word of any length. The answer is never longer."""
    word, matrix, bound = word.cancelled(), None, len(word) % 2
    with suppress(OutOfTime):
        allowance = effort if len(word) > _ALWAYS_BOUNDED else Effort(math.inf)
        wide = wide_matrix(word, allowance)
        matrix, bound = wide.narrowed(), wide_bound(wide, allowance)
    if matrix is None or matrix.exponent > ROOMY_EXPONENT:
        word = shortened(word, effort, bound)
    if matrix is None:
        return Answer(word, bound, "search")
    problem = ExactProblem(matrix, table, learned, word)
    return problem.look_up() or problem.search(effort, seconds)
