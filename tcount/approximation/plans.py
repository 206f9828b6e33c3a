"""Plans: a factoring, the choice of which tilts to take, and the words that come of it.

With L = log₂(1/ε), a pair of turns costs 3·L and a tilt costs L. A generic unitary takes five pairs and three tilts.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

from tcount.approximation import gridsynth, multiplexors
from tcount.approximation.factoring import Factors
from tcount.approximation.factors import Fixed, Tilt, Turn, permutation_of, product_of
from tcount.approximation.gridsynth import Branch
from tcount.approximation.multiplexors import Rows
from tcount.approximation.scheduling import Stage, stages_of
from tcount.engine.algebra.metric import rotation_distance
from tcount.engine.algebra.words import NO_STEPS, Word
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Floats

# Rounding angles and entries may use this much of the error, or all of it if nothing else needs any.
_FOR_ROUNDING = 0.6
# Errors in different planes add roughly as squares, so each part first tries more than an even share.
_OPTIMISM = 1.5


class Plan(NamedTuple):
    factors: Factors
    small: float
    goal: Floats
    """What the factors should multiply to: the target without the final permutation."""
    clifford: int
    pairs: int
    tilts: int
    t_count: float
    """An estimate."""


def plans_for(target: Floats, factors: Factors, small: float, error: float) -> Iterator[Plan]:
    """One for each choice of tilts whose rounding leaves enough of the error."""
    last = (target @ product_of(factor.matrix for factor in factors).T).round()
    if not (abs(last).sum(axis=0) == 1).all() or not (abs(last).sum(axis=1) == 1).all():
        return
    for choice in product(*(_ways_to_take(factor, small) for factor in factors)):
        chosen: Factors = [factor for part in choice for factor in part]
        stages = stages_of(_untilted(chosen, _pretend), small)
        pairs, tilts = sum(not isinstance(s, Fixed) for s in stages), sum(isinstance(f, Tilt) for f in chosen)
        rounding = rotation_distance(product_of(map(_ideal, stages)), last.T @ target)
        if rounding <= error * (_FOR_ROUNDING if pairs or tilts else 1):
            bits = math.log2(math.sqrt(max(pairs + tilts, 1)) / error)
            cost = (3 * pairs + tilts) * bits + sum(len(stage.word) for stage in stages if isinstance(stage, Fixed))
            yield Plan(chosen, small, last.T @ target, permutation_of(last), pairs, tilts, cost)


def carry_out(plan: Plan, error: float, effort: Effort) -> Word | None:
    """Start loose, and tighten the worst branch until the measured error fits. None if it never does."""
    tilt_error = error * (1 - _FOR_ROUNDING) * 1.6 / max(plan.tilts, 2)
    stages = stages_of(_untilted(plan.factors, lambda tilt: _tilted(tilt, tilt_error, effort)), plan.small)
    if rotation_distance(product_of(map(_ideal, stages)), plan.goal) > error * (0.9 if plan.pairs else 1):
        return None
    pairs = [_branch_angles(*stage) for stage in stages if not isinstance(stage, Fixed)]
    first = min(_OPTIMISM / math.sqrt(max(len(pairs), 1)), 1) * error
    branches = {angle: gridsynth.z_rotation(angle, first, effort) for angle in dict.fromkeys(sum(pairs, ()))}

    def parts(stage: tuple[Turn, Turn]) -> tuple[Branch, Branch, Rows]:
        alpha, beta = _branch_angles(*stage)
        return branches[alpha], branches[beta], (stage[1].j, stage[0].i, stage[0].j, stage[1].i)

    def image(stage: Stage) -> Floats:
        if isinstance(stage, Fixed):
            return stage.matrix
        u, v, rows = parts(stage)
        return multiplexors.image_of(u.matrix, v.matrix, rows)

    while rotation_distance(product_of(map(image, stages)), plan.goal) > error:
        # A branch with fewer T gates than its partner can be tightened for nothing.
        worst = max(
            (
                (branches[a].error * (1 + (branches[a].t_count < branches[b].t_count)), a)
                for p in pairs
                for a, b in (p, p[::-1])
            )
        )[1]
        if branches[worst].error < error / 100:
            return None
        branches[worst] = gridsynth.z_rotation(
            worst, min(0.95 * branches[worst].error, branches[worst].error - 3e-14), effort
        )
    words = [s.word if isinstance(s, Fixed) else multiplexors.word_of(*parts(s), effort) for s in stages]
    return Word.join([*words, Word(NO_STEPS, plan.clifford)])


def _ways_to_take(factor: Turn | Tilt, small: float) -> list[Factors]:
    """A tilt can also be taken as its two turns, which leaves nothing over."""
    if isinstance(factor, Turn):
        return [[factor]]
    return [[*factor]] if max(turn.offset() for turn in factor) <= small else [[*factor], [factor]]


def _branch_angles(first: Turn, second: Turn) -> tuple[float, float]:
    return first.angle + second.angle, first.angle - second.angle


def _ideal(stage: Stage) -> Floats:
    return stage.matrix if isinstance(stage, Fixed) else stage[0].matrix @ stage[1].matrix


def _untilted(factors: Factors, replace: Callable[[Tilt], list[Turn | Fixed]]) -> list[Turn | Fixed]:
    return [part for factor in factors for part in (replace(factor) if isinstance(factor, Tilt) else [factor])]


def _tilt_rows(tilt: Tilt) -> Rows:
    return tilt.second.i, tilt.second.j, tilt.first.j, tilt.first.i


def _leftovers(tilt: Tilt, alpha: float, beta: float) -> list[Turn]:
    """Rz(α) ⊕ Rz(β) on the tilt's rows."""
    two, three, four, five = _tilt_rows(tilt)
    return [Turn(three, four, (alpha + beta) / 2), Turn(five, two, (alpha - beta) / 2)]


def _moved_rows(tilt: Tilt) -> frozenset[int]:
    """Equal branches leave row 2 alone."""
    return frozenset(_tilt_rows(tilt)[not tilt.second.angle :])


def _pretend(tilt: Tilt) -> list[Turn | Fixed]:
    """The shape that `_tilted` will have, with arbitrary leftovers and no error."""
    before, after = (_leftovers(tilt, a, b if tilt.second.angle else a) for a, b in ((1.07, 0.31), (0.53, 1.93)))
    matrix = product_of(t.matrix for t in after).T @ tilt.matrix @ product_of(t.matrix for t in before).T
    return [*before, Fixed(Word(NO_STEPS), matrix, _moved_rows(tilt)), *after]


def _tilted(tilt: Tilt, error: float, effort: Effort) -> list[Turn | Fixed]:
    # The multiplexor's planes run from j to i, against those of the tilt.
    alpha, beta = (-angle for angle in _branch_angles(*tilt))
    p, u, q = gridsynth.x_rotation_between_z_rotations(alpha, error, effort)
    r, v, s = gridsynth.x_rotation_between_z_rotations(beta, error, effort) if beta != alpha else (p, u, q)
    rows = _tilt_rows(tilt)
    fixed = Fixed(
        multiplexors.word_of(u, v, rows, effort), multiplexors.image_of(u.matrix, v.matrix, rows), _moved_rows(tilt)
    )
    return [*_leftovers(tilt, q, s), fixed, *_leftovers(tilt, p, r)]
