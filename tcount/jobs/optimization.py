"""One request to optimise a whole circuit."""

import math
import os
import threading
import time
import warnings
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcount.engine.machine.effort import WORK_PER_SECOND, Effort, available_cores
from tcount.errors import InvalidRequest, Unreadable
from tcount.jobs.options import Options
from tcount.jobs.resources import Resources
from tcount.jobs.settings import Settings
from tcount.jobs.targets import read_program
from tcount.jobs.warming import rooms_for_circuits
from tcount.matrices.decoding import read_file, text_of
from tcount.passes.circuit import Circuit
from tcount.passes.drafts import drafted, optimized
from tcount.passes.pauli_form import pauli_form_of, without_final_measurements
from tcount.qasm.program import Program
from tcount.qasm.writer import write_qasm
from tcount.results import Optimized


class Request(NamedTuple):
    program: Program
    options: Options
    started: float
    reading: float
    """The seconds that it took, which count towards the time limit."""

    def effort(self, resources: Resources, stop: threading.Event | None) -> Effort:
        resources.require(*rooms_for_circuits(approximates=self.options.epsilon is not None))
        return resources.effort(max(self.options.seconds - self.reading, 0), stop)


def begin(resources: Resources, qasm: object, options: Options, stop: threading.Event | None = None) -> Request:
    """Read the circuit, and refuse what is bad."""
    started = time.perf_counter()
    options.check(resources.settings)
    source = read_file(qasm) if isinstance(qasm, os.PathLike) else qasm
    if not isinstance(source, str | bytes):
        raise InvalidRequest(f"`qasm` must be OpenQASM text or a Path, not {type(source).__name__}.")
    program = read_program(text_of(source), resources.settings, options.seconds, stop)
    if not program.heading.width:
        raise Unreadable("The circuit declares no qubits. Give an OpenQASM 2 or 3 program.")
    opaque = [fence for fence in program.circuit.fences if fence.name == "opaque"]
    if opaque and options.epsilon is not None:
        raise InvalidRequest(
            f"Line {opaque[0].line}: a gate that is opaque, or not known until the circuit runs, cannot become "
            "Clifford+T. Leave out `epsilon`."
        )
    return Request(program, options, started, time.perf_counter() - started)


def finish(resources: Resources, request: Request, stop: threading.Event | None = None) -> Optimized:
    (heading, circuit), options, effort = request.program, request.options, request.effort(resources, stop)
    gates, measurements = without_final_measurements(circuit) if options.form == "pauli" else (circuit, None)
    draft = drafted(gates, options.epsilon, () if options.keep_connectivity else None, effort)
    after, phase = optimized(draft, options.epsilon, effort, WORK_PER_SECOND * options.seconds)
    form = {} if measurements is None else pauli_form_of(after, phase, effort)._asdict()
    if measurements is not None:
        after = replace(after, rows=np.concatenate([after.rows, measurements]))
    return Optimized(
        qasm=write_qasm(heading, after, phase),
        before=circuit.counts(),
        after=after.counts(),
        error=after.error,
        global_phase=phase,
        elapsed_ms=round(1000 * (time.perf_counter() - request.started), 3),
        **form,
    )


def optimized_circuit(
    circuit: Circuit, epsilon: float | None, pairs: Collection[tuple[int, int]] | None
) -> tuple[Circuit, float]:
    """For the Qiskit pass and the Cirq transformer, which bring a circuit and not text. Also returns its lost phase."""
    settings = Settings.load()
    Options(epsilon=epsilon).check(settings)
    if epsilon is not None and (left := sum(fence.name == "opaque" for fence in circuit.fences)):
        warnings.warn(f"{left} operations are kept as they are, so the result may not be all Clifford+T.", stacklevel=3)
    effort = Effort(threads=min(settings.threads, available_cores()), memory=settings.search_memory)
    return optimized(drafted(circuit, epsilon, pairs, effort), epsilon, effort, math.inf)
