"""The paper's search, without the bound: what tests and benchmarks compare the pruned search with.

Layers grow around both roots in turn until they share a class. Once a layer would be too large to keep, the last ones
are reached by brute force: made in batches, compared, and forgotten.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from tcount.engine.algebra.matrix import Matrix
from tcount.engine.classes.canonical import SIGNATURE_BITS, canonical_form
from tcount.engine.classes.layers import neighbours, new_classes, steps_of
from tcount.engine.machine.jit import Ints

_BATCH = 2**14


class _Ball:
    def __init__(self, root: Matrix) -> None:
        self.root = root
        self.older, self.last = np.empty((0, 2), np.int64), np.array([[canonical_form(root).signature, 0]])
        self.radius = 0

    def grow(self) -> None:
        candidates = np.concatenate(list(self.beyond(1)))
        self.radius += 1
        self.older, self.last = self.last, new_classes(self.root, candidates, self.older, self.radius)

    def beyond(self, extra: int) -> Iterator[Ints]:
        """Batches of records that include every class this many steps past the last layer."""
        if not extra:
            yield self.last
            return
        for records in self.beyond(extra - 1):
            for start in range(0, len(records), _BATCH):
                words = records[start : start + _BATCH, 1].copy()
                yield neighbours(self.root, words, self.radius + extra, SIGNATURE_BITS, 1)[0]

    def form(self, word: int, extra: int = 0) -> Matrix:
        return canonical_form(self.root.after(steps_of(word, self.radius + extra))).matrix

    def meets(self, other: "_Ball", extra: int) -> bool:
        """Whether the last layer shares a class with the layer `extra` steps past the other's last."""
        signatures = self.last[:, 0].copy()
        for records in other.beyond(extra):
            places = np.searchsorted(signatures, records[:, 0]) % len(signatures)
            for signature, word in records[signatures[places] == records[:, 0]].tolist():
                form = other.form(word, extra)
                if any(self.form(mine) == form for mine in self.last[signatures == signature, 1].tolist()):
                    return True
        return False


def unpruned_distance(a: Matrix, b: Matrix, most_kept: int = 2_000_000) -> int:
    """The fewest steps from the class of a to the class of b. No layer of more than about `most_kept` is stored."""
    smaller, larger = _Ball(a), _Ball(b)
    while 10 * len(smaller.last) <= most_kept:
        if larger.meets(smaller, 0):
            return smaller.radius + larger.radius
        smaller.grow()
        smaller, larger = sorted((smaller, larger), key=lambda ball: len(ball.last))
    return smaller.radius + larger.radius + next(extra for extra in count() if larger.meets(smaller, extra))
