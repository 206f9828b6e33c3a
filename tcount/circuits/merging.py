"""Merging rotations across a whole circuit.

Between Clifford gates, every T gate or rotation turns about some Pauli. Two that share it, with only commuting ones
between them, add up. The sum takes the later one's place and every other gate stays, so no CX is ever added.
"""

import math

from tcount.circuits.circuit import ROTATIONS, Operation, eighths_of, lowered
from tcount.circuits.history import History
from tcount.circuits.tableau import Tableau
from tcount.engine.machine.effort import Effort

_T_ANGLES = {"t": math.pi / 4, "tdg": -math.pi / 4}


def merged(operations: list[Operation], effort: Effort) -> list[Operation]:
    """An equal circuit in which T gates and free rotations together are no more than before."""
    tableau, history = Tableau(), History()
    result: list[Operation | None] = []
    # For each axis, its rotations so far: the place in the result, the number in the history, and the signed angle.
    latest: dict[tuple[int, int], list[tuple[int, int, float]]] = {}
    for count, operation in enumerate(operations):
        if not count % 1024:
            effort.check()
        name, qubits = operation.name, operation.qubits
        if operation.condition or not (name in ROTATIONS or name in _T_ANGLES):
            if operation.is_clifford_t:
                tableau.apply(name, qubits)
            else:
                history.add_fence(operation, tableau)
            result.append(operation)
            continue

        rotation = operation._replace(name="rz", angle=_T_ANGLES[name]) if name in _T_ANGLES else operation
        axis = tableau.axis(rotation.name[1], qubits[0])
        earlier = latest.setdefault(axis[:2], [])
        if earlier and history.is_clear(axis, earlier[-1][1]):
            place, number, angle = earlier.pop()
            history.remove(number)
            result[place] = None
            rotation = rotation._replace(angle=_sum(rotation.angle, angle * axis.sign))
        if (eighths := eighths_of(rotation.angle)) is not None and eighths % 2 == 0:
            for gate in lowered(rotation):
                tableau.apply(gate.name, qubits)
                result.append(gate)
        else:
            earlier.append((len(result), history.add(axis), rotation.angle * axis.sign))
            result.append(rotation)
    return [gate for kept in result if kept for gate in (lowered(kept) if kept.name in ROTATIONS else [kept])]


def _sum(a: float, b: float) -> float:
    """Exact angles stay exact however many are added."""
    total = math.remainder(_reduced(a) + _reduced(b), math.tau)
    return total if (eighths := eighths_of(total)) is None else eighths * math.pi / 4


def _reduced(angle: float) -> float:
    return angle if abs(angle) <= math.tau else math.atan2(math.sin(angle), math.cos(angle))
