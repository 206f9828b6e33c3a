"""How kernels are compiled and cached.

Numba's own cache misses a change to a callee in another file. Ours lives in folders named after a digest of a room and
of all that it may import, so no edit or upgrade can leave a stale kernel behind.
"""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.typing as npt
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Ints = npt.NDArray[np.int64]
Bytes = npt.NDArray[np.uint8]
Floats = npt.NDArray[np.float64]
Complexes = npt.NDArray[np.complex128]

F = TypeVar("F", bound=Callable[..., Any])


_SHARED_ROOMS = ("machine", "algebra", "classes")
_IMPORTED = {"costs": ("emission",)}


@cache
def _cache_folder(room: str) -> str | None:
    rooms = (Path(__file__).parents[1] / name for name in (*_SHARED_ROOMS, *_IMPORTED.get(room, ()), room))
    sources = b"".join(path.read_bytes() for folder in rooms for path in sorted(folder.glob("*.py")))
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tcount")
    folder = Path(base, f"{room}-{hashlib.sha256(sources).hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return str(folder)


def can_cache() -> bool:
    return _cache_folder("machine") is not None


def is_cold(room: str) -> bool:
    """Whether nothing in this room of the engine has been compiled yet."""
    return (folder := _cache_folder(room)) is None or not any(Path(folder).glob("*/*.nbi"))


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, but a file that a crash or a full disk has torn is compiled again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            if numba.version_info.short != (0, 68):
                return super().load_overload(signature, context)
            # Numba would first import its whole compiler, which is half of a command's start-up time. A cached kernel
            # needs only the runtime. This leans on Numba's internals, so it is done with the tested version alone.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # Unpickling can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            super().save_overload(signature, data)


def _entry(function: F, *, nogil: bool) -> F:
    # The folder is read when the function is decorated, so other users of Numba in this process keep their own.
    folder = _cache_folder(function.__module__.split(".")[-2])
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        compiled = numba.njit(nogil=nogil, error_model="numpy", no_cfunc_wrapper=True)(function)
        if folder:
            compiled._cache = _Cache(function)
        return cast(F, compiled)
    finally:
        numba.config.CACHE_DIR = theirs


def kernel(function: F) -> F:
    """A short kernel called from Python. It keeps the GIL, which would cost more to win back than the call does."""
    return _entry(function, nogil=False)


def long_kernel(function: F) -> F:
    """A kernel called from Python that lets other threads run."""
    return _entry(function, nogil=True)


def _inner(function: F, *, forceinline: bool) -> F:
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(F, numba.njit(_nrt=False, forceinline=forceinline, **options)(function))


def inline(function: F) -> F:
    """A part of other kernels. It counts no references, so it may neither allocate nor return an array."""
    return _inner(function, forceinline=True)


def part(function: F) -> F:
    """The same, but too large to be worth copying into each caller."""
    return _inner(function, forceinline=False)
