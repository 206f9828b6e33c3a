"""The steps that the simulator takes. In a matrix the first qubit is the most significant."""

from collections.abc import Mapping
from typing import Any, NamedTuple

Tests = Mapping[int, int]
"""The value that each of some qubits, or of some outcomes, must have."""


class Apply(NamedTuple):
    """A matrix, or a diagonal as a vector, that is applied where the controls have their values."""

    entries: Any
    qubits: tuple[int, ...]
    controls: Tests
    outcomes: Tests
    """It is skipped unless these drawn outcomes have these values."""
    name: str = ""
    """It is `h`, `x` or `z` for those gates, whose basis can be changed."""

    @property
    def wires(self) -> tuple[int, ...]:
        return (*self.controls, *self.qubits)


class Draw(NamedTuple):
    """A measurement whose outcome is drawn by its probability."""

    qubit: int
    outcome: int
    """The number under which it is kept."""
    outcomes: Tests

    @property
    def wires(self) -> tuple[int, ...]:
        return (self.qubit,)


Step = Apply | Draw


class CannotTell(Exception):
    """The circuits cannot be simulated. The message says why, as the end of a sentence."""
