"""Random numbers for kernels. A *stream* is an array of one word, so that each try has its own."""

import numpy as np

from tcount.engine.machine.jit import Ints, inline


def new_stream(rng: np.random.Generator) -> Ints:
    """Start a stream from a generator of NumPy's."""
    return rng.integers(2**63, size=1, dtype=np.int64)


@inline
def draw(stream: Ints) -> int:
    """Draw 64 bits, as SplitMix does. The sums and products wrap on purpose."""
    stream[0] += 0x1E37_79B9_7F4A_7C15
    mixed = stream[0]
    mixed = (mixed ^ (mixed >> 32 & 0xFFFF_FFFF)) * 0x3F58_476D_1CE4_E5B9
    mixed = (mixed ^ (mixed >> 32 & 0xFFFF_FFFF)) * 0x14D0_49BB_1331_11EB
    return int(mixed ^ (mixed >> 32 & 0xFFFF_FFFF))


@inline
def below(bits: int, limit: int) -> int:
    """Scale the lowest 24 of some random bits to a number from 0 to `limit` - 1."""
    return (bits & 0xFF_FFFF) * limit >> 24
