"""Approximating a circuit's rotations two at a time. Two that commute cost hardly more T gates than one."""

from typing import NamedTuple

from tcount.approximation.approximate import approximate_z_rotations
from tcount.circuits.circuit import ONTO_Z, ROTATIONS, Operation, inverse_of
from tcount.circuits.history import History
from tcount.circuits.tableau import Pauli, Tableau
from tcount.circuits.two_qubits import from_engine
from tcount.engine.effort import Effort
from tcount.engine.jit import Bytes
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


class _Waiting(NamedTuple):
    place: int
    number: int
    axis: Pauli
    angle: float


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


def _paired(operations: list[Operation], effort: Effort) -> list[Operation | _Block]:
    """Each rotation waits for a later one that it can move forward to. None moves across a fence."""
    tableau, history = Tableau(), History()
    items: list[Operation | _Block | None] = []
    waiting: list[_Waiting] = []
    for operation in operations:
        item: Operation | _Block = operation
        name, qubit = operation.name, operation.qubits[0] if operation.qubits else 0
        if name in ROTATIONS:
            effort.check()
            turn = [Operation(gate, (qubit,), 0.0, operation.condition) for gate in ONTO_Z[name[1]]]
            item = _Block(turn, (qubit,), (operation.angle,), operation.condition)
        if operation.condition or not (operation.is_clifford_t or name in ROTATIONS):
            waiting.clear()
        elif name in ("t", "tdg"):
            history.add(tableau.axis("z", qubit))
        elif isinstance(item, _Block):
            axis = tableau.axis(name[1], qubit)
            number = history.add(axis)
            waiting = [rival for rival in waiting[-_MOST_WAITING:] if history.is_clear(rival.axis, rival.number)]
            if partners := [rival for rival in waiting if rival.axis[:2] != axis[:2]]:
                partner = min(partners, key=lambda rival: len(tableau.letters(rival.axis)))
                waiting.remove(partner)
                history.remove(partner.number)
                history.add(partner.axis)
                items[partner.place], item = None, _joined(item, partner, tableau)
            else:
                waiting.append(_Waiting(len(items), number, axis, operation.angle))
        else:
            tableau.apply(name, operation.qubits)
        items.append(item)
    return [item for item in items if item]


def _joined(block: _Block, partner: _Waiting, tableau: Tableau) -> _Block:
    """Gather the partner's axis onto one other qubit. It commutes with the block's, so has Z there or nothing."""
    for gate in block.turn:
        tableau.apply(gate.name, gate.qubits)
    letters = tableau.letters(partner.axis)
    other = next(qubit for qubit in letters if qubit not in block.qubits)
    gather = [Operation(name, (qubit,)) for qubit, letter in letters.items() for name in ONTO_Z[letter]]
    gather += [Operation("cx", (qubit, other)) for qubit in letters if qubit != other]
    for gate in gather:
        tableau.apply(gate.name, gate.qubits)
    sign = tableau.axis("z", other).sign * partner.axis.sign
    for gate in inverse_of(block.turn + gather):
        tableau.apply(gate.name, gate.qubits)
    return _Block(block.turn + gather, (*block.qubits, other), (*block.angles, sign * partner.angle))
