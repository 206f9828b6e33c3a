"""Searches without any pruning, which share no code with the product. Each grows balls from both ends until they meet.

A state stands for a matrix M by the vector M·w, for one fixed random w, as exact integers (a, b) for (a + b√2)/√2⁴⁰.
An array of states has shape (n, 6, 2). A chance equality of two keys would show as a failed test.
"""

from functools import cache
from itertools import combinations, permutations, product

import numpy as np

EXPONENT = 40
_RANDOM = np.random.default_rng(1)
W, SALT = _RANDOM.integers(2**36, 2**37, 6), _RANDOM.integers(2**60, 2**62, 3) | 1

# A move is a list of pairs of rows, each of which takes a step.
PAIRS = list(combinations(range(6), 2))
STEPS = tuple((pair,) for pair in PAIRS)
LAYERS = STEPS + tuple(two for two in combinations(PAIRS, 2) if len({*two[0], *two[1]}) == 4)
CS_GATES = tuple(three for three in combinations(PAIRS, 3) if len({*three[0], *three[1], *three[2]}) == 6)
LOCAL_STEPS = tuple(((i, j),) for i, j in PAIRS if i // 3 == j // 3)
# Each order of the rows puts another three on qubit 0.
FRAMES = [[*rows, *(row for row in range(6) if row not in rows)] for rows in combinations(range(6), 3)]

IDENTITY = np.stack([W << EXPONENT // 2, 0 * W], axis=-1)[None]


def states_of(matrix, vectors=W[None]):
    a, b = (vectors @ part.T for part in matrix.numerators[:, :, :6])
    for _ in range(EXPONENT - matrix.exponent):
        a, b = 2 * b, a
    return np.stack([a, b], axis=-1)


def moved(states, move):
    result = states.copy()
    for i, j in move:
        for row, total in ((i, states[:, i] + states[:, j]), (j, states[:, i] - states[:, j])):
            result[:, row, 0], result[:, row, 1] = total[:, 1], total[:, 0] // 2
    return result


def keys_of(states, framed):
    """The same under signed permutations of the rows, or, if framed, those that keep each qubit's rows."""
    sizes = np.abs(states @ SALT[:2])
    sizes = (sizes ^ sizes >> 31) * SALT[2]
    sizes ^= sizes >> 29
    return sizes[:, :3].sum(axis=1) + sizes[:, 3:].sum(axis=1) * (SALT[0] if framed else 1)


class Ball:
    """Distinct states, each with the least cost of reaching it."""

    def __init__(self, states, costs=None, framed=False):
        costs = np.zeros(len(states), int) if costs is None else costs
        order = np.argsort(costs, kind="stable")
        self.keys, first = np.unique(keys_of(states, framed)[order], return_index=True)
        self.states, self.costs, self.framed = states[order[first]], costs[order[first]], framed

    def after(self, moves, cost_of=len):
        states = np.concatenate([moved(self.states, move) for move in moves])
        return Ball(states, np.concatenate([self.costs + cost_of(move) for move in moves]), self.framed)

    def in_every_frame(self):
        states = np.concatenate([self.states[:, frame] for frame in FRAMES])
        trades = [sum(row >= 3 for row in frame[:3]) for frame in FRAMES]
        return Ball(states, np.concatenate([self.costs + count for count in trades]), framed=True)

    def cheapest_meeting(self, other):
        places = np.searchsorted(self.keys, other.keys) % len(self.keys)
        costs = (self.costs[places] + other.costs)[self.keys[places] == other.keys]
        return int(costs.min()) if len(costs) else None


@cache
def around_identity(moves, radius):
    return around_identity(moves, radius - 1).after(moves) if radius else Ball(IDENTITY)


def fewest_moves(matrix, moves, near, most):
    """The fewest moves, and the fewest steps in that many, or None past `most`. The identity's ball grows to `near`."""
    ball = Ball(states_of(matrix))
    for count in range(most + 1):
        ball = ball.after(moves) if count > near else ball
        if (steps := around_identity(moves, min(count, near)).cheapest_meeting(ball)) is not None:
            return count, steps
    return None


def t_count(matrix):
    """Up to 11."""
    return fewest_moves(matrix, STEPS, 6, 11)[0]


def depth_and_t_count(matrix, most):
    return fewest_moves(matrix, LAYERS, 3, most)


def cs_count(matrix):
    """Up to 8."""
    return fewest_moves(matrix, CS_GATES, 4, 8)[0]


@cache
def framed_around_identity(radius):
    if not radius:
        return Ball(IDENTITY, framed=True).in_every_frame()
    return framed_around_identity(radius - 1).after(LOCAL_STEPS, lambda _: 0).in_every_frame()


def t_and_cx_count(matrix):
    ball, count = Ball(states_of(matrix), framed=True), 0
    while (trades := framed_around_identity(min(count, 4)).cheapest_meeting(ball)) is None:
        count += 1
        ball = ball.in_every_frame().after(LOCAL_STEPS, lambda _: 0) if count > 4 else ball
    return count, trades


@cache
def cliffords_times_w():
    matrices = np.array([np.eye(6, dtype=int)[list(order)] for order in permutations(range(6))])
    matrices = np.concatenate([matrices * signs for signs in product((1, -1), repeat=6)])
    return matrices[np.linalg.det(matrices) > 0] @ W


def distance(a, b):
    """The fewest steps from a·C to the coset of b, over all Cliffords C."""
    starts, ball, count = Ball(states_of(a, cliffords_times_w())), Ball(states_of(b)), 0
    while starts.cheapest_meeting(ball) is None:
        count += 1
        if count == 5:
            starts = starts.after(STEPS)
        else:
            ball = ball.after(STEPS)
    return count
