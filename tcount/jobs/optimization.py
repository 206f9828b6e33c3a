"""One request to optimise a whole circuit."""

import os
import threading
import time
import warnings
from dataclasses import replace
from typing import NamedTuple

from tcount.circuits.circuit import Circuit, Operation, counts_of
from tcount.circuits.passes import optimized
from tcount.engine.machine.effort import Effort
from tcount.errors import InvalidRequest, Unreadable
from tcount.jobs.options import Options
from tcount.jobs.resources import Resources
from tcount.jobs.settings import Settings
from tcount.matrices.decoding import read_file, text_of
from tcount.qasm.reader import read_qasm
from tcount.qasm.writer import write_qasm
from tcount.results import Optimized


class Request(NamedTuple):
    circuit: Circuit
    options: Options
    started: float


def begin(resources: Resources, qasm: object, options: Options, stop: threading.Event | None = None) -> Request:
    """Read the circuit, and refuse what is bad."""
    started = time.perf_counter()
    options.check(resources.settings)
    source = read_file(qasm) if isinstance(qasm, os.PathLike) else qasm
    if not isinstance(source, str | bytes):
        raise InvalidRequest(f"`qasm` must be OpenQASM text or a Path, not {type(source).__name__}.")
    circuit = read_qasm(text_of(source), resources.settings, stop)
    if not circuit.width:
        raise Unreadable("The circuit declares no qubits. Give an OpenQASM 2 or 3 program.")
    return Request(circuit, options, started)


def finish(resources: Resources, request: Request, stop: threading.Event | None = None) -> Optimized:
    circuit, options, started = request
    after, error = optimized(circuit.operations, options.epsilon, resources.effort(options.seconds, stop))
    return Optimized(
        qasm=write_qasm(replace(circuit, operations=after)),
        before=counts_of(circuit.operations),
        after=counts_of(after),
        error=error,
        elapsed_ms=round(1000 * (time.perf_counter() - started), 3),
    )


def optimized_operations(operations: list[Operation], epsilon: float | None) -> list[Operation]:
    """For the Qiskit pass and the Cirq transformer, which bring operations and not text."""
    settings = Settings.load()
    Options(epsilon=epsilon).check(settings)
    if epsilon is not None and (left := sum(operation.name == "opaque" for operation in operations)):
        warnings.warn(f"{left} operations are kept as they are, so the result may not be all Clifford+T.", stacklevel=3)
    return optimized(operations, epsilon, Effort(threads=settings.threads, memory=settings.search_memory))[0]
