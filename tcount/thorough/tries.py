"""One try at a set, or at a piece of one. Each has its own random numbers, so any thread may run it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tcount.engine.machine.effort import Effort
from tcount.engine.polynomials.flips import WORK_PER_FLIP, Pace, Product, flipped
from tcount.engine.polynomials.todd import Policy, todd
from tcount.thorough.vectors import Span, combination

_PACES = (Pace(1000, 4), Pace(5000, 2))
_WORK_PER_CALL = 100_000
_WORK_PER_PARITY = 3_000


class Outcome(NamedTuple):
    """What a try found in place of the parities or the products that it was given."""

    work: float
    parities: list[int] | None = None
    products: list[Product] | None = None


def try_todd(parities: Sequence[int], work: float, sideways: int, rng: np.random.Generator, effort: Effort) -> Outcome:
    """Run TODD from some parities once, and again until the work is spent."""
    span = Span()
    start = [span.add(parity) for parity in parities]
    best = start
    spent = float(_WORK_PER_PARITY * len(start))
    while True:
        found, own_work = todd(start, Policy(sideways), rng, effort)
        best = min(best, found, key=len)
        spent += own_work + _WORK_PER_CALL
        if spent >= work or effort.is_over:
            return Outcome(spent, [combination(parity, span.basis) for parity in best])


def try_flips(
    products: Sequence[Product], work: float, is_trilinear: bool, rng: np.random.Generator, effort: Effort
) -> Outcome:
    """Walk from some products."""
    span = Span()
    start = [(span.add(a), span.add(b), span.add(c)) for a, b, c in products]
    pace = _PACES[rng.integers(len(_PACES))]
    found = flipped(start, int(work / WORK_PER_FLIP), pace, rng, effort, is_trilinear=is_trilinear)
    basis = span.basis
    return Outcome(
        work, None, [(combination(a, basis), combination(b, basis), combination(c, basis)) for a, b, c in found]
    )
