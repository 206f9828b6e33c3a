"""What requests share: the settings, the table, the learned results, and compiled kernels."""

import logging
import threading
import time
from functools import cache

import numpy as np

from tcount.engine.attempts import exhaust
from tcount.engine.canonical import canonical_form
from tcount.engine.effort import Effort, available_cores
from tcount.engine.emission import circuit_of
from tcount.engine.gates import rotation_of, unitary_of, word_of
from tcount.engine.hits import confirmed_hit
from tcount.engine.matrix import Matrix
from tcount.engine.memo import copy_entries, new_memo
from tcount.engine.recognition import recognise
from tcount.engine.words import Word
from tcount.errors import InvalidRequest, TableDamaged
from tcount.settings import Settings
from tcount.storage.build import build_if_missing
from tcount.storage.errors import Rooted, StorageError
from tcount.storage.learned import Learned
from tcount.storage.table import Table

_log = logging.getLogger("tcount")


class _TableErrors:
    """Turns the storage's errors into the library's. A class, as a generator would slow every table hit."""

    def __enter__(self) -> None: ...

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, StorageError):
            raise (InvalidRequest if isinstance(error, Rooted) else TableDamaged)(str(error)) from None


table_errors = _TableErrors()


@cache
def _load_search_kernels() -> None:
    """Compiling takes seconds the first time, which must not come out of anyone's time limit."""
    word = Word(np.array([0, 1], np.uint8)).cancelled()
    matrix, circuit = word.matrix(), circuit_of(word)
    exhaust(matrix @ Matrix.identity(), 2, Effort())
    copy_entries(new_memo(2, 2), new_memo(2, 2))
    confirmed_hit(np.frombuffer(bytes(16), np.int64).reshape(1, 2), 0, 0, matrix, canonical_form(matrix))
    recognise(rotation_of(unitary_of(circuit)), 1e-9)
    word_of(circuit)


class Resources:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.learned = Learned(settings.learned or settings.table / "learned", settings.learned_size)
        self._table: Table | None = None
        self._looked, self._lock = False, threading.Lock()

    def table(self) -> Table | None:
        """The table, built on first use. Where none can be built, search answers alone."""
        if not self._looked:
            with self._lock:
                try:
                    build_if_missing(self.settings.table, self.settings.default_depth)
                    self._table = self._table or Table(self.settings.table)
                except (OSError, StorageError) as error:
                    _log.warning(
                        "No table can be built at %s, so every answer is searched: %s", self.settings.table, error
                    )
                self._looked = True
        return self._table

    def effort(self, seconds: float, stop: threading.Event | None = None) -> Effort:
        """The clock starts now."""
        _load_search_kernels()
        threads = min(self.settings.threads, available_cores())
        return Effort(time.monotonic() + min(seconds, 1e12), threads, self.settings.search_memory, stop)
