"""The circuit that adds up commuting rotations, rotates the few bits of their sum, and undoes the adders.

See Gidney, arXiv:1709.06648. A catalyst for θ is a qubit in the state P(−θ)|+⟩. Adding bits into it, and giving each
carry the phase 2θ, gives each of those bits the phase θ and leaves the catalyst as it was.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import reduce
from itertools import zip_longest
from operator import xor
from typing import NamedTuple

from tcount.ancillas.workspace import Workspace
from tcount.circuits.circuit import Builder
from tcount.circuits.gates import CX, S, T, X
from tcount.circuits.operations import Conditional
from tcount.circuits.runs import Run
from tcount.rotations.chains import Chain, Link, split
from tcount.rotations.columns import Column


class Parity(NamedTuple):
    """The bit that is the sum of some qubits, or its negation."""

    qubits: frozenset[int] = frozenset()
    is_negated: bool = False

    def __xor__(self, other: "Parity") -> "Parity":
        return Parity(self.qubits ^ other.qubits, self.is_negated != other.is_negated)


class Addition(NamedTuple):
    """The phase `chain.angles[level]` on each of `bits[level]`. No two bits have the same qubits."""

    chain: Chain
    bits: Mapping[int, Sequence[Parity]]
    columns: Sequence[Column]


class Adders:
    """It adds the gates of additions to a circuit, each up to a global phase."""

    def __init__(
        self,
        builder: Builder,
        workspace: Workspace,
        rotate: Callable[[int, float], None],
        catalysts: Mapping[Link, int],
    ) -> None:
        """`rotate` adds a rotation about Z, given the qubit and the angle. `catalysts` are prepared qubits."""
        self._builder = builder
        self._workspace = workspace
        self._rotate = rotate
        self._catalysts = catalysts

    def add(self, addition: Addition) -> None:
        carries: list[Parity] = []
        with ExitStack() as undoing:
            for column in addition.columns:
                link = Link(addition.chain, column.level)
                bits = [*carries, *addition.bits.get(column.level, ())]
                if not column.adders:
                    self._rotate_each(bits, link)
                    carries = []
                    continue
                if column.has_catalyst:
                    total = self._catalysts[link]
                    undoing.callback(self._add_into, total, *bits)
                else:
                    total = undoing.enter_context(self._running_sum(bits.pop(0), is_carry=bool(carries)))
                added = bits[: 2 * column.adders]
                pairs = zip_longest(added[::2], added[1::2], fillvalue=Parity())
                ancillas = [undoing.enter_context(self._adder(*pair, total)) for pair in pairs]
                if not column.has_catalyst:
                    self._rotate_each([Parity(frozenset([total])), *bits[len(added) :]], link)
                carries = [self._carried(ancilla, 2 * link.angle) for ancilla in ancillas]

    def _rotate_each(self, bits: Sequence[Parity], link: Link) -> None:
        for bit in bits:
            with self._on_one_qubit(bit) as qubit:
                if link.chain.is_t(link.level):
                    self._builder.add(T(qubit))
                else:
                    self._rotate(qubit, link.angle)

    def _carried(self, ancilla: int, angle: float) -> Parity:
        """Give a carry the Clifford part of its phase, and return the bit that must get the size of the rest."""
        quarters, rest = split(angle)
        if quarters:
            self._builder.add(S(ancilla))
        return Parity(frozenset([ancilla]), is_negated=rest < 0)

    @contextmanager
    def _running_sum(self, first: Parity, *, is_carry: bool) -> Iterator[int]:
        """Give a qubit that holds the first bit, and on which no other bit depends."""
        if is_carry:
            with self._on_one_qubit(first) as total:
                yield total
            return
        total = self._workspace.take()
        self._add_into(total, first)
        yield total
        self._add_into(total, first)
        # An approximate rotation may have flipped it.
        reset(self._builder, self._workspace, total)

    @contextmanager
    def _adder(self, a: Parity, b: Parity, total: int) -> Iterator[int]:
        """Add two bits into the qubit c, and give an ancilla with the carry, which is (a ⊕ b)·(a ⊕ c) ⊕ a."""
        self._add_into(total, a)
        with self._on_one_qubit(a ^ b) as difference:
            carry = self._workspace.compute_and(self._builder, difference, total)
        self._add_into(carry, a)
        self._add_into(total, b)
        yield carry
        self._add_into(total, b)
        self._add_into(carry, a)
        with self._on_one_qubit(a ^ b) as difference:
            self._workspace.undo_and(self._builder, difference, total, carry)
        self._add_into(total, a)

    @contextmanager
    def _on_one_qubit(self, bit: Parity) -> Iterator[int]:
        """Give one of the bit's qubits, which holds the whole bit meanwhile."""
        qubit = max(bit.qubits)
        others = Parity(bit.qubits - {qubit}, bit.is_negated)
        self._add_into(qubit, others)
        yield qubit
        self._add_into(qubit, others)

    def _add_into(self, target: int, *bits: Parity) -> None:
        total = reduce(xor, bits)
        run = self._builder.run
        for qubit in sorted(total.qubits):
            run.add(CX(qubit, target))
        if total.is_negated:
            run.add(X(target))


def reset(builder: Builder, workspace: Workspace, ancilla: int) -> None:
    """Bring an ancilla to |0⟩ whatever it holds, and give it back."""
    outcome = workspace.measure(builder, ancilla)
    builder.add(Conditional((ancilla,), outcome, [Run.of([X(ancilla)])]))
    workspace.give_back(ancilla)
