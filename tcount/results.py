"""What the library and the client return. Qiskit and Cirq are optional, so each is imported where it is used."""

import cmath
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, Literal, NamedTuple

from tcount.drawing import draw

QubitOrder = Literal["big", "little"]
Guarantee = Literal["optimal", "exact", "approximate"]
Source = Literal["table", "learned", "search", "approximation"]


class Gate(NamedTuple):
    name: str
    qubits: tuple[int, ...]


@cache
def _statement(gate: Gate) -> str:
    return f"{gate.name} {','.join(f'q[{qubit}]' for qubit in gate.qubits)};\n"


def _gates_from(objects: list[dict[str, Any]]) -> tuple[Gate, ...]:
    return tuple(Gate(gate["name"], tuple(gate["qubits"])) for gate in objects)


def qasm_of(gates: tuple[Gate, ...], qubit_count: int = 2) -> str:
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubit_count}];\n' + "".join(map(_statement, gates))


def cirq_gate(name: str) -> Any:
    import cirq

    return getattr(cirq, name[0].upper()) ** -1 if name.endswith("dg") else getattr(cirq, name.upper())


def _objects_from(gates: tuple[Gate, ...]) -> list[dict[str, Any]]:
    return [{"name": name, "qubits": list(qubits)} for name, qubits in gates]


def _own_fields(kind: Any, response: dict[str, Any], **decoded: Any) -> dict[str, Any]:
    """A newer server may send more than this release knows, and an older one less."""
    return {field.name: response[field.name] for field in fields(kind) if field.name in response} | decoded


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A circuit with e^(i·global_phase)·circuit = input, to within `error` in the operator norm."""

    t_count: int
    cx_count: int
    t_depth: int
    guarantee: Guarantee
    lower_bound: int | None
    source: Source
    gates: tuple[Gate, ...]
    global_phase: float
    error: float
    qubit_order: QubitOrder
    elapsed_ms: float
    qubit_count: int = 2

    @property
    def qasm(self) -> str:
        """OpenQASM 2, which cannot state the global phase."""
        return qasm_of(self.gates, self.qubit_count)

    @property
    def qasm3(self) -> str:
        head = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{self.qubit_count}] q;\ngphase({self.global_phase!r});\n'
        return head + "".join(map(_statement, self.gates))

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        return vars(self) | {"gates": _objects_from(self.gates), "qasm": self.qasm, "qasm3": self.qasm3}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Result":
        return Result(**_own_fields(Result, response, gates=_gates_from(response["gates"])))

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` with the same qubit numbers and the global phase.

        Qiskit reads a matrix with qubit 0 least significant, so its `Operator` equals input given in order `little`.
        """
        from qiskit import QuantumCircuit

        circuit = QuantumCircuit(self.qubit_count, global_phase=self.global_phase)
        for name, qubits in self.gates:
            getattr(circuit, name)(*qubits)
        return circuit

    def to_cirq(self) -> Any:
        """A `cirq.Circuit` on line qubits from 0, with the global phase. Its unitary is in order `big`."""
        import cirq

        qubits = cirq.LineQubit.range(self.qubit_count)
        idle = [cirq.I(qubit) for qubit in qubits if all(qubit.x not in gate.qubits for gate in self.gates)]
        gates = [cirq_gate(name).on(*(qubits[qubit] for qubit in local)) for name, local in self.gates]
        return cirq.Circuit(idle, gates, cirq.global_phase_operation(cmath.rect(1, self.global_phase)))

    def __repr__(self) -> str:
        return f"<Result: {self.t_count} T, {self.cx_count} CX, {self.guarantee}, from {self.source}>"

    def __str__(self) -> str:
        claim = {
            "optimal": "Optimal: it is proved that no Clifford+T circuit on two qubits has fewer T gates.",
            "exact": f"Exact, but not proved optimal: at least {self.lower_bound} T gates are needed.",
            "approximate": "Approximate: no claim is made that the T-count is the least.",
        }[self.guarantee]
        return (
            f"{draw(self.gates, qubit_count=self.qubit_count)}\n\n"
            f"T-count {self.t_count}, CX count {self.cx_count}, T-depth {self.t_depth}\n{claim}\n"
            f"Error {self.error:.1e}, global phase {round(self.global_phase, 9) + 0:.6g}, "
            f"qubit order {self.qubit_order}, from {self.source}"
        )


@dataclass(frozen=True, kw_only=True)
class Distance:
    """In time order, `before`, a and `after` make b, times e^(-i·global_phase). `before` is a Clifford circuit."""

    t_count: int
    guarantee: Literal["optimal", "exact"]
    lower_bound: int
    before: tuple[Gate, ...]
    after: tuple[Gate, ...]
    global_phase: float
    error: float
    elapsed_ms: float

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        circuits = {"before": self.before, "after": self.after}
        return vars(self) | {key: {"gates": _objects_from(g), "qasm": qasm_of(g)} for key, g in circuits.items()}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Distance":
        circuits = {key: _gates_from(response[key]["gates"]) for key in ("before", "after")}
        return Distance(**_own_fields(Distance, response, **circuits))

    def __str__(self) -> str:
        claim = "proved the fewest" if self.guarantee == "optimal" else f"at least {self.lower_bound} are needed"
        circuits = f"Before a:\n{draw(self.before)}\n\nAfter a:\n{draw(self.after)}"
        return f"{circuits}\n\nT gates that turn a into b: {self.t_count} ({claim})."


class Counts(NamedTuple):
    t_count: int
    cx_count: int
    rotation_count: int


@dataclass(frozen=True, kw_only=True)
class Optimized:
    """A circuit equal to the input up to a global phase, to within `error` in the operator norm."""

    qasm: str
    before: Counts
    after: Counts
    error: float
    elapsed_ms: float

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        return vars(self) | {"before": self.before._asdict(), "after": self.after._asdict()}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Optimized":
        counts = {key: Counts(*(response[key][name] for name in Counts._fields)) for key in ("before", "after")}
        return Optimized(**_own_fields(Optimized, response, **counts))

    def __str__(self) -> str:
        rows = zip(("T", "CX", "rotations"), self.before, self.after, strict=True)
        summary = ", ".join(f"{name} {before:,} → {after:,}" for name, before, after in rows)
        return summary + (f", error at most {self.error:.1e}" if self.error else "")
