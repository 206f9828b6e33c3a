"""PennyLane's operators in the circuit model. Its first wire is the most significant."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pennylane as qml
from pennylane import ops

from tcount.circuits import gates
from tcount.circuits.circuit import Builder
from tcount.circuits.conditions import conditioned
from tcount.circuits.gates import BY_NAME, GPHASE, Gate, GateType
from tcount.circuits.linear_algebra import NOISE
from tcount.circuits.operations import (
    WIDEST_MATRIX,
    Barrier,
    Body,
    Carried,
    Controlled,
    Diagonal,
    Holds,
    Measurement,
    MultiplexedRotation,
    PauliRotation,
    Power,
    Reset,
    Rounded,
    StatePreparation,
    is_unitary,
)
from tcount.circuits.unitaries import equal_form, given_matrix
from tcount.errors import quoted
from tcount.lowering.inspection import holds_of

# The gates that the table has, with the same angles and phase.
_SAME = "X Y Z H S T SX RX RY RZ U1 U2 U3 CY CZ CH CRX CRY CRZ CCZ SWAP CSWAP ISWAP ECR"
_ROWS: dict[type, GateType] = {getattr(qml, name): BY_NAME[name.lower()] for name in _SAME.split()}
_ROWS |= {qml.CNOT: gates.CX, qml.Toffoli: gates.CCX, qml.PhaseShift: gates.P, qml.ControlledPhaseShift: gates.CP}
_ROWS |= {qml.IsingXX: gates.RXX, qml.IsingYY: gates.RYY, qml.IsingZZ: gates.RZZ, qml.IsingXY: gates.XY}
_IDLE = (qml.Snapshot, qml.WireCut, ops.MidMeasure, ops.PauliMeasure)
# A condition on more outcomes than this is carried along, as each of its cases would need a copy of the gate.
_MOST_OUTCOMES = 3
# A matrix that is this far from unitary is not just rounded.
_NOT_UNITARY = 1e-4


@dataclass(frozen=True)
class Reader:
    numbers: dict[Hashable, int]
    """Each wire's number. A decomposition may add the work wires that its operator was given."""
    keeps_trainable: bool
    bits: dict[Any, int] = field(default_factory=dict)
    """Each mid-circuit measurement's bit."""
    _touched: set[int] = field(default_factory=set, init=False)

    def body(self, operators: Iterable[Any]) -> Body:
        builder = Builder()
        for operator in operators:
            qubits = self._qubits_of(operator.wires)
            builder.extend(self._operations(operator, qubits))
            if not isinstance(operator, qml.Barrier | qml.Identity):
                self._touched.update(qubits)
        return builder.operations

    def _qubits_of(self, wires: Iterable[Hashable]) -> tuple[int, ...]:
        return tuple(self.numbers.setdefault(wire, len(self.numbers)) for wire in wires)

    def _operations(self, operator: Any, qubits: tuple[int, ...]) -> Body:
        everywhere = qubits or tuple(self.numbers.values())
        if isinstance(operator, qml.Barrier):
            return [Barrier(everywhere, source=operator)]
        if type(operator) is ops.MidMeasure and operator.postselect is None:
            bit = self.bits.setdefault(operator, len(self.bits))
            return [Measurement(qubits, (bit,), source=operator), *[Reset(qubits, source=operator)] * operator.reset]
        if isinstance(operator, qml.Snapshot):
            return [_carried(operator, tuple(self.numbers.values()), Holds.NOTHING)]
        if isinstance(operator, (*_IDLE, qml.operation.Channel)):
            return [_carried(operator, everywhere, Holds.NOTHING)]
        if isinstance(operator, ops.Conditional):
            return self._conditional(operator, qubits)
        if not self._has_fixed_numbers(operator):
            parts = _parts_of(operator) if type(operator) not in _ROWS and len(qubits) > 2 else None
            return [_carried(operator, qubits, Holds.ROTATIONS)] if parts is None else self.body(parts)
        body = self._gate(operator, qubits)
        return [_carried(operator, qubits, Holds.ROTATIONS)] if body is None else body

    def _has_fixed_numbers(self, operator: Any) -> bool:
        """Tell whether taking the parameters for plain numbers loses neither a batch nor a gradient."""
        for parameter in operator.data:
            is_traced = qml.math.is_abstract(parameter) or qml.math.in_backprop(parameter)
            if is_traced or (self.keeps_trainable and qml.math.requires_grad(parameter)):
                return False
        return operator.batch_size is None

    def _conditional(self, operator: Any, qubits: tuple[int, ...]) -> Body:
        self._touched.update(qubits)
        body = self.body([operator.base])
        outcomes = operator.meas_val.measurements
        if not is_unitary(body) or len(outcomes) > _MOST_OUTCOMES or not all(own in self.bits for own in outcomes):
            return [_carried(operator, qubits, holds_of(body))]
        bits = [self.bits[outcome] for outcome in outcomes]
        cases = (dict(zip(bits, case, strict=True)) for case, holds in operator.meas_val.items() if holds and qubits)
        return [part for case in cases for part in conditioned(case, body, ())]

    def _gate(self, operator: Any, qubits: tuple[int, ...]) -> Body | None:
        """Return None if it is not made of gates that we know."""
        if row := _ROWS.get(type(operator)):
            return [Gate(row, qubits, tuple(map(float, operator.data)))]
        if (body := self._from_numbers(operator, qubits)) is not None:
            return body
        if (body := self._modified(operator)) is not None:
            return body
        parts = _parts_of(operator)
        body = None if parts is None else self.body(parts)
        has_other_wires = parts is not None and any(set(part.wires) - set(operator.wires) for part in parts)
        if not operator.has_matrix or len(qubits) > WIDEST_MATRIX or has_other_wires:
            return body
        matrix = np.array(operator.matrix(), complex)
        if body is not None and is_unitary(body) and (form := equal_form(body, matrix, qubits)):
            return form
        is_near_unitary = np.allclose(matrix.conj().T @ matrix, np.eye(len(matrix)), atol=_NOT_UNITARY)
        return given_matrix(qubits, matrix) if is_near_unitary else None

    def _from_numbers(self, operator: Any, qubits: tuple[int, ...]) -> Body | None:
        """Read an operator from its own numbers, since its decomposition may round them."""
        kind = type(operator)
        if kind is qml.Identity:
            return []
        if kind is qml.GlobalPhase:
            return [GPHASE(-float(operator.data[0]))]
        if kind in (qml.PauliRot, qml.MultiRZ):
            word = operator.hyperparameters.get("pauli_word", "Z" * len(qubits))
            letters = {qubit: letter for qubit, letter in zip(qubits, word, strict=True) if letter != "I"}
            angle = float(operator.data[0])
            return [PauliRotation(tuple(letters), "".join(letters.values()), angle) if letters else GPHASE(-angle / 2)]
        if kind is qml.QubitUnitary and len(qubits) <= WIDEST_MATRIX:
            matrix = operator.matrix() if operator.has_matrix else operator.sparse_matrix().toarray()
            return given_matrix(qubits, matrix)
        if kind is qml.DiagonalQubitUnitary:
            entries = np.array(operator.data[0], complex)
            rounding = float(np.abs(np.abs(entries) - 1).max())
            return [Diagonal(qubits, np.angle(entries)), Rounded(rounding if rounding > NOISE else 0.0)]
        if kind is qml.SelectPauliRot:
            angles = np.array(operator.data[0], float)
            return [MultiplexedRotation(qubits, operator.hyperparameters["rot_axis"], angles)]
        if isinstance(operator, qml.StatePrep) and self._touched.isdisjoint(qubits) and not operator.is_sparse:
            return [StatePreparation(qubits, np.array(operator.data[0], complex))]
        return None

    def _modified(self, operator: Any) -> Body | None:
        """Read a control, an adjoint or a whole power. Its base acts on more than |0…0⟩."""
        if not isinstance(operator, ops.Controlled | ops.Adjoint | ops.Pow):
            return None
        exponent = -1 if isinstance(operator, ops.Adjoint) else getattr(operator, "z", 1)
        if complex(exponent) != int(complex(exponent).real):
            return None
        self._touched.update(self._qubits_of(operator.wires))
        body = self.body([operator.base])
        if not is_unitary(body):
            return None
        if isinstance(operator, ops.Controlled):
            return [Controlled(self._qubits_of(operator.control_wires), tuple(map(int, operator.control_values)), body)]
        return [Power(body, int(complex(exponent).real))]


def _carried(operator: Any, qubits: tuple[int, ...], holds: Holds) -> Carried:
    return Carried(qubits, holds, f"the operation {quoted(operator.name)}", source=operator)


def _parts_of(operator: Any) -> Sequence[Any] | None:
    if not operator.has_decomposition:
        return None
    parts: Sequence[Any] = operator.decomposition()
    return None if any(isinstance(part, qml.allocation.Allocate) for part in parts) else parts
