import pytest

from samples import random_permutation, random_word
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.classes.canonical import canonical_form
from tcount.engine.classes.layers import steps_of


@pytest.mark.parametrize("length", [0, 1, 2, 3, 5, 8, 12, 40, 130])
def test_the_canonical_form_ignores_signed_permutations(rng, length):
    for _ in range(60):
        matrix = random_word(rng, length).matrix()
        form = canonical_form(matrix)
        for _ in range(4):
            other = canonical_form(matrix.permuted(random_permutation(rng), random_permutation(rng)))
            assert (other.matrix, other.signature) == (form.matrix, form.signature)


def test_every_shallow_class_keeps_one_form_however_symmetric(rng, table):
    for layer in range(7):
        for signature, word in table.records(layer).tolist():
            matrix = Matrix.identity().after(steps_of(word, layer))
            moved = matrix.permuted(random_permutation(rng), random_permutation(rng))
            assert canonical_form(moved).signature == signature
