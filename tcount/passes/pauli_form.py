"""A Clifford+T circuit as rotations by π/4 about Paulis, and then Clifford gates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import pi, remainder, tau
from typing import NamedTuple

import numpy as np

from tcount.engine.algebra.gates import GATE_STEP, GATES, T, unitary_of, word_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.circuits.rows import CX, MEASURE, NAMES, RZ, Rows, is_free
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes
from tcount.errors import InvalidRequest, TooLarge
from tcount.passes.circuit import Circuit
from tcount.passes.exact import simplified
from tcount.results import Gate, Rotation

_MOST_LETTERS = 20_000_000


class PauliForm(NamedTuple):
    rotations: tuple[Rotation, ...]
    clifford: tuple[Gate, ...]
    pauli_phase: float


class _Pauli(NamedTuple):
    """i^e·X^x·Z^z. Sets keep a wide circuit's Paulis as small as their answer."""

    x: frozenset[int]
    z: frozenset[int]
    e: int = 0

    def times(self, other: "_Pauli", e: int = 0) -> "_Pauli":
        return _Pauli(self.x ^ other.x, self.z ^ other.z, (self.e + other.e + 2 * len(self.z & other.x) + e) % 4)

    def rotation(self, sign: int) -> Rotation:
        qubits = tuple(sorted(self.x | self.z))
        letters = "".join([" XZY"[(qubit in self.x) + 2 * (qubit in self.z)] for qubit in qubits])
        return Rotation(letters, qubits, sign * (1 - (self.e - len(self.x & self.z)) % 4))


class _Tableau(dict[int, tuple[_Pauli, _Pauli]]):
    """Each qubit's X and Z, pulled back through the Clifford gates so far."""

    def __missing__(self, qubit: int) -> tuple[_Pauli, _Pauli]:
        return _Pauli(frozenset([qubit]), frozenset()), _Pauli(frozenset(), frozenset([qubit]))


def rotations_of(gates: Iterable[tuple[str, Sequence[int]]]) -> tuple[tuple[Rotation, ...], float]:
    """The gates equal e^(iφ) times these rotations and then their own Clifford gates. Returns the rotations and φ."""
    tableau, rotations, sixteenths, letters = _Tableau(), [], 0, 0
    for name, qubits in gates:
        x, z = tableau[qubits[0]]
        if name in ("t", "tdg"):
            rotations.append(z.rotation(sign := 1 if name == "t" else -1))
            sixteenths += sign
        elif name == "cx":
            target_x, target_z = tableau[qubits[1]]
            x, tableau[qubits[1]] = x.times(target_x), (target_x, z.times(target_z))
        elif name == "h":
            x, z = z, x
        elif name in ("s", "sdg"):
            x = x.times(z, 3 if name == "s" else 1)
        else:
            x, z = x._replace(e=x.e ^ 2 * (name != "x")), z._replace(e=z.e ^ 2 * (name != "z"))
        tableau[qubits[0]] = x, z
        if (letters := letters + max(len(x.x) + len(x.z) + len(z.x) + len(z.z) - 16, 0)) > _MOST_LETTERS:
            raise TooLarge("The circuit's Paulis are too long to write out. Leave out `form`, or split the circuit.")
    return tuple(rotations), sixteenths % 16 * pi / 8


def pauli_form_of(circuit: Circuit, phase: float, effort: Effort) -> PauliForm:
    """Of a circuit without fences that lacks this phase."""
    rows = circuit.rows
    if count := int(is_free(rows).sum()):
        raise InvalidRequest(
            f"The Pauli form needs Clifford+T gates, and {count:,} free rotations are left. Pass `epsilon`."
        )
    rotations, more = rotations_of(gates_in(rows))
    clifford = simplified(rows[(rows["kind"] < T) | (rows["kind"] == CX)], 0.0, effort)
    return PauliForm(rotations, tuple(gates_in(clifford.rows)), remainder(phase + more + clifford.phase, tau))


def two_qubit_form_of(circuit: Bytes, phase: float) -> PauliForm:
    rotations, more = rotations_of(GATES[gate] for gate in circuit.tolist())
    cliffords = circuit[GATE_STEP[circuit] < 0]
    best = circuit_of(word_of(cliffords))
    more += phase_and_error(unitary_of(best), unitary_of(cliffords))[0]
    return PauliForm(rotations, tuple(Gate(*GATES[gate]) for gate in best.tolist()), remainder(phase + more, tau))


def without_final_measurements(circuit: Circuit) -> tuple[Circuit, Rows]:
    """The gates, and the rows of the measurements. Barriers go, and any other fence is refused."""
    rows = circuit.rows
    for fence, _ in circuit.uses():
        if fence.name not in ("measure", "barrier"):
            what = {"if": "a condition", "reset": "a reset"}.get(fence.name, "a statement that is no known gate")
            raise InvalidRequest(f"Line {fence.line}: the Pauli form has no place for {what}. Leave out `form`.")
    places, last = (
        np.flatnonzero(rows["kind"] <= RZ),
        np.full(max(rows["qubit"].max(initial=0), rows["target"].max(initial=0)) + 1, -1),
    )
    np.maximum.at(last, rows["qubit"][places], places)
    np.maximum.at(last, rows["target"][rows["kind"] == CX], np.flatnonzero(rows["kind"] == CX))
    measured = np.flatnonzero(rows["kind"] == MEASURE)
    for place in measured[last[rows["qubit"][measured]] > measured][:1]:
        line = circuit.fences[rows["number"][place]].line
        raise InvalidRequest(
            f"Line {line}: the Pauli form has no place for a measurement that gates follow. Leave out `form`."
        )
    return replace(circuit, rows=rows[rows["kind"] < MEASURE]), rows[measured]


def gates_in(rows: Rows) -> Iterator[Gate]:
    for kind, a, b, _, _ in rows.tolist():
        yield Gate(NAMES[kind], (a, b) if kind == CX else (a,))
