"""A lock on a store's folder, for readers that may not write to LMDB's own lock file.

Without one, a writer that can would reuse pages in the middle of their reads.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl


def share(folder: int, *, is_held: bool) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # Some network file systems have no locks.
            fcntl.flock(folder, fcntl.LOCK_SH if is_held else fcntl.LOCK_UN)


@contextmanager
def alone_in(path: Path) -> Iterator[None]:
    if sys.platform == "win32":
        yield
        return
    folder = os.open(path, os.O_RDONLY)
    try:
        with suppress(OSError):
            fcntl.flock(folder, fcntl.LOCK_EX)
        yield
    finally:
        os.close(folder)
