"""Seeded random values of the engine's own types."""

import numpy as np

import oracle
from tcount.engine.gates import INDEX, word_of
from tcount.engine.permutations import IDENTITY, from_sources
from tcount.engine.words import Word


def random_word(rng, length):
    return Word(rng.integers(0, 15, length).astype(np.uint8), IDENTITY | 8 * (length % 2))


def random_permutation(rng):
    return from_sources(list(zip(rng.permutation(6).tolist(), rng.choice([1, -1], 6).tolist(), strict=True)))


def word_of_gates(gates):
    return word_of(np.array([INDEX[gate] for gate in gates], np.uint8))


def case_with(bound, t_count):
    case = next(case for case in oracle.cases("random") if (case["bound"], case["t_count"]) == (bound, t_count))
    return oracle.gates_of_case(case)
