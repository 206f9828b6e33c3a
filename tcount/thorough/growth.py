"""A trilinear form in stages, for a walk that takes in one variable at a time (after Arai et al., arXiv:2312.16960).

A walk from many products drifts away from their flips before it finds a merge. One from a small part of the form finds
them, and each further variable then adds only a few products to a sum that is already short.

The form is a bilinear map from two *sides* to third factors. With a basis for each side, it has a product for each pair
of basis vectors. The bases are chosen so that those products share their third factors, as shared factors are flips.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from tcount.engine.polynomials.flips import Product
from tcount.thorough.vectors import Span, bits_of, combination, mask_of, transposed


class Growth(NamedTuple):
    """A form's stages, and how far the walks have come."""

    stages: list[list[Product]]
    sums: list[list[Product]]
    """Entry k is the shortest sum that is known for the first k stages."""


class _Side:
    """One argument of the bilinear map, with the basis vectors that have been chosen for it."""

    def __init__(self, factors: list[int], table: list[list[int]]) -> None:
        self.factors = factors
        """The parity of each variable."""
        self.table = table
        """Entry (i, j) is the value at this side's unit vector i and the other side's j."""
        self.chosen = Span()
        self.columns: list[list[int]] = []
        """For each chosen vector of the other side, the values at this side's unit vectors."""

    @property
    def is_complete(self) -> bool:
        return len(self.chosen.basis) == len(self.factors)

    def values_at(self, vector: int) -> list[int]:
        """Pair a vector with each chosen one of the other side."""
        return [combination(vector, column) for column in self.columns]

    def next_vector(self, seen: set[int], is_dense: bool, rng: np.random.Generator) -> int:
        """Choose a new basis vector that brings the fewest values that have not been seen."""
        size = len(self.factors)
        candidates = [1 << variable for variable in rng.permutation(size).tolist()]
        if is_dense:
            candidates.insert(0, mask_of(np.flatnonzero(rng.integers(2, size=size)).tolist()))
        for column in self.columns[:2]:
            candidates += _solutions(column, seen)
        fresh: list[int] = [vector for vector in dict.fromkeys(candidates) if vector not in self.chosen]
        return min(fresh, key=lambda vector: len(set(self.values_at(vector)) - seen))

    def dual_factors(self) -> list[int]:
        """Return the parity that goes with each chosen vector, once they are a whole basis."""
        size = len(self.factors)
        inverse = [self.chosen.add(1 << variable) for variable in range(size)]
        return [combination(row, self.factors) for row in transposed(inverse, size)]


def stages_of(products: Sequence[Product], rng: np.random.Generator) -> list[list[Product]]:
    """Write a trilinear sum anew, as the products that each further basis vector brings."""
    turn = int(rng.integers(3))
    sides = _sides([(own[turn], own[turn - 2], own[turn - 1]) for own in products])
    is_dense = bool(rng.integers(2))
    seen = {0}
    stages: list[list[tuple[int, int, int]]] = []
    while growing := [side for side in sides if not side.is_complete]:
        side = min(growing, key=lambda side: len(side.chosen.basis))
        other = sides[side is sides[0]]
        vector = side.next_vector(seen, is_dense, rng)
        number = len(side.chosen.basis)
        side.chosen.add(vector)
        other.columns.append([combination(vector, row) for row in other.table])
        values = side.values_at(vector)
        seen.update(values)
        stages.append([(number, j, c) if side is sides[0] else (j, number, c) for j, c in enumerate(values) if c])
    firsts, seconds = (side.dual_factors() for side in sides)
    turned = [[(firsts[i], seconds[j], third) for i, j, third in stage] for stage in stages if stage]
    return [[(own[-turn], own[1 - turn], own[2 - turn]) for own in stage] for stage in turned]


def _sides(products: Sequence[Product]) -> tuple[_Side, _Side]:
    """Tabulate the bilinear map. The most frequent factors are the variables."""
    firsts, seconds = (Span(dict(Counter(own[side] for own in products).most_common())) for side in range(2))
    table = [[0] * len(seconds.basis) for _ in firsts.basis]
    for a, b, c in products:
        for i, j in product(bits_of(firsts.add(a)), bits_of(seconds.add(b))):
            table[i][j] ^= c
    return _Side(firsts.basis, table), _Side(seconds.basis, [list(column) for column in zip(*table, strict=True)])


def _solutions(column: list[int], values: set[int]) -> Iterator[int]:
    """Yield a vector that a linear map takes to each of some values, where there is one."""
    span = Span(column)
    units = [1 << column.index(image) for image in span.basis]
    return (combination(span.add(value), units) for value in sorted(values) if value in span)
