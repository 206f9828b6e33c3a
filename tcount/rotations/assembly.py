"""Putting the gates of each gadget in the place of its fence."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tcount.ancillas.workspace import Workspace
from tcount.circuits.circuit import Builder
from tcount.circuits.gates import H, X
from tcount.circuits.operations import Body, Diagonal, Multiplexor
from tcount.circuits.unitaries import rotation_matrices
from tcount.engine.machine.effort import Effort
from tcount.passes.row_circuit import RowCircuit
from tcount.rotations import fallback, words
from tcount.rotations.adders import Adders, Addition, reset
from tcount.rotations.cascades import Cascade, with_cascades
from tcount.rotations.chains import Link
from tcount.rotations.columns import T_PER_AND
from tcount.rotations.gadgets import Gadget, Placeholder, Rotation
from tcount.rotations.prices import FALLBACK_SLOPE, WORD_SLOPE
from tcount.rotations.shares import Need, Shares

ADDERS = "adders"
CATALYSTS = "catalysts"
WORDS = "multiplexor words"
FALLBACK = "fallback"


def needs_of(gadgets: Sequence[Gadget | Cascade], *, allows_fallback: bool) -> Iterator[Need]:
    """Yield every approximation that the gadgets take. A catalyst comes once, however often it is used."""
    rotation = partial(_rotation_need, allows_fallback=allows_fallback)
    yield from (rotation(link.angle) for link in _catalyst_uses(gadgets))
    for gadget in gadgets:
        if isinstance(gadget, Addition):
            for column in gadget.columns:
                if not gadget.chain.is_t(column.level):
                    yield from [rotation(gadget.chain.angles[column.level])] * column.left
        else:
            yield rotation(gadget.angle) if isinstance(gadget, Rotation) else _word_need(gadget)


def exact_t_count(addition: Addition) -> int:
    """Count an addition's T gates, but for its approximations."""
    t_gates = sum(column.left for column in addition.columns if addition.chain.is_t(column.level))
    return t_gates + T_PER_AND * sum(column.adders for column in addition.columns)


def assembled(skeleton: RowCircuit, error: float, budget: int, effort: Effort, *, allows_fallback: bool) -> RowCircuit:
    """Return the circuit with gates for its placeholders, which together may add this much to its error."""
    operations = [
        operation.gadget if isinstance(operation, Placeholder) else operation
        for operation in with_cascades(skeleton.circuit().operations)
    ]
    gadgets = [operation for operation in operations if isinstance(operation, Gadget | Cascade)]
    shares = Shares(needs_of(gadgets, allows_fallback=allows_fallback), error)
    assembly = _Assembly(Workspace(skeleton.frame, budget), shares, _catalyst_uses(gadgets), allows_fallback, effort)
    for operation in operations:
        if isinstance(operation, Gadget | Cascade):
            effort.check()
            assembly.add(operation)
        else:
            assembly.builder.add(operation)
    result = RowCircuit.of(assembly.workspace.circuit(assembly.builder.operations), skeleton.error + shares.spent)
    return replace(result, methods=skeleton.methods | assembly.methods)


def _catalysts_of(addition: Addition) -> list[Link]:
    return [Link(addition.chain, column.level) for column in addition.columns if column.has_catalyst]


def _catalyst_uses(gadgets: Sequence[Gadget | Cascade]) -> Counter[Link]:
    return Counter(link for gadget in gadgets if isinstance(gadget, Addition) for link in _catalysts_of(gadget))


def _rotation_need(angle: float, *, allows_fallback: bool) -> Need:
    return Need(abs(angle), FALLBACK_SLOPE if allows_fallback else WORD_SLOPE)


def _word_need(gadget: Multiplexor | Diagonal | Cascade) -> Need:
    if isinstance(gadget, Cascade):
        return Need(tuple(map(_word_need, gadget.multiplexors)), WORD_SLOPE * len(gadget.multiplexors))
    return Need((gadget.phases if isinstance(gadget, Diagonal) else gadget.branches).tobytes(), WORD_SLOPE)


class _Assembly:
    def __init__(
        self, workspace: Workspace, shares: Shares, catalyst_uses: Counter[Link], allows_fallback: bool, effort: Effort
    ) -> None:
        self.builder = Builder()
        self.workspace = workspace
        self.methods = defaultdict[str, float](float)
        self._shares = shares
        self._allows_fallback = allows_fallback
        self._effort = effort
        self._uses_left = catalyst_uses
        self._catalysts: dict[Link, int] = {}
        self._adders = Adders(self.builder, workspace, partial(self._rotate, ADDERS), self._catalysts)

    def add(self, gadget: Gadget | Cascade) -> None:
        if isinstance(gadget, Addition):
            self._add_addition(gadget)
        elif isinstance(gadget, Rotation):
            self._rotate(FALLBACK, *gadget)
        elif isinstance(gadget, Multiplexor):
            self._add_words(_word_need(gadget), [gadget])
        elif isinstance(gadget, Cascade):
            self._add_words(_word_need(gadget), gadget.multiplexors, gadget.between)
        else:
            # The phases are those of a multiplexed rotation about Z, on a target in |0⟩.
            target = self.workspace.take()
            branches = rotation_matrices("Z", -2 * gadget.phases)
            self._add_words(_word_need(gadget), [Multiplexor((*gadget.qubits, target), branches)])
            reset(self.builder, self.workspace, target)

    def _add_addition(self, addition: Addition) -> None:
        """A catalyst is prepared before its first use, and reset after its last."""
        links = _catalysts_of(addition)
        for link in links:
            if link not in self._catalysts:
                self._catalysts[link] = self.workspace.take()
                self.builder.add(H(self._catalysts[link]))
                self._rotate(CATALYSTS, self._catalysts[link], -link.angle)
        self._adders.add(addition)
        self.methods[ADDERS] += exact_t_count(addition)
        for link in links:
            self._uses_left[link] -= 1
            if not self._uses_left[link]:
                reset(self.builder, self.workspace, self._catalysts.pop(link))

    def _add_words(self, need: Need, multiplexors: Sequence[Multiplexor], between: Sequence[Body] = ()) -> None:
        add = partial(words.add_multiplexors, self.builder, self.workspace, multiplexors)
        self.methods[WORDS] += self._shares.meet(need, partial(add, effort=self._effort, between=between))

    def _rotate(self, method: str, qubit: int, angle: float) -> None:
        """An angle and its negative share one search."""
        if self._allows_fallback:
            add = partial(fallback.add_rz, self.builder, self.workspace, qubit, abs(angle))
        else:
            branches = rotation_matrices("Z", np.array([abs(angle)]))
            add = partial(words.add_multiplexor, self.builder, self.workspace, (), qubit, branches)
        flips = [X(qubit)] if angle < 0 else []
        need = _rotation_need(angle, allows_fallback=self._allows_fallback)
        self.builder.extend(flips)
        self.methods[method] += self._shares.meet(need, partial(add, effort=self._effort))
        self.builder.extend(flips)
