"""A circuit together with what it takes to write it as OpenQASM again."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tcount.circuits.circuit import Circuit, Register


class Verbatim(str):
    """A whole statement that is carried along unchanged, as the `source` of an operation."""


@dataclass(frozen=True)
class Heading:
    version: int = 3
    include: str | None = "stdgates.inc"
    """None for Braket, which has names of its own for the gates."""
    definitions: Sequence[str] = ()
    """The inputs, constants and gates that carried statements use, as far as they can stand before the registers."""
    reads_gphase: bool = True


class Program(NamedTuple):
    heading: Heading
    circuit: Circuit
    warnings: tuple[str, ...] = ()


def register_of(number: int, registers: Sequence[Register]) -> Register:
    return registers[bisect_right(registers, number, key=lambda register: register.first) - 1]


def name_of(number: int, registers: Sequence[Register]) -> str:
    """Return the operand for a qubit or a bit. Without registers, the qubits are physical."""
    if not registers:
        return f"${number}"
    name, size, first = register_of(number, registers)
    return name if size is None else f"{name}[{number - first}]"
