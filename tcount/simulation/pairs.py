"""Two circuits that are ready to be run side by side."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tcount.circuits.circuit import Circuit
from tcount.simulation.bases import first_used_in_x, hadamard, with_hadamards_put_off
from tcount.simulation.distances import distance_between
from tcount.simulation.fusion import fused
from tcount.simulation.matching import matching_of
from tcount.simulation.states import State
from tcount.simulation.steps import Apply, CannotTell, Draw, Step
from tcount.simulation.translation import Records, Translation

# An outcome is rare if it has less than the first probability, and impossible below the second.
_RARE = 0.25
_IMPOSSIBLE = 1e-12
_ROUNDING_PER_STEP = 1e-15


class Input(NamedTuple):
    basis_states: Sequence[int]
    """Qubit n is bit n."""
    amplitudes: Any
    in_x: frozenset[int]
    """The qubits for which 0 and 1 mean |+⟩ and |−⟩."""

    def part(self, places: Sequence[int]) -> "Input":
        """Return some of the terms, normalised."""
        amplitudes = self.amplitudes[list(places)]
        return Input([self.basis_states[place] for place in places], amplitudes / np.linalg.norm(amplitudes), self.in_x)


class Run(NamedTuple):
    distance: float
    """That of the normalised final states."""
    is_least: bool
    """Otherwise the distance is only a bound from above."""
    noise: float
    """How much of it may be rounding."""
    weight: float
    """The probability of a rare outcome that was forced, or 1."""
    work: int


@dataclass
class Coverage:
    """The outcomes of the drawn measurements, as a step's place and a value."""

    possible: set[tuple[int, int]] = field(default_factory=set)
    seen: set[tuple[int, int]] = field(default_factory=set)


class Pair:
    def __init__(self, first: Circuit, second: Circuit, check_time: Callable[[], None]) -> None:
        self.width = first.width
        self._check_time = check_time
        self.matching = matching_of(first, second)
        self._records = Records(max(first.width, max(self.matching.qubits) + 1))
        numberings = (range(first.width), range(first.bit_count)), (self.matching.qubits, self.matching.bits)
        self._translations = [
            Translation(*numbering, first.width, first.bit_count, self._records, check_time) for numbering in numberings
        ]
        for translation, circuit in zip(self._translations, (first, second), strict=True):
            translation.add_circuit(circuit)
        unknown = [own.unknown for own in self._translations]
        if unknown[0] != unknown[1]:
            raise CannotTell("the circuits do not have the same operations that are kept as text")
        self.has_stand_ins = bool(unknown[0])
        self._prepared: dict[frozenset[int], list[list[Step]]] = {}
        self.coverage = Coverage()

    @property
    def from_zero(self) -> frozenset[int]:
        """The qubits that must start in |0⟩."""
        return frozenset(qubit for own in self._translations for qubit in own.from_zero)

    @property
    def first_used_in_x(self) -> frozenset[int]:
        return first_used_in_x(self._translations[0].steps, self.width) - self.from_zero

    @property
    def draw_count(self) -> int:
        return sum(isinstance(step, Draw) for step in self._translations[1].steps)

    @property
    def has_own_measurements(self) -> bool:
        return bool(self._records.qubits)

    def run(self, given: Input, most_terms: int, tolerance: float, rng: Any, *, seeks_rare: bool = False) -> Run:
        """Run both circuits. If it `seeks_rare`, the first rare outcome that has not been seen yet is forced."""
        width = self._records.first + len(self._records.qubits)
        states = [State.of(given.basis_states, given.amplitudes, width, most_terms) for _ in self._translations]
        weight = 1.0
        for state, steps in zip(states, self._steps_for(given.in_x), strict=True):
            outcomes: dict[int, int] = {}
            for place, step in enumerate(steps):
                self._check_time()
                if any(outcomes.get(outcome, 0) != value for outcome, value in step.outcomes.items()):
                    continue
                if isinstance(step, Apply):
                    state.apply(step)
                    continue
                one = state.probability_of_one(step.qubit)
                chances = (1 - one, one)
                self.coverage.possible.update((place, value) for value in (0, 1) if chances[value] > _IMPOSSIBLE)
                value = int(rng.random() < one)
                rare = int(one < 0.5)
                is_wanted = _IMPOSSIBLE < chances[rare] < _RARE and (place, rare) not in self.coverage.seen
                if seeks_rare and is_wanted and weight == 1:
                    value, weight = rare, chances[rare]
                self.coverage.seen.add((place, value))
                state.collapse(step.qubit, value)
                outcomes[step.outcome] = value
        noise = sum(state.dropped for state in states)
        noise += sum(own.rounding + _ROUNDING_PER_STEP * len(own.steps) for own in self._translations)
        distance, is_least = distance_between(states[0], states[1], *self._records.split(), enough=tolerance + noise)
        return Run(distance, is_least, noise, weight, sum(state.work for state in states))

    def _steps_for(self, in_x: frozenset[int]) -> list[list[Step]]:
        """A Hadamard gate that both circuits lack at their ends changes no distance."""
        if in_x not in self._prepared:
            moved = [with_hadamards_put_off(own.steps, in_x) for own in self._translations]
            in_both = moved[0][1] & moved[1][1]
            whole = ([*steps, *map(hadamard, sorted(lacking - in_both))] for steps, lacking in moved)
            self._prepared[in_x] = [fused(steps, self._check_time) for steps in whole]
        return self._prepared[in_x]
