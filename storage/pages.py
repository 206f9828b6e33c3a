"""A check of LMDB's own pages, which have no checksums.

LMDB follows a damaged offset or page number without looking, and the process dies. So the trees are walked here first,
through ordinary reads. Damage that leaves them well formed is harmless to LMDB, and the seals catch it. The layout is
that of LMDB 0.9 on a 64-bit machine.
"""

import struct
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

_PAGE = struct.Struct("=Q2xHHH")  # number, kind, end of the node offsets, start of the nodes
_META = struct.Struct("=40x" + 2 * "4xHH32xQ" + "QQ")  # for each tree its flags, depth and root; last page; transaction
_BRANCH, _LEAF = 1, 2
_ON_OWN_PAGES = 1
_NODE_HEADER = 8


def claims_too_much(path: Path) -> bool:
    """Whether the last page that the file names lies beyond its end."""
    with suppress(OSError, struct.error), path.open("rb") as file:
        first = file.read(_META.size)
        (page_size,) = struct.unpack_from("=40xI", first)
        file.seek(page_size)
        last = max(_META.unpack(meta)[-2] for meta in (first, file.read(_META.size).ljust(_META.size, b"\xff")))
        return bool((last + 1) * page_size > path.stat().st_size)
    return False


def trees_are_sound(file: BinaryIO, page_size: int) -> bool:
    def read(number: int) -> bytes:
        file.seek(number * page_size)
        return file.read(page_size).ljust(page_size, b"\xff")

    metas = [_META.unpack_from(read(number)) for number in (0, 1)]
    _, free_depth, free_root, flags, depth, root, last, _ = max(metas, key=lambda meta: meta[-1])
    waiting = [(number, height) for number, height in ((free_root, free_depth), (root, depth)) if number != 2**64 - 1]
    while waiting:
        number, height = waiting.pop()
        if not 2 <= number <= last or (children := _children(read(number), number, height == 1, last)) is None:
            return False
        waiting += [(child, height - 1) for child in children]
    return bool(flags == 0 and depth <= 32)


def _children(page: bytes, number: int, leaf: bool, last: int) -> list[int] | None:
    """The pages below this one, or None if anything in it points outside the page or the file."""
    stored, kind, lower, upper = _PAGE.unpack_from(page)
    least = _PAGE.size + (2 if leaf else 4)
    if (
        stored != number
        or kind != (_LEAF if leaf else _BRANCH)
        or lower % 2
        or not least <= lower <= upper <= len(page)
    ):
        return None
    halves = np.frombuffer(page, np.uint16).astype(np.int64)
    nodes = halves[_PAGE.size // 2 : lower // 2]
    if ((nodes < upper) | (nodes > len(page) - _NODE_HEADER) | nodes & 1).any():
        return None
    low, high, flags, key_size = halves[nodes // 2 + np.arange(4)[:, None]]
    size, data = low | high << 16, nodes + _NODE_HEADER + key_size
    if not leaf:
        return None if data.max() > len(page) else (size | flags << 32).tolist()
    apart = flags == _ON_OWN_PAGES
    if flags.max() > _ON_OWN_PAGES or (data + np.where(apart, 8, size)).max() > len(page):
        return None
    first = np.frombuffer(page, np.uint8)[data[apart, None] + np.arange(8)].view(np.uint64).ravel()
    return [] if (first + (size[apart] + _PAGE.size - 1) // len(page) <= last).all() else None
