"""Choosing the inputs, and judging what the runs show."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.simulation.pairs import Input, Pair, Run
from tcount.simulation.states import TooManyTerms
from tcount.simulation.steps import CannotTell

# Up to the first width every input is dense. Up to the second, a dense one is tried if sparse ones grow.
_ALWAYS_DENSE = 12
_WIDEST_DENSE = 22
# A basis is first tried with this little room, and then with the most.
_ROOMS = (2**13, 2**20)
# A sparse input has at first this many basis states, and at last up to so many.
_FEWEST_TERMS = 2
_MOST_TERMS = 128
_ENOUGH_RUNS = 4
_ENOUGH_STATES = 256
_FEWEST_STATES = 8
_ENOUGH_HISTORIES = 16
_MOST_RUNS = 96
# Once the fewest states have been tried, no run starts after this many terms have been gone through.
_ENOUGH_WORK = 5e7
# What doubles cannot tell from 0.
_LEAST_TOLERANCE = 1e-10
# Circuits within the error are called different with at most this probability, and only if outcomes are drawn.
_FALSE_ALARM = 1e-9
_DENSITIES = (0.5, 0.5, 0.5, 0.9, 0.1, 0.75)


class Finding(NamedTuple):
    verdict: Literal["agree", "differ", "unknown"]
    distance: float | None
    method: str
    witness: dict[str, complex] | None = None


class _OutOfTime(CannotTell):
    pass


def compared(
    first: Circuit, second: Circuit, epsilon: float, seed: int, deadline: float, is_stopped: Callable[[], bool]
) -> Finding:
    """Run two circuits on the same random inputs. The deadline is on the clock of `time.monotonic`."""

    def check_time() -> None:
        if time.monotonic() > deadline or is_stopped():
            raise _OutOfTime("time ran out")

    try:
        trials = _Trials(Pair(first, second, check_time), max(epsilon, _LEAST_TOLERANCE), np.random.default_rng(seed))
    except CannotTell as cause:
        return Finding("unknown", None, f"Nothing was simulated, as {cause}.")
    return trials.finding()


@dataclass
class _Trials:
    pair: Pair
    tolerance: float
    rng: Any
    runs: list[tuple[Input, Run]] = field(default_factory=list)
    most_terms: int = _ROOMS[-1]

    def finding(self) -> Finding:
        try:
            self._run_all()
            cause = None
        except CannotTell as error:
            cause = str(error) or "the states grew too large"
        if not self.runs:
            return Finding("unknown", None, f"No input could be followed to the end, as {cause}.")
        distance = max(run.distance * math.sqrt(run.weight) for _, run in self.runs)
        tried = self._description()
        if self._differ():
            if self.pair.has_stand_ins or not all(run.is_least for _, run in self.runs):
                doubt = (
                    "they may differ only in what resets discard, or in gates that operations kept as text commute with"
                )
            elif not self.pair.matching.are_bits_certain:
                doubt = "nothing says which of their measurements belong together"
            else:
                return Finding("differ", distance, tried, self._witness())
        elif self._state_count() < min(_FEWEST_STATES, 2 ** (self.pair.width - len(self.pair.from_zero))):
            doubt = f"{cause} after too few inputs"
        elif math.fsum(share**2 for share in self._shares()) > len(self.runs):
            doubt = "the histories that were drawn are beyond the error, but not by enough to rule out chance"
        else:
            return Finding("agree", distance, f"{tried} This is no proof.")
        return Finding("unknown", distance, f"{tried} That does not decide, as {doubt}.")

    def _run_all(self) -> None:
        free = self.pair.width - len(self.pair.from_zero)
        if free <= _ALWAYS_DENSE:
            with suppress(TooManyTerms):
                return self._go_on(lambda _: self._dense_input())
        for room in _ROOMS:
            self.most_terms = room
            for in_x in dict.fromkeys([frozenset[int](), self.pair.first_used_in_x]):
                with suppress(TooManyTerms):
                    return self._go_on(partial(self._sparse_input, in_x=in_x))
            if _ALWAYS_DENSE < free <= _WIDEST_DENSE and room == _ROOMS[0]:
                self.most_terms = max(2**free, _ROOMS[-1])
                with suppress(TooManyTerms):
                    return self._go_on(lambda _: self._dense_input())
        raise TooManyTerms

    def _go_on(self, make_input: Callable[[int], Input]) -> None:
        """Run inputs of one kind until they decide. Sparse ones grow, as long as there is room."""
        terms = _FEWEST_TERMS
        most = _MOST_TERMS
        while not self._is_done():
            given = make_input(terms)
            seeks_rare = len(self.runs) >= _ENOUGH_HISTORIES // 2
            try:
                self.runs.append((given, self._run(given, seeks_rare=seeks_rare)))
            except TooManyTerms:
                if terms == _FEWEST_TERMS or len(given.basis_states) > terms:
                    raise
                most = terms // 4
            terms = max(min(4 * terms, most), _FEWEST_TERMS)

    def _run(self, given: Input, *, seeks_rare: bool = False) -> Run:
        return self.pair.run(given, self.most_terms, self.tolerance, self.rng, seeks_rare=seeks_rare)

    def _is_done(self) -> bool:
        if not self.runs:
            return False
        if self._differ() or len(self.runs) >= _MOST_RUNS:
            return True
        is_doubtful = max(self._shares()) > 1
        if self._state_count() >= _FEWEST_STATES and sum(run.work for _, run in self.runs) > _ENOUGH_WORK:
            return not is_doubtful
        if self.pair.draw_count and (
            len(self.runs) < _ENOUGH_HISTORIES or self.pair.coverage.possible - self.pair.coverage.seen
        ):
            return False
        is_dense = len(self.runs[-1][0].basis_states) == 2 ** (self.pair.width - len(self.pair.from_zero))
        return (
            not is_doubtful and len(self.runs) >= _ENOUGH_RUNS and (is_dense or self._state_count() >= _ENOUGH_STATES)
        )

    def _state_count(self) -> int:
        return sum(len(given.basis_states) for given, _ in self.runs)

    def _shares(self) -> list[float]:
        return [self._share_of(run) for _, run in self.runs]

    def _share_of(self, run: Run) -> float:
        """Return a run's distance in units of the error. For circuits within it, the square has a mean of at most 1."""
        return run.distance * math.sqrt(run.weight) / (self.tolerance + run.noise)

    def _differ(self) -> bool:
        """By Markov's inequality, k of n shares are all above s with a probability of at most C(n, k)/s^2k."""
        shares = sorted((share for share in self._shares() if share > 1), reverse=True)
        if not self.pair.draw_count:
            return bool(shares)
        return any(
            math.log(math.comb(len(self.runs), count)) - 2 * count * math.log(share)
            < math.log(_FALSE_ALARM / _MOST_RUNS**2)
            for count, share in enumerate(shares, 1)
        )

    def _amplitudes(self, count: int) -> Any:
        amplitudes = self.rng.normal(size=2 * count).view(complex)
        return amplitudes / np.linalg.norm(amplitudes)

    def _dense_input(self) -> Input:
        if not self.pair.from_zero:
            return Input(range(2**self.pair.width), self._amplitudes(2**self.pair.width), frozenset())
        states = [0]
        for qubit in sorted(set(range(self.pair.width)) - self.pair.from_zero):
            states += [state | 1 << qubit for state in states]
        return Input(states, self._amplitudes(len(states)), frozenset())

    def _sparse_input(self, terms: int, in_x: frozenset[int]) -> Input:
        """Some basis states have nearly all ones, or nearly none, as gates with many controls wait for those."""
        densities = self.rng.choice(_DENSITIES, (terms, 1))
        if terms > _FEWEST_STATES:
            densities[:2, 0] = 0, 1
        bits = self.rng.random((terms, self.pair.width)) < densities
        bits[:, [qubit for qubit in self.pair.from_zero if qubit < self.pair.width]] = False
        states = sorted({int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little") for row in bits})
        return Input(states, self._amplitudes(len(states)), in_x)

    def _witness(self) -> dict[str, complex]:
        """Return the input of the worst run, with as few terms as still show the difference."""
        given, run = max(self.runs, key=lambda entry: self._share_of(entry[1]))
        least = min(self._share_of(run), 100.0) if self.pair.draw_count else 1.0
        with suppress(CannotTell):
            while (count := len(given.basis_states)) > 1:
                half = count // 2
                parts = [
                    range(half),
                    range(half, count),
                    *[(0, half)] * (count > 2),
                    *[range(0, count, 2)] * (count > 2),
                ]
                smaller = (given.part(places) for places in parts)
                shown = (own for own in smaller if self._share_of(self._run(own)) > least)
                if (found := next(shown, None)) is None:
                    break
                given = found
        letters = ["+-" if qubit in given.in_x else "01" for qubit in range(self.pair.width)]
        keys = ("".join(own[state >> qubit & 1] for qubit, own in enumerate(letters)) for state in given.basis_states)
        amplitudes = given.amplitudes * np.exp(-1j * np.angle(given.amplitudes[0]))
        return dict(zip(keys, amplitudes.tolist(), strict=True))

    def _description(self) -> str:
        pair = self.pair
        count = len(self.runs)
        largest = max(len(given.basis_states) for given, _ in self.runs)
        inputs = f"{count} random superposition{'s' * (count > 1)} of up to {largest:,} basis states"
        sentence = f"Both circuits were simulated on {inputs} of {pair.width} qubit{'s' * (pair.width > 1)}"
        if pair.matching.is_by_order:
            sentence += ", matched by their order"
        if pair.from_zero:
            sentence += ", with prepared qubits starting in |0⟩"
        if pair.has_stand_ins:
            sentence += ", with the same random gates for operations that are kept as text"
        if pair.has_own_measurements:
            sentence += ", on every branch of the first one's measurements"
        if pair.draw_count:
            seen, possible = len(pair.coverage.seen), len(pair.coverage.possible)
            sentence += f", meeting {seen:,} of the {possible:,} outcomes of the added measurements"
        return f"{sentence}, and compared up to a global phase within {self.tolerance:.2g}."
