"""The passes of `optimize`, repeated until nothing improves."""

from collections import defaultdict
from contextlib import suppress

from tcount.circuits.circuit import INVERSE, ROTATIONS, Operation, counts_of
from tcount.circuits.merging import merged
from tcount.circuits.windows import Resynthesis
from tcount.engine.machine.effort import Effort, OutOfTime
from tcount.errors import InvalidRequest, TimedOut


def optimized(operations: list[Operation], epsilon: float | None, effort: Effort) -> tuple[list[Operation], float]:
    """An equal circuit, and a bound on its error. If time runs out, the exact gains so far are kept."""
    operations = _exactly_optimized(operations, effort)
    if epsilon is None:
        return operations, 0.0
    for operation in operations:
        if operation.name == "opaque" and operation.line:
            raise InvalidRequest(
                f"Line {operation.line}: an opaque gate cannot become Clifford+T. Leave out `epsilon`."
            )
    if not any(operation.name in ROTATIONS for operation in operations):
        return operations, 0.0
    from tcount.circuits.pairing import approximated  # Exact users never load it.

    try:
        operations, error = approximated(operations, epsilon, effort)
    except OutOfTime:
        raise TimedOut(
            "The rotations were not all approximated in time. Raise `time_limit`, or split the circuit."
        ) from None
    with suppress(OutOfTime):
        operations = cancelled(merged(operations, effort))
    return operations, error


def _exactly_optimized(operations: list[Operation], effort: Effort) -> list[Operation]:
    resynthesis, cost = Resynthesis(effort), None
    with suppress(OutOfTime):
        while cost != (cost := counts_of(operations)):
            operations = cancelled(merged(operations, effort))
            operations = cancelled(resynthesis.apply(operations))
    return operations


def cancelled(operations: list[Operation]) -> list[Operation]:
    """Without the gates that meet their inverses, however deeply such pairs are nested."""
    kept: list[Operation | None] = []
    wires: defaultdict[int, list[int]] = defaultdict(lambda: [-1])
    for operation in operations:
        last = wires[operation.qubits[0]][-1] if operation.is_clifford_t else -1
        previous = kept[last] if last >= 0 and wires[operation.qubits[-1]][-1] == last else None
        inverse = INVERSE.get(operation.name, operation.name), operation.qubits
        if previous and previous.is_clifford_t and previous[:2] == inverse:
            kept[last] = None
            for qubit in operation.qubits:
                wires[qubit].pop()
        else:
            for qubit in operation.qubits:
                wires[qubit].append(len(kept))
            kept.append(operation)
    return [operation for operation in kept if operation]
