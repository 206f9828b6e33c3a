"""Approximating a circuit's rotations two at a time. Two that commute cost hardly more T gates than one."""

import heapq
from typing import NamedTuple

from tcount.approximation.approximate import approximate
from tcount.circuits.circuit import ONTO_Z, ROTATIONS, Operation, inverse_of
from tcount.circuits.history import History
from tcount.circuits.tableau import Pauli, Tableau
from tcount.circuits.two_qubits import from_engine, unitary_with_rotations
from tcount.engine.algebra.gates import rotation_of, unitary_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Budget, Effort
from tcount.engine.machine.jit import Bytes
from tcount.errors import InvalidRequest

_MOST_WAITING = 16
# Doubles cannot measure a smaller error.
_LEAST_SHARE = 1e-13


class _Block(NamedTuple):
    """One or two Z rotations, and the Clifford gates that turn the true axes into Z."""

    turn: list[Operation]
    qubits: tuple[int, ...]
    angles: tuple[float, ...]
    condition: str = ""


def approximated(operations: list[Operation], epsilon: float, effort: Effort) -> tuple[list[Operation], float]:
    """Clifford+T gates for every rotation, and the sum of their errors. What one leaves unspent goes to the rest."""
    items = _paired(operations, effort)
    blocks = sum(isinstance(item, _Block) for item in items)
    if epsilon < blocks * _LEAST_SHARE:
        raise InvalidRequest(f"For this many rotations `epsilon` must be at least {blocks * _LEAST_SHARE:.2g}.")
    known: dict[tuple[float, ...], tuple[Bytes, float]] = {}
    result, spent = [], 0.0
    for item in items:
        if isinstance(item, Operation):
            result.append(item)
            continue
        share = (epsilon - spent) / blocks
        if item.angles not in known or known[item.angles][1] > share:
            known[item.angles] = approximate_z_rotations(item.angles, share, effort)
        circuit, error = known[item.angles]
        result += [*item.turn, *from_engine(circuit, item.qubits, item.condition), *inverse_of(item.turn)]
        spent, blocks = spent + error, blocks - 1
    return result, spent


def approximate_z_rotations(angles: tuple[float, ...], error: float, effort: Effort) -> tuple[Bytes, float]:
    """A circuit for Rz on qubit 0, and on qubit 1 if there are two angles, and its measured error."""
    target = unitary_with_rotations([Operation("rz", (qubit,), angle) for qubit, angle in enumerate(angles)])
    word = approximate(rotation_of(target), error - _LEAST_SHARE / 4, Budget(effort))
    assert word is not None
    if (measured := phase_and_error(unitary_of(circuit := circuit_of(word)), target)[1]) > error:
        raise RuntimeError(f"a rotation failed its check, with error {measured:.3g}; this is a bug in tcount")
    return circuit, measured


def _paired(operations: list[Operation], effort: Effort) -> list[Operation | _Block]:
    """The earlier rotation of each pair moves forward to the later one."""
    partners, tableau = _matching(_possible_pairs(operations, effort)), Tableau()
    moving: dict[int, tuple[Pauli, float]] = {}
    items: list[Operation | _Block] = []
    for place, operation in enumerate(operations):
        name, qubits, angle, condition = operation[:4]
        if name not in ROTATIONS:
            if operation.is_clifford_t and name[0] != "t":
                tableau.apply(name, qubits)
            items.append(operation)
        elif partners.get(place, place) > place:
            moving[partners[place]] = tableau.axis(name[1], qubits[0]), angle
        else:
            effort.check()
            block = _Block(
                [Operation(gate, qubits, 0.0, condition) for gate in ONTO_Z[name[1]]], qubits, (angle,), condition
            )
            items.append(_joined(block, *moving.pop(place), tableau) if place in moving else block)
    return items


def _possible_pairs(operations: list[Operation], effort: Effort) -> dict[int, set[int]]:
    """For each rotation's place, those that it can move to or that can move to it. None crosses a fence.

    A rotation commutes with everything that it passes, so all the moves of any matching can be made together.
    """
    tableau, history = Tableau(), History()
    axes: dict[int, Pauli] = {}
    graph: dict[int, set[int]] = {}
    waiting: list[tuple[int, int]] = []
    for place, operation in enumerate(operations):
        if operation.name in ROTATIONS and not operation.condition:
            effort.check()
            axes[place] = axis = tableau.axis(operation.name[1], operation.qubits[0])
            number = history.add(axis)
            waiting = [(other, n) for other, n in waiting[-_MOST_WAITING:] if history.is_clear(axes[other], n)]
            graph[place] = {other for other, _ in waiting if axes[other][:2] != axis[:2]}
            for other in graph[place]:
                graph[other].add(place)
            waiting.append((place, number))
        elif not operation.is_clifford_t:
            waiting.clear()
        elif operation.name[0] == "t":
            history.add(tableau.axis("z", operation.qubits[0]))
        else:
            tableau.apply(operation.name, operation.qubits)
    return graph


def _matching(graph: dict[int, set[int]]) -> dict[int, int]:
    """Nearly a largest one, in linear time: whoever has the fewest choices left chooses first. It uses up the graph."""
    partners: dict[int, int] = {}
    queue = sorted((len(others), place) for place, others in graph.items())
    while queue:
        _, place = heapq.heappop(queue)
        if graph[place]:
            partner = min(graph[place], key=lambda other: (len(graph[other]), abs(other - place), other))
            partners[place], partners[partner] = partner, place
            for taken in (place, partner):
                for other in graph[taken]:
                    graph[other].discard(taken)
                    heapq.heappush(queue, (len(graph[other]), other))
                graph[taken] = set()
    return partners


def _joined(block: _Block, axis: Pauli, angle: float, tableau: Tableau) -> _Block:
    """Gather the partner's axis onto one other qubit. It commutes with the block's, so has Z there or nothing."""
    for gate in block.turn:
        tableau.apply(gate.name, gate.qubits)
    letters = tableau.letters(axis)
    other = next(qubit for qubit in letters if qubit not in block.qubits)
    gather = [Operation(name, (qubit,)) for qubit, letter in letters.items() for name in ONTO_Z[letter]]
    gather += [Operation("cx", (qubit, other)) for qubit in letters if qubit != other]
    for gate in gather:
        tableau.apply(gate.name, gate.qubits)
    sign = tableau.axis("z", other).sign * axis.sign
    for gate in inverse_of(block.turn + gather):
        tableau.apply(gate.name, gate.qubits)
    return _Block(block.turn + gather, (*block.qubits, other), (*block.angles, sign * angle))
