"""Finding Toffoli gates again in Clifford+T gates.

Four T gates on the values t, t + a, t + b and t + a + b are a CCZ on t, a and b, times a controlled-S on a and b and
Clifford gates. That is a relative-phase Toffoli, and three more T gates on a, b and a + b make it a whole one. A phase
gate can move to any place where its value is at hand, so the T gates may stand anywhere and on any qubits.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from tcount.ancillas.steps import PhaseGate, Step
from tcount.ancillas.values import Value, Values, linear_part
from tcount.circuits.gates import CCZ, CS, CSDG, CX, CZ, RZ, Gate, X

_DIAGONAL = {CZ, CS, CSDG, CCZ, RZ}
# A set of the three qubits is a mask, whose bits stand for the first factor, the second, and the target.
_FIRST, _SECOND, _TARGET = 1, 2, 4


@dataclass(slots=True)
class _Toffoli:
    """Phase gates on the parities of three qubits."""

    qubits: tuple[int, int, int]
    eighths: list[int]
    """For each mask, the power of T on that parity."""

    def steps(self) -> Iterator[Step]:
        """Yield the same phases as products of the qubits: a ⊕ b is a + b - 2ab, and a ⊕ b ⊕ t has 4abt more."""
        first, second, target = self.qubits

        def total(mask: int) -> int:
            return sum(eighths for own, eighths in enumerate(self.eighths) if own & mask == mask)

        yield CCZ(first, second, target)
        if quarters := -total(_FIRST | _SECOND) % 4:
            yield (CS, CZ, CSDG)[quarters - 1](first, second)
        for mask, factor in ((_FIRST, first), (_SECOND, second)):
            if total(mask | _TARGET) % 4:
                yield CZ(factor, target)
        for mask, qubit in zip((_FIRST, _SECOND, _TARGET), self.qubits, strict=True):
            if eighths := total(mask) % 8:
                yield PhaseGate((qubit,), eighths)


def with_toffolis(steps: list[Step]) -> list[Step]:
    """Return equal steps, up to a global phase, in which each such four T gates have become a CCZ."""
    finder = _Finder()
    for step in steps:
        finder.add(step)
    if not finder.has_found:
        return steps
    found = (step.steps() if isinstance(step, _Toffoli) else [step] for step in finder.steps if step is not None)
    return _without_cancelling_cx([part for parts in found for part in parts])


class _Finder:
    def __init__(self) -> None:
        self.steps: list[Step | _Toffoli | None] = []
        self.has_found = False
        self._values = Values()
        self._partners: defaultdict[int, tuple[int, ...]] = defaultdict(tuple)
        """For each qubit, the last two others that it shared a CX with."""
        self._loose: defaultdict[Value, list[tuple[int, Value]]] = defaultdict(list)
        """For each linear part, the T gates on it that are in no Toffoli: their places, and their whole values."""
        self._lacking: dict[Value, tuple[_Toffoli, int, Value]] = {}
        """For each linear part, a Toffoli that has no T gate on it yet, with its mask and whole value there."""

    def add(self, step: Step) -> None:
        values = self._values
        if isinstance(step, PhaseGate) and step.eighths % 2:
            self._add_t_gate(step)
            return
        self.steps.append(step)
        row = step.type if isinstance(step, Gate) else None
        if row is CX:
            control, target = step.qubits
            values[target] ^= values[control]
            for qubit, other in ((control, target), (target, control)):
                if self._partners[qubit][:1] != (other,):
                    self._partners[qubit] = (other, *self._partners[qubit][:1])
        elif row is X:
            values[step.qubits[0]] ^= 1
        elif row not in _DIAGONAL and not isinstance(step, PhaseGate):
            for qubit in step.qubits:
                values.pop(qubit, None)

    def _add_t_gate(self, gate: PhaseGate) -> None:
        (target,) = gate.qubits
        value = self._values[target]
        if lacking := self._lacking.pop(linear_part(value), None):
            toffoli, mask, own_value = lacking
            toffoli.eighths[mask] = gate.eighths if value == own_value else -gate.eighths
            return
        self._loose[linear_part(value)].append((len(self.steps), value))
        self.steps.append(gate)
        for first, second in self._neighbours_of(target):
            # The plane may be that of the two neighbours, or of either plus the target.
            for mixed in ((), (first,), (second,), (first, second)):
                a, b = (self._values[qubit] ^ value * (qubit in mixed) for qubit in (first, second))
                if all(self._loose.get(linear_part(value ^ offset)) for offset in (a, b, a ^ b)):
                    change_of_basis = [CX(target, qubit) for qubit in mixed]
                    self.steps += *change_of_basis, self._gathered((first, second, target), a, b, value)
                    self.steps += change_of_basis
                    return

    def _neighbours_of(self, qubit: int) -> Iterator[tuple[int, int]]:
        """Yield the pairs of qubits with which the last CX gates have joined this one."""
        partners = self._partners[qubit]
        if len(partners) == 2:
            yield partners[0], partners[1]
        for other in self._partners[partners[0]] if partners else ():
            if other != qubit and other not in partners:
                yield partners[0], other

    def _gathered(self, qubits: tuple[int, int, int], first: Value, second: Value, target: Value) -> _Toffoli:
        """Take the latest T gate on each parity of three qubits that hold these values."""
        self.has_found = True
        toffoli = _Toffoli(qubits, [0] * 8)
        for mask in range(1, 8):
            parity = first * bool(mask & _FIRST) ^ second * bool(mask & _SECOND) ^ target * bool(mask & _TARGET)
            if loose := self._loose.get(linear_part(parity)):
                place, value = loose.pop()
                gate = self.steps[place]
                assert isinstance(gate, PhaseGate)
                toffoli.eighths[mask] = gate.eighths if value == parity else -gate.eighths
                self.steps[place] = None
            else:
                self._lacking[linear_part(parity)] = toffoli, mask, parity
        return toffoli


def _without_cancelling_cx(steps: list[Step]) -> list[Step]:
    """Remove the CX gates that only brought parities to hand. Those into one target commute, and cancel in pairs."""
    kept: list[Step | None] = []
    into: defaultdict[int, dict[int, tuple[int, int]]] = defaultdict(dict)
    """For each target, its unmatched CX gates by control: their places, and how often the control had changed."""
    changes: defaultdict[int, int] = defaultdict(int)
    for step in steps:
        row = step.type if isinstance(step, Gate) else None
        if row is CX:
            control, target = step.qubits
            into.pop(control, None)
            changes[target] += 1
            place, changes_then = into[target].pop(control, (0, -1))
            if changes_then == changes[control]:
                kept[place] = None
                continue
            into[target][control] = len(kept), changes[control]
        else:
            for qubit in step.qubits:
                into.pop(qubit, None)
                changes[qubit] += row not in _DIAGONAL and not isinstance(step, PhaseGate)
        kept.append(step)
    return [step for step in kept if step is not None]
