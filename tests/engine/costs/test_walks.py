import pytest

import plain
from samples import random_word, word_of_gates
from tcount.engine.algebra.gates import counts_of
from tcount.engine.costs import walks
from tcount.engine.costs.cx_count import CxWalk
from tcount.engine.costs.memo import Memo
from tcount.engine.costs.t_depth import DepthWalk
from tcount.engine.costs.walks import Status
from tcount.engine.emission.layers import in_layers
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort

# Room for one entry, for a few, and for all. The walks pause after every node, every few, and seldom.
CRAMPED = pytest.mark.parametrize(("memory", "nodes"), [(0, 1), (4000, 7), (2**30, 1000)])


def matrices(rng, length, count):
    return [matrix for _ in range(count) if (matrix := random_word(rng, length).matrix()).exponent]


@CRAMPED
def test_one_memo_serves_any_limits_in_any_order_however_the_walks_are_paused(rng, monkeypatch, memory, nodes):
    monkeypatch.setattr(walks, "_SLICE", nodes)
    for matrix in matrices(rng, 6, 25):
        start, memo = plain.Ball(plain.states_of(matrix)), Memo(memory)
        balls = [start] * 4 + [start.after(plain.LAYERS), start.after(plain.LAYERS).after(plain.LAYERS)]
        exactly = [plain.around_identity(plain.LAYERS, min(n, 3)).cheapest_meeting(balls[n]) for n in range(6)]
        for layers, steps in rng.integers((6, 11), size=(40, 2)).tolist():
            walk = DepthWalk(matrix, memo, layers, steps)
            walk.finish(Effort())
            has_word = any(fewest is not None and fewest <= steps for fewest in exactly[: layers + 1])
            assert walk.status is (Status.FOUND if has_word else Status.EXHAUSTED)
            if has_word:
                t_count, _, t_depth = counts_of(in_layers(walk.word()))
                assert (walk.word().matrix(), t_count <= steps, t_depth <= layers) == (matrix, True, True)


@CRAMPED
def test_the_fewest_cx_do_not_depend_on_memory_or_pauses(rng, monkeypatch, memory, nodes):
    monkeypatch.setattr(walks, "_SLICE", nodes)
    for matrix in matrices(rng, 6, 60):
        t_count, cx_count = plain.t_and_cx_count(matrix)
        walk = CxWalk(matrix, Memo(memory), t_count)
        walk.finish(Effort())
        word, trades = walk.best_word(Effort())
        assert (word.matrix(), trades, counts_of(circuit_of(word))[1]) == (matrix, cx_count, cx_count)


def test_a_refutation_with_few_steps_hides_no_word_with_more(rng):
    longer = 0
    for matrix in matrices(rng, 8, 400):
        if (least := plain.depth_and_t_count(matrix, 5)) is not None:
            layers, steps = least
            memo = Memo(2**24)
            for allowed, status in ((steps - 2, Status.EXHAUSTED), (steps, Status.FOUND)):
                walk = DepthWalk(matrix, memo, layers, allowed)
                walk.finish(Effort())
                assert walk.status is status
            longer += steps > matrix.bound
    assert longer > 0


def test_the_deepest_walks_that_fit_are_exact():
    """On one qubit, the T-count, the T-depth and k1 are all equal."""
    matrix = word_of_gates([("t", (0,)), ("h", (0,))] * 58).matrix()
    assert DepthWalk.fits(matrix, 61)
    assert not DepthWalk.fits(matrix, 62)
    for layers, status in ((57, Status.EXHAUSTED), (58, Status.FOUND), (61, Status.FOUND)):
        walk = DepthWalk(matrix, Memo(2**24), layers, 2 * layers)
        walk.finish(Effort())
        assert walk.status is status
    assert walk.word().matrix() == matrix
