"""A circuit together with what it takes to write it as OpenQASM again."""

from dataclasses import dataclass, field
from typing import NamedTuple

from tcount.passes.circuit import Circuit


class Register(NamedTuple):
    name: str
    size: int | None
    """None for a single qubit or bit that takes no index."""
    first: int = 0

    def member(self, index: int) -> str:
        return self.name if self.size is None else f"{self.name}[{index}]"


class Verbatim(str):
    """A whole statement that is carried along unchanged, as a fence's payload."""


@dataclass
class Heading:
    version: int
    include: str | None
    """None for Braket, which has names of its own for the gates."""
    definitions: list[str] = field(default_factory=list)
    """The inputs, and the constants and gates that fences use."""
    quantum: list[Register] = field(default_factory=list)
    classical: list[Register] = field(default_factory=list)
    reads_gphase: bool = True
    physical: int = 0
    """How many qubits there are, if they are written $0, $1 and so on."""

    @property
    def width(self) -> int:
        return self.quantum[-1].first + (self.quantum[-1].size or 1) if self.quantum else self.physical


class Program(NamedTuple):
    heading: Heading
    circuit: Circuit
