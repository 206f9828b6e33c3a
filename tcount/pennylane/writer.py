"""A lowered circuit as a tape of PennyLane's."""

import uuid
import warnings
from collections.abc import Hashable, Iterator, Sequence
from itertools import count, islice
from typing import Any, SupportsIndex

import pennylane as qml
from pennylane import ops

from tcount.circuits.circuit import Circuit
from tcount.circuits.conditions import BitValues, with_tests
from tcount.circuits.gates import Gate
from tcount.circuits.operations import Barrier, Carried, Fence, Measurement, Operation, Reset
from tcount.circuits.runs import Run
from tcount.errors import InvalidRequest

_GATES = {name.lower(): getattr(qml, name) for name in ("H", "X", "Y", "Z", "S", "T", "RX", "RY", "RZ")}
_GATES["cx"] = qml.CNOT
_OF_ALL_WIRES = (qml.measurements.ProbabilityMP, qml.measurements.SampleMP, qml.measurements.CountsMP)
_UNKNOWN_DEVICE = (
    "A measurement names no wires, so it is given {} to keep the ancillas out. If the device has wires of its own, "
    "name them in the measurement, or apply the transform to the QNode."
)


def to_pennylane(
    circuit: Circuit, phase: float, work_wires: Sequence[Hashable] = (), *, device_has_wires: bool | None = None
) -> Any:
    """Return a `QuantumScript`. If the input was a tape, it has that tape's wires, measurements and shots.

    `device_has_wires` is None if the device is not known.
    """
    tape = circuit.origin if isinstance(circuit.origin, qml.tape.QuantumScript) else None
    wires: list[Hashable] = list(range(circuit.width))
    if tape is not None:
        wires = [*circuit.labels, *islice(work_wires or _new_wires(circuit.labels), circuit.ancillas)]
    with qml.QueuingManager.stop_recording():
        writer = _Writer(wires)
        operations = [
            part for values, each in with_tests(circuit.operations) for part in writer.operators(each, values)
        ]
        if phase:
            operations.append(qml.GlobalPhase(-phase))
        order = wires if tape is None else _order_on_a_device(tape)
        if _order_on_a_device(qml.tape.QuantumScript(operations))[: len(order)] != order:
            operations.insert(0, qml.Identity(order))
        if tape is None:
            return qml.tape.QuantumScript(operations)
        measurements = tape.measurements
        if circuit.ancillas and not device_has_wires and any(map(_is_of_all_wires, measurements)):
            measurements = [_on(order, own) if _is_of_all_wires(own) else own for own in measurements]
            if device_has_wires is None:
                warnings.warn(_UNKNOWN_DEVICE.format(order), stacklevel=2)
    result = tape.copy(operations=operations, measurements=measurements)
    result.trainable_params = sorted(qml.math.get_trainable_indices(result.get_parameters(trainable_only=False)))
    return result


def _order_on_a_device(tape: Any) -> list[Hashable]:
    """A device that is given no wires takes them in the order of their first use, unless they count from 0."""
    used = list(qml.tape.QuantumScript(tape.operations).wires)
    if set(used) == set(range(len(used))):
        used.sort()
    return list(dict.fromkeys([*used, *tape.wires]))


def _new_wires(labels: Sequence[Hashable]) -> Iterator[Hashable]:
    numbers = [int(label) for label in labels if isinstance(label, SupportsIndex)]
    if len(numbers) == len(labels):
        return count(max(numbers) + 1)
    return (name for number in count() if (name := f"ancilla{number}") not in labels)


def _is_of_all_wires(measurement: Any) -> bool:
    return isinstance(measurement, _OF_ALL_WIRES) and not measurement.wires and measurement.obs is None


def _on(wires: Sequence[Hashable], measurement: Any) -> Any:
    if isinstance(measurement, qml.measurements.CountsMP):
        return qml.counts(wires=wires, all_outcomes=measurement.all_outcomes)
    return type(measurement)(wires=qml.wires.Wires(wires))


class _Writer:
    def __init__(self, wires: Sequence[Hashable]) -> None:
        self._wires = wires
        self._outcomes: dict[int, Any] = {}
        """The measurement that last wrote each bit. A bit that none has written is 0."""
        self._early_resets: dict[int, Any] = {}
        """For each qubit, a measurement that has reset it, while the circuit's own reset is still to come."""

    def operators(self, operation: Operation, values: BitValues) -> Iterator[Any]:
        if any(value for bit, value in values.items() if bit not in self._outcomes):
            return
        tested = {self._outcomes[bit]: value for bit, value in values.items() if bit in self._outcomes}
        if not isinstance(operation, Reset):
            yield from self._undone_resets(operation)
        if isinstance(operation, Run):
            for gate in operation:
                yield ops.Conditional(_test_of(tested), self._gate(gate)) if tested else self._gate(gate)
        elif tested and not isinstance(operation, Barrier):
            raise InvalidRequest("PennyLane cannot measure or reset under a condition. Use the circuit's `qasm`.")
        else:
            yield from self._fence(operation)

    def _undone_resets(self, operation: Operation) -> Iterator[Any]:
        for qubit in sorted(self._early_resets.keys() & operation.qubits) if self._early_resets else ():
            yield ops.Conditional(_test_of({self._early_resets.pop(qubit): 1}), qml.X(self._wires[qubit]))

    def _gate(self, gate: Gate) -> Any:
        name = gate.type.name
        operator = _GATES[name.removesuffix("dg")](*gate.angles, wires=[self._wires[qubit] for qubit in gate.qubits])
        return ops.op_math.Adjoint(operator) if name.endswith("dg") else operator

    def _fence(self, fence: Operation) -> Iterator[Any]:
        match fence:
            case Measurement(qubits=(qubit,), bits=(bit,), source=ops.MidMeasure() as own):
                self._outcomes[bit] = own
                if own.reset:
                    self._early_resets[qubit] = own
                yield own
            case Measurement(qubits=qubits, bits=bits):
                for qubit, bit in zip(qubits, bits, strict=True):
                    self._outcomes[bit] = self._measurement(qubit, resets=False)
                    yield self._outcomes[bit]
            case Reset(qubits=qubits):
                for qubit in qubits:
                    if self._early_resets.pop(qubit, None) is None:
                        yield self._measurement(qubit, resets=True)
            case Fence(source=qml.operation.Operator() as operator):
                yield operator
            case Barrier(qubits=qubits):
                yield qml.Barrier([self._wires[qubit] for qubit in qubits])
            case _:
                what = fence.what if isinstance(fence, Carried) else "a condition that is tested only once"
                raise InvalidRequest(f"The circuit has {what}, which cannot be given to PennyLane. Use its `qasm`.")

    def _measurement(self, qubit: int, *, resets: bool) -> Any:
        return ops.MidMeasure(qml.wires.Wires([self._wires[qubit]]), reset=resets, meas_uid=str(uuid.uuid4()))


def _test_of(values: dict[Any, int]) -> Any:
    """Return a `MeasurementValue` that is true if each measurement gave its value."""
    first, *others = (ops.MeasurementValue([own]) == value for own, value in values.items())
    for other in others:
        first = first & other
    return first
