"""A circuit as steps.

The first circuit's own measurements are deferred: each copies its qubit to a new one, its *record*, which conditions
then use as a control. So one run follows all their branches. The measurements that only the second circuit has are
drawn.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tcount.circuits import gates
from tcount.circuits.circuit import Circuit
from tcount.circuits.conditions import cases_of
from tcount.circuits.gates import Gate
from tcount.circuits.operations import (
    WIDEST_MATRIX,
    Barrier,
    Body,
    Carried,
    Choice,
    Condition,
    Conditional,
    Controlled,
    Diagonal,
    Matrix,
    Measurement,
    MultiplexedRotation,
    Multiplexor,
    Operation,
    PauliRotation,
    Power,
    Reset,
    Rounded,
    StatePreparation,
    is_unitary,
    singly,
)
from tcount.circuits.unitaries import Undetermined, gate_matrix, matrix_of, rotation_matrices
from tcount.simulation.steps import Apply, CannotTell, Draw, Step, Tests

_TO_Z = {"X": [gates.H], "Y": [gates.SDG, gates.H], "Z": []}
_MOST_STEPS = 4_000_000
# A power above this is multiplied out if it is narrow.
_LONGEST_REPEATED = 16
_STAND_IN_WIDTH = 3


@dataclass
class Records:
    """The qubits that hold what was measured or reset. The two circuits share them."""

    first: int
    """The number of the first, which comes after all qubits of the circuits."""
    qubits: dict[Hashable, int] = field(default_factory=dict)

    def qubit_for(self, key: Hashable) -> int:
        return self.qubits.setdefault(key, self.first + len(self.qubits))

    def bit(self, bit: int) -> int:
        """Return the record that holds a bit at the end. Nobody sees the others."""
        return self.qubit_for(bit)

    def split(self) -> tuple[list[int], list[int]]:
        """Return the records of the bits, and the hidden ones."""
        bits = [qubit for key, qubit in self.qubits.items() if isinstance(key, int)]
        return bits, sorted(set(self.qubits.values()).difference(bits))


@dataclass
class Translation:
    """It translates one circuit, whose qubits and bits have these numbers in the comparison."""

    qubits: Sequence[int]
    bits: Sequence[int]
    own_qubits: int
    """How many the first circuit has."""
    own_bits: int
    records: Records
    check_time: Callable[[], None]
    steps: list[Step] = field(default_factory=list)
    _recorded: Counter[tuple[str, int]] = field(default_factory=Counter)
    """How often each bit was written, and each qubit was reset."""
    from_zero: set[int] = field(default_factory=set)
    """The qubits of state preparations, which mean something only if they start in |0⟩."""
    unknown: list[str] = field(default_factory=list)
    """The texts of the operations that had to be stood in for."""
    rounding: float = 0.0
    _holders: dict[int, int] = field(default_factory=dict)
    """For each of the first circuit's bits, the record that holds it."""

    def add_circuit(self, circuit: Circuit) -> None:
        self._add_body(circuit.operations, {}, {})
        for bit, record in self._holders.items():
            self.steps.append(Apply(gate_matrix(gates.SWAP), (record, self.records.bit(bit)), {}, {}))

    def _add_body(self, body: Body, controls: Tests, outcomes: Tests) -> None:
        self.check_time()
        if len(self.steps) > _MOST_STEPS:
            raise CannotTell("a circuit is too long")
        for operation in singly(body):
            self._add(operation, controls, outcomes)

    def _add(self, operation: Operation, controls: Tests, outcomes: Tests) -> None:
        def apply(entries: Any, qubits: Sequence[int], more: Tests = controls, name: str = "") -> None:
            self.steps.append(Apply(entries, tuple([self.qubits[qubit] for qubit in qubits]), more, outcomes, name))

        match operation:
            case Gate(row, qubits, angles):
                base = row.base or row
                count = row.width - base.width
                all_controls = {**controls, **{self.qubits[qubit]: 1 for qubit in qubits[:count]}}
                matrix = gate_matrix(base, angles)
                if base.width or all_controls:
                    apply(matrix if base.width else matrix[0], qubits[count:], all_controls, base.name)
            case Controlled(own, values, body):
                more = {self.qubits[qubit]: value for qubit, value in zip(own, values, strict=True)}
                self._add_body(body, {**controls, **more}, outcomes)
            case Power():
                self._add_power(operation, controls, outcomes)
            case Matrix(qubits, entries):
                apply(np.asarray(entries, complex), qubits)
            case Diagonal(qubits, phases):
                apply(np.exp(1j * phases), qubits)
            case MultiplexedRotation(qubits, axis, angles):
                self._add(Multiplexor(qubits, rotation_matrices(axis, angles)), controls, outcomes)
            case Multiplexor(qubits, branches):
                for number, branch in enumerate(branches):
                    more = {self.qubits[qubit]: number >> place & 1 for place, qubit in enumerate(qubits[-2::-1])}
                    apply(np.asarray(branch, complex), qubits[-1:], {**controls, **more})
            case PauliRotation():
                self._add_body(_gates_of(operation), controls, outcomes)
            case StatePreparation(qubits, amplitudes):
                self.from_zero.update(self.qubits[qubit] for qubit in qubits)
                self._add_body(list(_preparing(qubits, amplitudes)), controls, outcomes)
            case Choice(meaning=meaning):
                self._add_body(meaning, controls, outcomes)
            case Rounded(error):
                self.rounding += error
            case _:
                self._add_fence(operation, controls, outcomes)

    def _add_power(self, power: Power, controls: Tests, outcomes: Tests) -> None:
        is_repeated = float(power.exponent).is_integer() and abs(power.exponent) <= _LONGEST_REPEATED
        if not is_repeated and len(power.qubits) <= WIDEST_MATRIX and is_unitary(power.body) and power.qubits:
            try:
                self._add(Matrix(power.qubits, matrix_of([power], power.qubits)), controls, outcomes)
            except Undetermined:
                raise CannotTell("a state preparation stands in a power") from None
            return
        if not float(power.exponent).is_integer():
            self._add(Diagonal((), np.angle(matrix_of([power], ())[0])), controls, outcomes)
            return
        for _ in range(abs(int(power.exponent))):
            start = len(self.steps)
            self._add_body(power.body, controls, outcomes)
            if power.exponent < 0:
                undone = (step for step in reversed(self.steps[start:]) if isinstance(step, Apply))
                self.steps[start:] = [step._replace(entries=step.entries.conj().T) for step in undone]

    def _add_fence(self, fence: Operation, controls: Tests, outcomes: Tests) -> None:
        match fence:
            case Measurement(qubits, bits):
                for qubit, bit in zip(qubits, bits, strict=True):
                    self._add_measurement(self.qubits[qubit], self.bits[bit], controls, outcomes)
            case Reset(qubits):
                for qubit in qubits:
                    self._add_reset(self.qubits[qubit], controls, outcomes)
            case Conditional(condition=Condition() as condition, then=then, otherwise=otherwise):
                branches = [(self._cases(condition), then), (self._cases(condition.negated()), otherwise)]
                for cases, body in branches:
                    for more_controls, more_outcomes in cases if body else ():
                        if _go_together(controls, more_controls) and _go_together(outcomes, more_outcomes):
                            self._add_body(body, {**controls, **more_controls}, {**outcomes, **more_outcomes})
            case Barrier():
                pass
            case Carried():
                self._add_stand_in(fence, controls, outcomes)
            case _:
                raise CannotTell("a circuit has a condition that is kept as text")

    def _add_stand_in(self, carried: Carried, controls: Tests, outcomes: Tests) -> None:
        """Stand random gates in for an operation that we do not know. Equal texts get the same."""
        text = "".join(str(carried.qasm or carried.source).split())
        if text.startswith("delay"):
            return
        self.unknown.append(text)
        rng = np.random.default_rng(list(text.encode(errors="replace")))
        qubits = sorted(self.qubits[qubit] for qubit in carried.qubits)
        if 0 < len(qubits) < _STAND_IN_WIDTH:
            matrix, _ = np.linalg.qr(rng.normal(size=(2 ** len(qubits), 2 ** len(qubits) * 2)).view(complex))
            self.steps.append(Apply(matrix, tuple(qubits), controls, outcomes))
            return
        # Wider ones get permutations with phases, which keep the state sparse.
        for start in range(0, len(qubits), _STAND_IN_WIDTH - 1):
            own = tuple(qubits[start : start + _STAND_IN_WIDTH])
            matrix = rng.permutation(np.diag(np.exp(2j * np.pi * rng.random(2 ** len(own)))))
            self.steps.append(Apply(matrix, own, controls, outcomes))

    def _add_measurement(self, qubit: int, bit: int, controls: Tests, outcomes: Tests) -> None:
        if bit >= self.own_bits:
            self._draw(qubit, bit, controls, outcomes)
            return
        record = self._new_record(("bit", bit))
        self._flip(record, {**controls, qubit: 1}, outcomes)
        if bit in self._holders and (controls or outcomes):  # Where the measurement is skipped, the bit stays.
            self._flip(record, {self._holders[bit]: 1}, {})
            if _go_together(controls, {self._holders[bit]: 1}):
                self._flip(record, {**controls, self._holders[bit]: 1}, outcomes)
        self._holders[bit] = record

    def _add_reset(self, qubit: int, controls: Tests, outcomes: Tests) -> None:
        if qubit >= self.own_qubits:
            self._draw(qubit, -1, controls, outcomes)
            self._flip(qubit, {}, {**outcomes, -1: 1})
            return
        record = self._new_record(("qubit", qubit))
        self.steps.append(Apply(gate_matrix(gates.SWAP), (qubit, record), controls, outcomes))

    def _draw(self, qubit: int, outcome: int, controls: Tests, outcomes: Tests) -> None:
        if controls or outcome in outcomes:
            raise CannotTell("the second circuit measures an ancilla under a condition that cannot be followed")
        self.steps.append(Draw(qubit, outcome, outcomes))

    def _new_record(self, subject: tuple[str, int]) -> int:
        self._recorded[subject] += 1
        return self.records.qubit_for((subject, self._recorded[subject]))

    def _flip(self, qubit: int, controls: Tests, outcomes: Tests) -> None:
        self.steps.append(Apply(gate_matrix(gates.X), (qubit,), controls, outcomes, "x"))

    def _cases(self, condition: Condition) -> list[tuple[Tests, Tests]]:
        """Return the controls and the drawn outcomes of disjoint cases in which a condition holds."""
        cases: list[tuple[Tests, Tests]] = []
        for case in cases_of(condition):
            values = {self.bits[bit]: value for bit, value in case.items()}
            own = {bit: value for bit, value in values.items() if bit < self.own_bits}
            if self.unknown and own:
                raise CannotTell("a condition follows an operation that is kept as text, and may have set its bits")
            if not any(value for bit, value in own.items() if bit not in self._holders):
                controls = {self._holders[bit]: value for bit, value in own.items() if bit in self._holders}
                cases.append((controls, {bit: value for bit, value in values.items() if bit not in own}))
        return cases


def _go_together(first: Tests, second: Tests) -> bool:
    return all(first.get(key, value) == value for key, value in second.items())


def _gates_of(rotation: PauliRotation) -> Body:
    """Gather the Pauli on its last qubit, as a Z."""
    *others, last = rotation.qubits
    pairs = zip(rotation.qubits, rotation.paulis, strict=True)
    change = [row(qubit) for qubit, letter in pairs for row in _TO_Z[letter]]
    change += [gates.CX(qubit, last) for qubit in others]
    return [*change, gates.RZ(last, rotation.angle), Power(change, -1)]


def _preparing(qubits: tuple[int, ...], amplitudes: Any) -> Iterator[Operation]:
    """Yield rotations that give each qubit its weight, given those before it, and then the phases."""
    weights = np.abs(amplitudes) ** 2
    for place in range(len(qubits)):
        halves = np.sqrt(weights.reshape(2**place, 2, -1).sum(axis=2))
        yield MultiplexedRotation(qubits[: place + 1], "Y", 2 * np.arctan2(halves[:, 1], halves[:, 0]))
    yield Diagonal(qubits, np.angle(amplitudes))
