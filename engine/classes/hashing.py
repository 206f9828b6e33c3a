"""Hashes of grids. They order and address things; none of them ever decides that two matrices are equal.

The table's signatures are made of these, so changing one changes the table's format.
"""

import hashlib

import numpy as np

from tcount.engine.machine.jit import inline
from tcount.engine.machine.lanes import Grid

_ODD = 0x2545_F491_4F6C_DD1D

# One fixed random number for each lane of a grid.
SALTS = np.frombuffer(hashlib.shake_128(b"tcount").digest(48 * 8), "<i8").astype(np.int64).reshape(6, 8)


@inline
def spread(x: Grid) -> Grid:
    """The first half of `stir`. It is linear, so a sum can be spread term by term."""
    return x * _ODD


@inline
def fold(x: Grid) -> Grid:
    return x ^ (x >> 29 & (1 << 35) - 1)


@inline
def stir(x: Grid) -> Grid:
    """A cheap scramble, enough for entries whose low bits already vary."""
    return fold(spread(x))


@inline
def scramble(x: Grid) -> Grid:
    """A scramble in which the high bits count too."""
    return stir(x ^ (x >> 32 & (1 << 32) - 1))
