"""The search on one distinct set, in rounds of tries."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from tcount.engine.machine.effort import Effort
from tcount.engine.polynomials.todd import MOST_VARIABLES
from tcount.thorough.pieces import piece_of_parities
from tcount.thorough.products import CubicForm, cubic_form, parities_of
from tcount.thorough.tries import Outcome, try_flips, try_todd
from tcount.thorough.vectors import odd_ones

Try = Callable[[np.random.Generator, Effort], Outcome]

_TRIES = 4
_MOST_PARITIES = 500
_PATIENCE = 6


class Reduction:
    """The best forms that are known for some parities."""

    def __init__(self, parities: Sequence[int], seed: int) -> None:
        self._start = odd_ones(parities)
        self._rng = np.random.default_rng([seed, hash(tuple(parities)) % 2**63])
        self.parities = self._start
        self._width = max(parities).bit_length()
        self._is_large = self._width > MOST_VARIABLES or len(self._start) > _MOST_PARITIES
        self.rounds = {False: 0, True: 0}
        self._stale = {False: 0, True: 0}
        self._kept: list[int] = []

    @cached_property
    def cubic(self) -> CubicForm | None:
        return cubic_form(self._start, self._rng) if len(self._start) > self._width else None

    def is_settled(self, for_ccz: bool) -> bool:
        if for_ccz and (not self.cubic or len(self.cubic.products) < 2 or self._width > MOST_VARIABLES):
            return True
        return len(self._start) <= self._width or self._stale[for_ccz] >= _PATIENCE

    def tries(self, for_ccz: bool) -> list[Callable[[Effort], Outcome]]:
        work = min(len(self._start) ** 2 * 1000 * 2 ** self.rounds[for_ccz], 4e8)
        tries: list[Try]
        if for_ccz:
            assert self.cubic
            tries = [partial(try_flips, self.cubic.products, work, self.cubic.is_trilinear)] * _TRIES
        elif self._is_large:
            tries = []
            left = self.parities
            while left and len(tries) < 2 * _TRIES:
                piece = piece_of_parities(left, 40, _MOST_PARITIES, self._rng)
                left = odd_ones([*left, *piece])
                tries.append(partial(try_todd, piece, 0, 0))
            self._kept = left
        elif not self.rounds[False]:
            tries = [partial(try_todd, self._start, 0, 0)]
        else:
            tries = [partial(try_todd, self._start, work / 4, 0), partial(try_todd, self.parities, work / 4, 20)]
            if self.cubic:
                tries += [partial(_flips_then_todd, self.cubic, work)] * _TRIES
        return [partial(attempt, rng) for attempt, rng in zip(tries, self._rng.spawn(len(tries)), strict=True)]

    def take(self, outcomes: list[Outcome], for_ccz: bool) -> None:
        self.rounds[for_ccz] += 1
        self._stale[for_ccz] += 1
        if self._is_large and not for_ccz:
            outcomes = [
                Outcome(0, odd_ones([*self._kept, *(p for outcome in outcomes for p in outcome.parities or ())]))
            ]
        for _, parities, products in outcomes:
            if parities is not None and len(parities) < len(self.parities):
                self.parities = parities
                self._stale[for_ccz] = 0
            if products is not None and self.cubic and len(products) <= len(self.cubic.products):
                if len(products) < len(self.cubic.products):
                    self._stale[for_ccz] = 0
                self.cubic = self.cubic._replace(products=products)


def _flips_then_todd(cubic: CubicForm, work: float, rng: np.random.Generator, effort: Effort) -> Outcome:
    flips = try_flips(cubic.products, work, cubic.is_trilinear, rng, effort)
    found = try_todd(parities_of(flips.products or (), cubic.rest), work / 4, 0, rng, effort)
    return Outcome(flips.work + found.work, found.parities, flips.products)
