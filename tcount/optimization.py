"""One request to optimise a whole circuit."""

import math
import os
import threading
import time
import warnings
from dataclasses import replace

from tcount.circuits.circuit import Operation, counts_of
from tcount.circuits.passes import optimized
from tcount.circuits.reader import read_qasm
from tcount.circuits.writer import write_qasm
from tcount.engine.effort import Effort
from tcount.errors import InvalidRequest, Unreadable
from tcount.options import check_options
from tcount.reading.decoding import read_file, text_of
from tcount.resources import Resources
from tcount.results import Optimized
from tcount.settings import Settings


class Optimization:
    """Making one reads the circuit and refuses what is bad. `finish` does the work."""

    def __init__(
        self,
        resources: Resources,
        qasm: object,
        *,
        epsilon: float | None,
        time_limit: float,
        stop: threading.Event | None = None,
    ) -> None:
        self._start = time.perf_counter()
        check_options(resources.settings, epsilon=epsilon, time_limit=time_limit)
        source = read_file(qasm) if isinstance(qasm, os.PathLike) else qasm
        if not isinstance(source, str | bytes):
            raise InvalidRequest(f"`qasm` must be OpenQASM text or a Path, not {type(source).__name__}.")
        self._circuit = read_qasm(text_of(source), resources.settings, stop)
        if not self._circuit.width:
            raise Unreadable("The circuit declares no qubits. Give an OpenQASM 2 or 3 program.")
        self._resources, self._epsilon, self._time_limit = resources, epsilon, time_limit

    def finish(self, stop: threading.Event | None = None) -> Optimized:
        before = self._circuit.operations
        after, error = optimized(before, self._epsilon, self._resources.effort(self._time_limit, stop))
        return Optimized(
            qasm=write_qasm(replace(self._circuit, operations=after)),
            before=counts_of(before),
            after=counts_of(after),
            error=error,
            elapsed_ms=round(1000 * (time.perf_counter() - self._start), 3),
        )


def optimized_operations(operations: list[Operation], epsilon: float | None) -> list[Operation]:
    """For the Qiskit pass and the Cirq transformer, which bring operations and not text."""
    settings = Settings.load()
    check_options(settings, epsilon=epsilon, time_limit=math.inf)
    if epsilon is not None and (left := sum(operation.name == "opaque" for operation in operations)):
        warnings.warn(f"{left} operations are kept as they are, so the result may not be all Clifford+T.", stacklevel=3)
    return optimized(operations, epsilon, Effort(threads=settings.threads, memory=settings.search_memory))[0]
