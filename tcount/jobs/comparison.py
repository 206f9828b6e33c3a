"""One request to compare two circuits."""

import threading
import time
from typing import Any, NamedTuple

from tcount.circuits.circuit import Circuit
from tcount.errors import InvalidRequest, TCountError
from tcount.jobs.inputs import read_input
from tcount.jobs.options import Options
from tcount.jobs.settings import Settings
from tcount.qasm.program import Program
from tcount.results import Comparison, Optimized
from tcount.simulation.matching import have_comparable_labels
from tcount.simulation.trials import compared


class Request(NamedTuple):
    circuits: tuple[Circuit, Circuit]
    remarks: tuple[str, ...]
    """What the readers have warned of, which limits what agreement means."""
    epsilon: float
    options: Options
    started: float
    reading: float
    """The seconds that it took, which count towards the time limit."""


def begin(settings: Settings, a: Any, b: Any, options: Options, stop: threading.Event | None = None) -> Request:
    """Read the circuits, and refuse what is bad."""
    started = time.perf_counter()
    options._replace(epsilon=options.epsilon or None).check(settings)
    programs = [_read(name, value, options, settings, stop) for name, value in (("a", a), ("b", b))]
    first, second = (program.circuit for program in programs)
    remarks = tuple(dict.fromkeys(warning for program in programs for warning in program.warnings))
    if second.width < first.width and not have_comparable_labels(first, second):
        raise InvalidRequest(
            f"The first circuit has {first.width} qubits, and the second only {second.width}. "
            "Give the one with ancillas second."
        )
    own_errors = sum(value.error for value in (a, b) if isinstance(value, Optimized))
    epsilon = own_errors if options.epsilon is None else options.epsilon
    return Request((first, second), remarks, epsilon, options, started, time.perf_counter() - started)


def finish(request: Request, stop: threading.Event | None = None) -> Comparison:
    options = request.options
    deadline = time.monotonic() + options.seconds - request.reading
    finding = compared(*request.circuits, request.epsilon, options.seed, deadline, stop.is_set if stop else bool)
    finding = finding._replace(method=" ".join([finding.method, *request.remarks]))
    return Comparison(**finding._asdict(), elapsed_ms=round(1000 * (time.perf_counter() - request.started), 3))


def _read(name: str, value: Any, options: Options, settings: Settings, stop: threading.Event | None) -> Program:
    """A result is read from its text, so that what is checked is what its user gets."""
    try:
        text = value.qasm if isinstance(value, Optimized) else value
        return read_input(text, options._replace(epsilon=options.epsilon or None), settings, stop)
    except TCountError as error:
        raise type(error)(f"In circuit {name}: {error}") from None
