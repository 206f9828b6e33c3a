"""What the adapters for Qiskit and Cirq share."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

from tcount.api import synthesize
from tcount.circuits.circuit import Operation
from tcount.circuits.passes import optimized
from tcount.engine.effort import Effort
from tcount.errors import NeedsAncilla, NotCliffordT, NotUnitary
from tcount.options import check_options
from tcount.settings import Settings


def exact_gates(matrix: Any, qubits: Sequence[int]) -> list[Operation] | None:
    """Gates for a 4×4 matrix, whose first qubit is the most significant, if it is Clifford+T.

    A toolkit's own decomposition of a bare matrix has arbitrary angles, which would hide that.
    """
    try:
        result = synthesize(matrix, tolerance=1e-12)
    except (NotCliffordT, NeedsAncilla, NotUnitary):
        return None
    return [Operation(name, tuple(qubits[qubit] for qubit in local)) for name, local in result.gates]


def optimized_operations(operations: list[Operation], epsilon: float | None) -> list[Operation]:
    settings = Settings.load()
    check_options(settings, epsilon=epsilon, time_limit=math.inf)
    if epsilon is not None and (left := sum(operation.name == "opaque" for operation in operations)):
        warnings.warn(f"{left} operations are kept as they are, so the result may not be all Clifford+T.", stacklevel=3)
    return optimized(operations, epsilon, Effort(threads=settings.threads, memory=settings.search_memory))[0]
