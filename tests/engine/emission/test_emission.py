from collections import deque
from itertools import combinations

import numpy as np
import pytest

import oracle
from samples import random_permutation, random_word, word_of_gates
from tcount.engine.algebra.gates import GATES, counts_of, word_of
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.permutations import IDENTITY, is_proper
from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.emission.placement import circuit_of

PAIRS = [set(pair) for pair in combinations(range(6), 2)]


def fewest_trades(word):
    """Over every frame and every order of commuting steps, with nothing pruned."""
    rows = [PAIRS[step] for step in word.steps]
    goal = frozenset(word.clifford >> 4 * i & 7 for i in range(3)), frozenset(range(len(rows)))
    queue, seen = deque([(0, frozenset({0, 1, 2}), frozenset())]), set()
    while True:
        cost, frame, done = queue.popleft()
        if (frame, done) == goal:
            return cost
        if (frame, done) not in seen:
            seen.add((frame, done))
            for n, pair in enumerate(rows):
                if len(pair & frame) != 1 and all(m in done for m in range(n) if rows[m] & pair):
                    queue.appendleft((cost, frame, done | {n}))
            queue.extend((cost + 1, frame ^ pair, done) for pair in PAIRS if len(pair & frame) == 1)


def test_a_circuit_has_its_words_matrix_and_the_fewest_cx(rng):
    for _ in range(150):
        clifford = next(p for p in iter(lambda: random_permutation(rng), None) if is_proper(p))
        word = random_word(rng, int(rng.integers(0, 13))).permuted(clifford)
        circuit, matrix = circuit_of(word), word.matrix()
        assert word_of(circuit).matrix() in (matrix, Matrix(-matrix.numerators, matrix.exponent))
        assert counts_of(circuit)[:2] == (len(word), fewest_trades(word))


def test_gates_survive_the_round_trip_through_a_word(rng):
    for t_count in (0, 1, 7, 300):
        gates = oracle.random_gates(rng, t_count)
        again = [GATES[index] for index in circuit_of(word_of_gates(gates))]
        assert oracle.distance_up_to_phase(oracle.unitary_of(gates), oracle.unitary_of(again)) < 1e-11


def test_t_depth_counts_layers():
    gates = [("t", (0,)), ("t", (1,)), ("cx", (0, 1)), ("tdg", (1,))]
    assert counts_of(np.array([GATES.index(gate) for gate in gates], np.uint8)) == (3, 1, 2)


def test_a_reflection_has_no_circuit():
    with pytest.raises(ValueError, match="determinant"):
        circuit_of(Word(NO_STEPS, IDENTITY | 8))
