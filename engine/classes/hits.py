"""Confirming a hit in the table. An equal signature proves nothing, so the record's word is replayed and compared."""

import numpy as np

from tcount.engine.algebra.matrix import Matrix, after_steps, permuted
from tcount.engine.algebra.words import Word
from tcount.engine.classes.canonical import Form, canonical_moves, moves_between
from tcount.engine.machine.jit import Bytes, Ints, inline, kernel


def confirmed_hit(records: Ints, signature: int, layer: int, root: Matrix, form: Form) -> tuple[Word, int] | None:
    """If one of the sorted records is in the class, a word and a permutation: original = word·root·permutation."""
    target = form.original
    steps, left, right = _confirm(
        records,
        signature,
        layer,
        root.numerators,
        root.exponent,
        target.numerators,
        target.exponent,
        form.left,
        form.right,
    )
    return None if left < 0 else (Word(steps, left), right)


@inline
def _are_equal(first: Ints, second: Ints) -> bool:
    """Compare two matrices' numerators. NumPy's own comparison takes far longer to compile."""
    difference = 0
    for half in range(2):
        for i in range(6):
            for j in range(6):
                difference |= first[half, i, j] ^ second[half, i, j]
    return difference == 0


@kernel
def _confirm(
    records: Ints,
    signature: int,
    layer: int,
    root: Ints,
    root_exponent: int,
    target: Ints,
    exponent: int,
    left: int,
    right: int,
) -> tuple[Bytes, int, int]:
    steps = np.empty(layer, np.uint8)
    for n in range(len(records)):
        if records[n, 0] == signature:
            for i in range(layer):
                steps[i] = records[n, 1] >> 4 * i & 15
            stored, stored_exponent = after_steps(root, root_exponent, steps)
            stored_left, stored_right, _ = canonical_moves(stored, stored_exponent)
            after, before = moves_between(stored_left, stored_right, left, right)
            if stored_exponent == exponent and _are_equal(permuted(stored, after, before), target):
                return steps, after, before
    return steps, -1, -1
