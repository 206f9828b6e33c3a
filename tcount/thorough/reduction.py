"""The search on one distinct set: rounds of tries, which start afresh or from the best outcomes so far."""

from collections import Counter
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cached_property, partial
from itertools import cycle
from typing import NamedTuple

import numpy as np

from tcount.engine.machine.effort import Effort
from tcount.engine.polynomials.flips import MOST_VARIABLES, Product
from tcount.engine.polynomials.todd import Policy
from tcount.thorough.growth import Growth
from tcount.thorough.products import CubicForm, cubic_form, parities_of
from tcount.thorough.tries import Try
from tcount.thorough.vectors import Span, odd_ones
from tcount.thorough.writing import Form

# The tries of a round. It is fixed, so that the threads do not change the result.
_TRIES = 8
# A try's work doubles from round to round, up to a limit that grows with the cube of the set's size.
_DOUBLINGS = 5
_WORK_PER_CUBE = 100
_MOST_WORK = 4e8
# A set is settled after this many rounds in a row without a gain.
_PATIENCE = 12
_LEADERS = 4
_POLICIES = (Policy(), Policy(enough=1), Policy(sideways=4), Policy(sideways=4, enough=1))


class Goal(Enum):
    T = "the fewest T gates"
    CCZ = "the fewest CCZ gates"


class Outcome(NamedTuple):
    """What a try found, and what it was made from."""

    parities: list[int] | None = None
    products: list[Product] | None = None
    growth: Growth | None = None
    work: float = 0.0


_Method = Callable[[Try, float], Outcome]


class Reduction:
    """The best forms that are known for some parities."""

    def __init__(self, parities: Sequence[int], seed: int) -> None:
        self._start = odd_ones(parities)
        self._width = max(parities).bit_length()
        self._rng = np.random.default_rng([seed, hash(tuple(parities)) % 2**63])
        self._leaders: dict[Goal, list[Outcome]] = {Goal.T: [Outcome(self._start)], Goal.CCZ: []}
        """The best outcomes for each goal, the very best first."""
        self.rounds = Counter[Goal]()
        self._failures = Counter[Goal]()

    def best_form(self, goal: Goal) -> Form:
        """Return the best form so far. Every form has the signature of the parities."""
        if goal is Goal.CCZ and self._cubic:
            return Form(self._cubic.rest, self._fewest_products)
        return Form(self._leaders[goal][0].parities or [] if goal is Goal.T else self._start)

    def is_settled(self, goal: Goal) -> bool:
        """Tell whether more rounds are unlikely to gain anything."""
        if goal is Goal.CCZ and len(self.best_form(goal).products) < 2:
            return True
        if len(self._start) <= self._width and len(Span(self._start).basis) == len(self._start):
            return True
        return not self.best_form(goal).t_count or self._failures[goal] >= _PATIENCE

    def tries(self, goal: Goal) -> list[Callable[[Effort], Outcome]]:
        """Plan the next round. The first for the fewest T gates is one quick run of TODD."""
        work = min(_WORK_PER_CUBE * len(self._start) ** 3, _MOST_WORK) / 2 ** max(_DOUBLINGS - self.rounds[goal], 0)
        if goal is Goal.T and not self.rounds[goal]:
            return [partial(_run, self._quick, 0, self._rng.spawn(1)[0])]
        methods = self._methods_for_t() if goal is Goal.T else self._methods_for_products(goal)
        return [partial(_run, method, work, rng) for method, rng in zip(cycle(methods), self._rng.spawn(_TRIES))]

    def take(self, outcomes: Sequence[Outcome], goal: Goal) -> None:
        """Take in a round's outcomes. The newer of two equal ones leads, so that the search keeps moving."""
        before = self.best_form(goal).t_count
        with_parities = [own for own in (*outcomes, *self._leaders[Goal.T]) if own.parities is not None]
        with_products = [own for own in (*outcomes, *self._leaders[Goal.CCZ]) if own.products is not None]
        self._leaders[Goal.T] = sorted(with_parities, key=lambda own: len(own.parities or ()))[:_LEADERS]
        self._leaders[Goal.CCZ] = sorted(with_products, key=lambda own: len(own.products or ()))[:_LEADERS]
        self.rounds[goal] += 1
        self._failures[goal] = 0 if self.best_form(goal).t_count < before else self._failures[goal] + 1

    @cached_property
    def _cubic(self) -> CubicForm | None:
        return cubic_form(self._start, self._rng) if self._start else None

    @property
    def _fewest_products(self) -> list[Product]:
        assert self._cubic
        return min([*(own.products or [] for own in self._leaders[Goal.CCZ]), self._cubic.products], key=len)

    def _leader(self, goal: Goal) -> Outcome:
        leaders = self._leaders[goal] or [Outcome()]
        return leaders[self._rng.integers(len(leaders))]

    def _methods_for_t(self) -> list[_Method]:
        sideways = [partial(self._sideways, self._leader(Goal.T)) for _ in range(2)]
        if not self._cubic or len(self._cubic.products) < 2:
            return [self._afresh, sideways[0], self._afresh, sideways[1]]
        through_products = [partial(self._then_todd, method) for method in self._methods_for_products(Goal.T)]
        # Where products have taken the lead, TODD alone seldom wins it back.
        is_outdone = all(own.products for own in self._leaders[Goal.T])
        again = partial(self._then_todd, lambda *_: self._leaders[Goal.T][0])
        return [*through_products, *sideways, again if is_outdone else self._afresh]

    def _methods_for_products(self, goal: Goal) -> list[_Method]:
        assert self._cubic
        walks = [partial(self._walk, self._leader(own)) for own in (goal, Goal.CCZ, goal, Goal.CCZ)]
        if not self._cubic.is_trilinear or self._width > 3 * MOST_VARIABLES:
            return [*walks, partial(self._walk, Outcome())]
        fresh = partial(self._grow, Outcome())
        return [
            fresh,
            fresh,
            partial(self._grow, self._leader(goal)),
            partial(self._grow, self._leader(Goal.CCZ)),
            walks[0],
        ]

    def _quick(self, attempt: Try, _: float) -> Outcome:
        return Outcome(attempt.todd(self._start, Policy()))

    def _afresh(self, attempt: Try, work: float) -> Outcome:
        return Outcome(attempt.todd(self._start, _POLICIES[attempt.rng.integers(len(_POLICIES))], work))

    def _sideways(self, start: Outcome, attempt: Try, work: float) -> Outcome:
        assert start.parities is not None
        moves = int(work / (len(start.parities) + 20) ** 2 / (self._width + 20))
        return start._replace(parities=attempt.todd(start.parities, Policy(moves)))

    def _walk(self, start: Outcome, attempt: Try, work: float) -> Outcome:
        assert self._cubic
        products = attempt.flips(start.products or self._cubic.products, work, is_trilinear=self._cubic.is_trilinear)
        return Outcome(None, products, start.growth)

    def _grow(self, start: Outcome, attempt: Try, work: float) -> Outcome:
        assert self._cubic
        growth = attempt.grown(start.growth or attempt.new_growth(self._cubic.products), work)
        return Outcome(None, growth.sums[-1], growth)

    def _then_todd(self, method: _Method, attempt: Try, work: float) -> Outcome:
        """Run TODD on the products that a method finds, unless they are too many to have a chance."""
        assert self._cubic
        found = method(attempt, 0.6 * work)
        assert found.products is not None
        start = parities_of(found.products, self._cubic.rest)
        is_promising = len(found.products) <= 1.1 * len(self._fewest_products) + 1
        policy = _POLICIES[attempt.rng.integers(len(_POLICIES))]
        return found._replace(parities=attempt.todd(start, policy, work - attempt.work) if is_promising else None)


def _run(method: _Method, work: float, rng: np.random.Generator, effort: Effort) -> Outcome:
    attempt = Try(rng, effort)
    return method(attempt, work)._replace(work=attempt.work)
