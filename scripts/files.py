"""The command's input and output."""

import os
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tcount.errors import InvalidRequest, Unreadable, quoted
from tcount.lifetime import if_cut_short


def read_input(argument: str, *, only_files: bool = False) -> bytes | Path | str:
    """Standard input, a file, or else the argument itself."""
    if argument == "-":
        return sys.stdin.buffer.read()
    if only_files or (os.path.exists(argument) and not os.path.isdir(argument)):  # noqa: PTH110, PTH112 - never raise
        return Path(argument)
    if ("." in argument or os.sep in argument) and not any(mark in argument for mark in "([{;,\n"):
        raise Unreadable(f"There is no file {quoted(argument, 200)}.")
    return argument


@contextmanager
def output_to(path: Path | None) -> Iterator[BinaryIO]:
    """Standard output, or a file that appears whole or not at all."""
    if path is None:
        yield sys.stdout.buffer
        return
    target = path.resolve()
    try:
        if path.exists() and not path.is_file():  # A device or a pipe must not be replaced.
            with path.open("wb") as file:
                yield file
            return
        with _replacing(target) as partial:
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, partial)
    except OSError as error:
        raise InvalidRequest(f"{path} cannot be written: {error.strerror}.") from None


@contextmanager
def new_folder(path: Path | None) -> Iterator[Path | None]:
    """A folder that appears whole or not at all. Without a path it is None."""
    if path is None:
        yield None
        return
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InvalidRequest(f"{path} is there already. Name a new or empty folder.")
    with _replacing(path.resolve()) as partial:
        partial.mkdir(parents=True)
        yield partial


@contextmanager
def _replacing(target: Path) -> Iterator[Path]:
    """Give a name for a file or folder, which takes the target's place if the block ends well, and is gone if not."""
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")

    def discard() -> None:
        shutil.rmtree(partial, ignore_errors=True)
        with suppress(OSError):
            partial.unlink()

    with if_cut_short(discard):
        try:
            yield partial
            partial.replace(target)
        finally:
            discard()
