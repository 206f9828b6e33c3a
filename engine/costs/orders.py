"""The best circuit in an order of two costs, starting from one that is known."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np

from tcount.engine.algebra.gates import GATE_STEP, counts_of, word_of
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.steps import PACKED_EXPONENT
from tcount.engine.algebra.wide import wide_matrix
from tcount.engine.algebra.words import Word
from tcount.engine.costs.cosets import grown, new_table
from tcount.engine.costs.survey import Survey, fits
from tcount.engine.emission.layers import in_layers
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.engine.machine.jit import Bytes
from tcount.engine.search.shortest import shortest_word

# A long circuit is first improved in pieces of this many T gates, each with this many nodes.
_PIECE, _PIECE_NODES = 20, 20_000
_FIRST_NODES = 500


@dataclass
class Best:
    circuit: Bytes
    cost_of: Callable[[Bytes], tuple[int, ...]]
    is_proved: bool = False

    def offer(self, circuit: Bytes) -> None:
        self.circuit = min(self.circuit, circuit, key=self.cost_of)


def t_then_cx(circuit: Bytes) -> tuple[int, ...]:
    return counts_of(circuit)[:2]


def depth_then_t(circuit: Bytes) -> tuple[int, ...]:
    t_count, cx_count, t_depth = counts_of(circuit)
    return t_depth, t_count, cx_count


def best_circuit(circuit: Bytes, lower_bound: int | None, effort: Effort, *, by_depth: bool) -> Best:
    """`lower_bound` is a proved one on the T-count. With None, no proof is wanted and the work is linear."""
    best = Best(circuit, depth_then_t if by_depth else t_then_cx)
    with suppress(OutOfTime):
        if lower_bound is None or counts_of(circuit)[0] > 2 * _PIECE:
            for offset in (0, _PIECE // 2):
                _improve_pieces(best, offset, effort)
        if lower_bound is not None:
            _search(best, lower_bound, effort, sys.maxsize)
    return best


@cache
def warm_orders() -> None:
    """Run every kernel once, so that compiling comes out of nobody's time limit."""
    best_circuit(circuit_of(Word(np.array([0, 1], np.uint8))), 2, Effort(), by_depth=False)
    slots, entries = new_table(0)
    grown(slots, entries, 2**20)


def _improve_pieces(best: Best, offset: int, effort: Effort) -> None:
    pieces = np.split(best.circuit, np.flatnonzero(GATE_STEP[best.circuit] >= 0)[offset::_PIECE])
    try:
        for number, piece in enumerate(pieces):
            word = shortest_word(word_of(piece).matrix(), effort).word
            effort.check()
            own = Best(min(piece, circuit_of(word), key=best.cost_of), best.cost_of)
            _search(own, len(word), effort, _PIECE_NODES)
            pieces[number] = own.circuit
    finally:
        word = word_of(np.concatenate(pieces))
        best.offer(np.concatenate(pieces))
        best.offer(in_layers(word) if best.cost_of is depth_then_t else circuit_of(word))


def _search(best: Best, lower_bound: int, effort: Effort, most: int) -> None:
    word = word_of(best.circuit)
    if not len(word):
        best.offer(circuit_of(word))
        best.is_proved = True
    elif len(word) <= 4 * PACKED_EXPONENT and (matrix := wide_matrix(word, effort).narrowed()):
        if best.cost_of is depth_then_t and fits(matrix, counts_of(best.circuit)[2]):
            _least_depth(best, _Sides(matrix, effort, most), lower_bound)
        elif (
            best.cost_of is t_then_cx
            and len(word) == lower_bound
            and fits(matrix, (len(word) - matrix.bound) + matrix.exponent)
        ):
            _fewest_cx(best, _Sides(matrix, effort, most), len(word))


class _Sides:
    """A matrix and its transpose have the same costs, but one is often far cheaper to search. They take turns."""

    def __init__(self, matrix: Matrix, effort: Effort, most: int) -> None:
        halved = replace(effort, memory=effort.memory // 2)
        self.matrix, self._most = matrix, most
        self._surveys = Survey(matrix, halved), Survey(matrix.transposed(), halved)

    def turns(self) -> Iterator[tuple[Survey, int, Callable[[Word], Word]]]:
        """A survey, its nodes, and what turns its word into the matrix's."""
        for turn in count():
            if sum(survey.nodes for survey in self._surveys) > self._most:
                return
            yield (
                self._surveys[turn % 2],
                _FIRST_NODES << min(turn // 2, 8),
                Word.inverse if turn % 2 else lambda word: word,
            )


def _fewest_cx(best: Best, sides: _Sides, steps: int) -> None:
    for survey, nodes, oriented in sides.turns():
        if found := survey.fewest_trades(steps, nodes):
            best.offer(circuit_of(oriented(found[0])))
            best.is_proved = t_then_cx(best.circuit) == (steps, found[1])
            return


def _least_depth(best: Best, sides: _Sides, lower_bound: int) -> None:
    def is_met(layers: int, steps: int) -> bool | None:
        """None if the nodes ran out."""
        for survey, nodes, oriented in sides.turns():
            word, is_sure = survey.first_word(layers, steps, nodes)
            if word is not None:
                best.offer(in_layers(oriented(word)))
            if is_sure:
                return word is not None
        return None

    # Short words are found soonest, so they are tried before words of any length.
    outcome: bool | None = True
    while outcome:
        layers = counts_of(best.circuit)[2] - 1
        outcome = is_met(layers, lower_bound) or is_met(layers, lower_bound + 2) or is_met(layers, 2 * layers)
    is_least = outcome is False
    while (steps := counts_of(best.circuit)[0] - 2) >= lower_bound and (outcome := is_met(layers + 1, steps)):
        pass
    best.is_proved = is_least and (steps < lower_bound or outcome is False)
