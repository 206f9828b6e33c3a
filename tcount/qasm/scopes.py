"""What the names of a program stand for, at one place in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tcount.qasm.values import Value


@dataclass(frozen=True)
class Selection:
    """Qubits or bits, by their numbers in the circuit."""

    kind: Literal["quantum", "classical"]
    numbers: Sequence[int]
    is_single: bool
    """A single one takes no index, and is repeated beside a whole register."""


@dataclass(frozen=True)
class Variable:
    """Something that is not known until the circuit runs."""

    text: str
    """What it is called in the output."""
    dimensions: tuple[int, ...] = ()


Binding = Value | Selection | Variable


class Scope(NamedTuple):
    names: Mapping[str, Binding]
    has_integers: bool
    """In version 2 every number is real."""
    locals: Mapping[str, Binding] = {}
    """The names of a loop or a subroutine that is being written out. They do not exist in the output."""

    def get(self, name: str) -> Binding | None:
        return self.locals[name] if name in self.locals else self.names.get(name)

    def with_locals(self, more: Mapping[str, Binding]) -> "Scope":
        return self._replace(locals={**self.locals, **more})
