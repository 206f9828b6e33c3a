"""Trails: what a walk from the far end tells the walk that has to prove a budget. docs/proof.md has the argument.

A path is *straight* while the bound of its own product equals its length. The *scout* walks the transpose, on straight
paths only, and marks each coset by its hash. Marks are never lost, so a collision can only spare a branch.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.bound import divisors, steps_in
from tcount.engine.algebra.steps import MAX_EXPONENT, split_step
from tcount.engine.machine.jit import Bytes, Ints, inline
from tcount.engine.machine.lanes import load, store

LONGEST_TRAIL = MAX_EXPONENT
"""The product of this many steps is still exact."""


class Role(IntEnum):
    ALONE = 0
    SCOUT = 1
    FOLLOWER = 2


class Trail(NamedTuple):
    role: Role
    marks: Bytes
    """A scout's are bytes, since threads that set bits could lose some. A follower's are bits, to stay in the cache."""

    @staticmethod
    def blank(size: int) -> "Trail":
        return Trail(Role.SCOUT, np.zeros(8 * min(size // 8 + 1, 2**28), np.uint8))

    def to_follow(self) -> "Trail":
        return Trail(Role.FOLLOWER, np.packbits(self.marks, bitorder="little"))


NO_TRAIL = Trail(Role.ALONE, np.zeros(0, np.uint8))


def new_products(budget: int) -> Ints:
    """For each depth, the split product of the path so far."""
    products = np.zeros((budget + 1, 2, 6, 8), np.int64)
    products[0, 0, range(6), range(6)] = 1 << LONGEST_TRAIL // 2
    return products


@inline
def _place(key: int, places: int) -> int:
    return (key >> 24 & 0x7FFF_FFFF) * places >> 31


@inline
def mark(marks: Bytes, key: int) -> None:
    marks[_place(key, len(marks))] = 1


@inline
def is_marked(marks: Bytes, key: int) -> bool:
    place = _place(key, 8 * len(marks))
    return bool(marks[place >> 3] >> (place & 7) & 1)


@inline
def bending_after(products: Ints, depth: int, step: int) -> int:
    """Take a straight path's product from one depth to the next, and return the steps that would bend it there."""
    a, b = split_step(load(products, 2 * depth), load(products, 2 * depth + 1), step)
    store(products, 2 * depth + 2, a)
    store(products, 2 * depth + 3, b)
    return steps_in(divisors(a, b, LONGEST_TRAIL)[3], 0)
