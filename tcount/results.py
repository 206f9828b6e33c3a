"""What the library and the client return. The toolkits are optional, so each is imported where it is used."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from typing import Any, Literal, NamedTuple

from tcount.circuits.circuit import Circuit
from tcount.drawing import draw
from tcount.errors import InvalidRequest

QubitOrder = Literal["big", "little"]
Form = Literal["gates", "pauli"]
Order = Literal["t_count", "t_count,cx_count", "t_depth,t_count"]
Objective = Literal["t_count", "expected_t_count"]
Thoroughness = Literal["quick", "thorough"]
GateSet = Literal["clifford+t", "clifford+cs"]
Guarantee = Literal["optimal", "exact", "approximate"]
Source = Literal["table", "learned", "search", "approximation"]

_BETTER: dict[Order | None, str] = {
    "t_count,cx_count": "fewer T gates, or as many and fewer CX",
    "t_depth,t_count": "less T-depth, or as much and fewer T gates",
}
_MOST_TERMS_SHOWN = 4
SAMPLE_WARNING = "One sample alone is not within epsilon, but about its square root. Draw a new one for each run."


class Gate(NamedTuple):
    name: str
    qubits: tuple[int, ...]


class Rotation(NamedTuple):
    """exp(-sign·iπ/8·P), where P has one of the letters of `paulis` on each of the qubits."""

    paulis: str
    qubits: tuple[int, ...]
    sign: int

    def __str__(self) -> str:
        return "+-"[self.sign < 0] + " ".join(f"{a}{qubit}" for a, qubit in zip(self.paulis, self.qubits, strict=True))


class PauliMeasurement(NamedTuple):
    """A measurement of sign·P, with P as in a `Rotation`. The bit becomes 0 for the eigenvalue 1, and 1 for −1."""

    paulis: str
    qubits: tuple[int, ...]
    sign: int
    bit: int

    def __str__(self) -> str:
        return f"measure {Rotation(self.paulis, self.qubits, self.sign)} -> {self.bit}"


@cache
def _statement(gate: Gate) -> str:
    return f"{gate.name} {','.join(f'q[{qubit}]' for qubit in gate.qubits)};\n"


def _gates_from(objects: list[dict[str, Any]]) -> tuple[Gate, ...]:
    return tuple(Gate(gate["name"], tuple(gate["qubits"])) for gate in objects)


def qasm_of(gates: tuple[Gate, ...], qubit_count: int = 2) -> str:
    return _qasm2("".join(map(_statement, gates)), qubit_count)


def _qasm2(body: str, qubit_count: int) -> str:
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\n{_definitions(body, "cu1")}qreg q[{qubit_count}];\n{body}'


def _definitions(body: str, phase_gate: str) -> str:
    """Neither version's library has controlled-S."""
    if "cs" not in body:
        return ""
    used = [pair for pair in (("cs", "pi/2"), ("csdg", "-pi/2")) if f"{pair[0]} " in body]
    return "".join(f"gate {name} a,b {{ {phase_gate}({angle}) a,b; }}\n" for name, angle in used)


def _objects_from(gates: tuple[Gate, ...]) -> list[dict[str, Any]]:
    return [{"name": name, "qubits": [*qubits]} for name, qubits in gates]


def _own_fields(kind: Any, response: dict[str, Any], **decoded: Any) -> dict[str, Any]:
    """A newer server may send more than this release knows, and an older one less."""
    return {own.name: response[own.name] for own in fields(kind) if own.name in response} | decoded


@dataclass(frozen=True, kw_only=True)
class _WithPauliForm:
    """With `form="pauli"`, the circuit is also e^(i·pauli_phase) times the rotations and then the Clifford gates."""

    rotations: tuple[Rotation, ...] | None = None
    clifford: tuple[Gate, ...] | None = None
    pauli_phase: float | None = None

    def _fields(self) -> dict[str, Any]:
        given = {name: value for name, value in vars(self).items() if value is not None or name == "lower_bound"}
        given.pop("_circuit", None)
        if self.rotations is not None and self.clifford is not None:
            given["rotations"] = [turn._asdict() | {"qubits": list(turn.qubits)} for turn in self.rotations]
            given["clifford"] = _objects_from(self.clifford)
        return given

    @staticmethod
    def _decoded(response: dict[str, Any]) -> dict[str, Any]:
        if response.get("rotations") is None:
            return {}
        turns = (Rotation(turn["paulis"], tuple(turn["qubits"]), turn["sign"]) for turn in response["rotations"])
        return {"rotations": tuple(turns), "clifford": _gates_from(response["clifford"])}

    @property
    def pauli_text(self) -> str:
        """A line for each rotation, such as `+X0 Z5`, and one for the Clifford gates."""
        cliffords = " ".join(f"{name}({','.join(map(str, qubits))})" for name, qubits in self.clifford or ())
        return "".join(f"{turn}\n" for turn in self.rotations or ()) + f"Clifford: {cliffords or 'none'}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(_WithPauliForm):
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
    minimize: Order | None = None
    """The order of costs that `guarantee` speaks of, if it is not the T-count alone."""
    cs_count: int | None = None
    """With `clifford+cs`, where `guarantee` and `lower_bound` speak of it."""

    @property
    def qasm(self) -> str:
        """OpenQASM 2, which cannot state the global phase."""
        return qasm_of(self.gates, self.qubit_count)

    @property
    def qasm3(self) -> str:
        return self._qasm3("".join(map(_statement, self.gates)))

    def _qasm3(self, body: str) -> str:
        head = f'OPENQASM 3.0;\ninclude "stdgates.inc";\n{_definitions(body, "cp")}qubit[{self.qubit_count}] q;\n'
        return f"{head}gphase({self.global_phase!r});\n{body}"

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        return response_of(self, _objects_from(self.gates))

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Result":
        return Result(
            **_own_fields(Result, response, gates=_gates_from(response["gates"]), **Result._decoded(response))
        )

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit` with the same qubit numbers and the global phase.

        Qiskit reads a matrix with qubit 0 least significant, so its `Operator` equals input given in order `little`.
        """
        from tcount.qiskit.writer import to_qiskit

        return to_qiskit(Circuit.of_named_gates(self.qubit_count, self.gates), self.global_phase)

    def to_cirq(self) -> Any:
        """A `cirq.Circuit` on line qubits from 0, with the global phase. Its unitary is in order `big`."""
        from tcount.cirq.writer import to_cirq

        return to_cirq(Circuit.of_named_gates(self.qubit_count, self.gates), self.global_phase)

    def __repr__(self) -> str:
        count = f"{self.t_count} T" if self.cs_count is None else f"{self.cs_count} CS"
        return f"<Result: {count}, {self.cx_count} CX, {self.guarantee}, from {self.source}>"

    def __str__(self) -> str:
        gate, counts = "T", f"T-count {self.t_count}, CX count {self.cx_count}, T-depth {self.t_depth}"
        if self.cs_count is not None:
            gate, counts = "CS", f"CS-count {self.cs_count}, CX count {self.cx_count}"
        better = _BETTER.get(self.minimize, f"fewer {gate} gates")
        claim = {
            "optimal": f"Optimal: it is proved that no Clifford+{gate} circuit on two qubits has {better}.",
            "exact": f"Exact, but not proved optimal: at least {self.lower_bound} T gates are needed.",
            "approximate": "Approximate: no claim is made that the T-count is the least.",
        }[self.guarantee]
        circuit = draw(self.gates, qubit_count=self.qubit_count) if self.rotations is None else self.pauli_text
        return (
            f"{circuit}\n\n"
            f"{counts}\n{claim}\n"
            f"Error {self.error:.1e}, global phase {round(self.global_phase, 9) + 0:.6g}, "
            f"qubit order {self.qubit_order}, from {self.source}"
        )


def response_of(result: Result, gates: list[dict[str, Any]]) -> dict[str, Any]:
    """The HTTP response, with these objects for the gates. The service has a quicker way to write them."""
    body, response = "".join(map(_statement, result.gates)), result._fields()
    response.update(gates=gates, qasm=_qasm2(body, result.qubit_count), qasm3=result._qasm3(body))
    return response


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
class Resources:
    """What a circuit takes to run."""

    qubits: int
    """All of them, with the ancillas."""
    ancillas: int
    t_count: int
    """The most T gates that any run executes."""
    expected_t_count: float
    t_depth: int | None
    """Like `cx_count`, it is None only in an estimate that cannot tell it."""
    cx_count: int | None
    measurement_count: int
    rotation_count: int
    """The rotations that are left, without `epsilon`."""
    t_by_method: dict[str, float] = field(hash=False)
    """The expected T gates of each method. They add up to `expected_t_count`."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        mean = f"{self.expected_t_count:,.1f} T on average, " if self.expected_t_count < self.t_count else ""
        depth = "unknown" if self.t_depth is None else f"{self.t_depth:,}"
        qubits = f"{_counted(self.qubits, 'qubit')} with {_counted(self.ancillas, 'ancilla')}"
        return f"{qubits}, {_counted(self.measurement_count, 'measurement')}, {mean}T-depth {depth}"


@dataclass(frozen=True, kw_only=True)
class Optimized(_WithPauliForm):
    """A circuit with e^(i·global_phase)·gates = input, to within `error` in the operator norm."""

    qasm: str
    before: Counts
    after: Counts
    error: float
    elapsed_ms: float
    global_phase: float = 0.0
    warnings: tuple[str, ...] = ()
    """What the counts and `error` leave out, and whatever else the input's author should know."""
    resources: Resources | None = None
    """It is None only in an answer from a server that is older than this field."""
    resets: tuple[int, ...] | None = None
    """With `form="pauli"`, the qubits that the circuit resets before any gate, if there are any."""
    measurements: tuple[PauliMeasurement, ...] | None = None
    """With `form="pauli"`, what may follow `rotations` in place of `clifford` and the circuit's last measurements."""

    @property
    def program_text(self) -> str:
        """The Pauli form as a whole program, with a line for each reset, rotation and measurement."""
        resets = "".join(f"reset {qubit}\n" for qubit in self.resets or ())
        if not self.measurements:
            return resets + self.pauli_text
        return resets + "\n".join(map(str, (*(self.rotations or ()), *self.measurements)))

    def to_qiskit(self) -> Any:
        """Return a `QuantumCircuit` with the input's registers, any that were added, and the global phase."""
        return self._converted("qiskit")

    def to_cirq(self) -> Any:
        """Return a `cirq.Circuit` on the input's own qubits if it was Cirq's, and else on line qubits from 0."""
        return self._converted("cirq")

    def to_pytket(self) -> Any:
        """Return a `pytket.Circuit` with the input's registers, any that were added, and the global phase."""
        return self._converted("pytket")

    def to_pennylane(self) -> Any:
        """Return a `QuantumScript`. If the input was PennyLane's, it has its wires, final measurements and shots."""
        return self._converted("pennylane")

    def _converted(self, toolkit: str) -> Any:
        from tcount.jobs.conversion import converted

        return converted(vars(self).get("_circuit", self.qasm), self.global_phase, toolkit)

    def _holding(self, circuit: Circuit) -> "Optimized":
        """Keep a circuit that has more of a toolkit's objects than its text says. It is no field, as it is no data."""
        vars(self)["_circuit"] = circuit
        return self

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        counts = {"before": self.before._asdict(), "after": self.after._asdict()}
        resources = {"resources": self.resources.to_dict()} if self.resources else {}
        response = self._fields() | counts | resources | {"warnings": list(self.warnings)}
        if self.resets is not None:
            response["resets"] = list(self.resets)
        if self.measurements is not None:
            response["measurements"] = [own._asdict() | {"qubits": list(own.qubits)} for own in self.measurements]
        return response

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Optimized":
        decoded = Optimized._decoded(response) | {"warnings": tuple(response.get("warnings", ()))}
        decoded |= {key: Counts(*(response[key][name] for name in Counts._fields)) for key in ("before", "after")}
        if response.get("resources"):
            decoded["resources"] = Resources(**_own_fields(Resources, response["resources"]))
        if response.get("resets"):
            decoded["resets"] = tuple(response["resets"])
        if response.get("measurements"):
            decoded["measurements"] = tuple(
                PauliMeasurement(own["paulis"], tuple(own["qubits"]), own["sign"], own["bit"])
                for own in response["measurements"]
            )
        return Optimized(**_own_fields(Optimized, response, **decoded))

    def __str__(self) -> str:
        rows = zip(("T", "CX", "rotations"), self.before, self.after, strict=True)
        summary = ", ".join(f"{name} {before:,} → {after:,}" for name, before, after in rows)
        summary += f", error at most {self.error:.1e}" if self.error else ""
        traded = [str(self.resources)] if self.resources and self.resources.ancillas else []
        return "\n".join([summary, *traded, *self.warnings])


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What `optimize` would make of a circuit, found without writing it."""

    resources: Resources
    elapsed_ms: float
    warnings: tuple[str, ...] = ()
    """What the counts leave out, as in `Optimized`."""

    def to_dict(self) -> dict[str, Any]:
        """Return the HTTP response."""
        return {"resources": self.resources.to_dict(), "warnings": list(self.warnings), "elapsed_ms": self.elapsed_ms}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Estimate":
        """Return the estimate in an HTTP response."""
        resources = Resources(**_own_fields(Resources, response["resources"]))
        return Estimate(**_own_fields(Estimate, response, resources=resources, warnings=tuple(response["warnings"])))

    def __str__(self) -> str:
        resources = self.resources
        counts = [f"About {resources.t_count:,} T"]
        counts += [] if resources.cx_count is None else [f"{resources.cx_count:,} CX"]
        counts += [f"{_counted(resources.rotation_count, 'rotation')} left"] * bool(resources.rotation_count)
        shares = sorted(resources.t_by_method.items(), key=lambda item: -item[1])
        where = [f"{share / resources.expected_t_count:6.1%}  {name}" for name, share in shares]
        return "\n".join([", ".join(counts), str(resources), *where, *self.warnings])


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """What simulating two circuits on some inputs showed. Agreement is evidence, and no proof."""

    verdict: Literal["agree", "differ", "unknown"]
    """It is `unknown` if the states grew too large, or if what was seen does not decide."""
    distance: float | None
    """The largest distance between the two final states, up to a global phase. It is None if no run finished."""
    method: str
    """What was tried."""
    witness: dict[str, complex] | None = field(default=None, hash=False)
    """For `differ`, the amplitudes of an input that shows it. A key has 0, 1, + or - for each qubit, from qubit 0."""
    elapsed_ms: float

    def to_dict(self) -> dict[str, Any]:
        """Return the HTTP response."""
        witness = {state: [own.real, own.imag] for state, own in (self.witness or {}).items()}
        return vars(self) | {"witness": witness or None}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Comparison":
        """Return the comparison in an HTTP response."""
        witness = response["witness"] and {state: complex(*pair) for state, pair in response["witness"].items()}
        return Comparison(**_own_fields(Comparison, response, witness=witness))

    def __str__(self) -> str:
        headline = {"agree": "The circuits agree", "differ": "The circuits differ", "unknown": "It cannot be told"}
        seen = "" if self.distance is None else f": the largest distance seen is {self.distance:.2g}"
        lines = [f"{headline[self.verdict]}{seen}.", self.method]
        if self.witness:
            terms = [f"({own:.3f})|{state}⟩" for state, own in list(self.witness.items())[:_MOST_TERMS_SHOWN]]
            more = len(self.witness) - len(terms)
            shown = " + ".join(terms) if len(self.witness) > 1 else f"|{next(iter(self.witness))}⟩"
            lines.append(f"An input that shows it, with qubit 0 first: {shown}{f' + {more:,} more terms' * bool(more)}")
        return "\n".join(lines)


class Part(NamedTuple):
    """One circuit of a mixture."""

    probability: float
    t_count: int
    gates: tuple[Gate, ...]
    qasm: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Mixture:
    """A distribution over circuits, whose average is within `error` of the input, as half the diamond norm.

    One circuit alone is only within about √error. Draw a new one for each run.
    """

    expected_t_count: float
    error: float
    samples: tuple[str, ...]
    circuits: tuple[Part, ...] | None
    """For a matrix, the whole mixture."""
    elapsed_ms: float
    warnings: tuple[str, ...] = ()
    """As in `Optimized`."""
    _draw: Callable[[Any], str] | None = field(default=None, compare=False)

    def sample(self, rng: Any = None) -> str:
        """A new circuit as OpenQASM, without any search. `rng` is a NumPy generator, a seed, or None."""
        import numpy as np  # The client does not otherwise need it.

        rng = np.random.default_rng(rng)
        if self.circuits is not None:
            number: int = rng.choice(len(self.circuits), p=[part.probability for part in self.circuits])
            return self.circuits[number].qasm
        if self._draw is None:
            raise InvalidRequest("A circuit's mixture stays on the server. Ask for more `samples`, or another `seed`.")
        return self._draw(rng)

    def to_dict(self) -> dict[str, Any]:
        """The HTTP response."""
        parts = self.circuits and [part._asdict() | {"gates": _objects_from(part.gates)} for part in self.circuits]
        public = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return public | {"samples": list(self.samples), "circuits": parts, "warnings": list(self.warnings)}

    @staticmethod
    def from_dict(response: dict[str, Any]) -> "Mixture":
        parts = response["circuits"] and tuple(
            Part(part["probability"], part["t_count"], _gates_from(part["gates"]), part["qasm"])
            for part in response["circuits"]
        )
        texts = {name: tuple(response.get(name, ())) for name in ("samples", "warnings")}
        return Mixture(**_own_fields(Mixture, response, circuits=parts, **texts))

    def __repr__(self) -> str:
        return f"<Mixture: {self.expected_t_count:.1f} T on average; draw a new sample for each run>"

    def __str__(self) -> str:
        summary = (
            f"A mixture with {self.expected_t_count:,.1f} T gates on average, within {self.error:.1e} of the input"
        )
        return "\n".join([f"{summary} as half the diamond norm.", SAMPLE_WARNING, *self.warnings])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
