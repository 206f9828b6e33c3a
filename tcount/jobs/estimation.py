"""One request to estimate what a circuit would cost."""

import threading
import time
from dataclasses import replace

from tcount.circuits.circuit import Circuit
from tcount.circuits.linear_algebra import ROUNDING
from tcount.circuits.operations import Body, Power
from tcount.engine.circuits.angles import gaps_of
from tcount.engine.circuits.rows import is_free
from tcount.engine.machine.effort import WORK_PER_SECOND, Effort, OutOfTime, threads_for
from tcount.errors import TimedOut
from tcount.estimates.extrapolation import Growth, Sample, extrapolated
from tcount.estimates.folding import folded
from tcount.estimates.loops import Loop, Shortener, Size
from tcount.jobs import optimization
from tcount.jobs.compilation import compiled, share_of
from tcount.jobs.drafting import patient
from tcount.jobs.garbage import seldom_collected
from tcount.jobs.optimization import Request
from tcount.jobs.options import Options
from tcount.jobs.resources import Resources
from tcount.lowering.circuits import Terms, lowered
from tcount.passes.pauli_form import without_ends
from tcount.passes.resources import resources_of
from tcount.passes.stand_ins import Searched
from tcount.results import Estimate

# Searches are quick down to this error for a rotation, and what more precision would cost is known from the slopes.
_QUICK_ERROR = 1e-8
# But the error must stay far below the angles, and within what doubles can measure.
_BELOW_ANGLES = 1e-3
_LEAST_ERROR = 2e-11


def begin(resources: Resources, value: object, options: Options, stop: threading.Event | None = None) -> Request:
    """Read the circuit, and refuse what is bad."""
    return optimization.begin(resources, value, options._replace(is_only_counted=True), stop)


@seldom_collected()
def finish(resources: Resources, request: Request, stop: threading.Event | None = None) -> Estimate:
    _, circuit, notices = request.program
    options = request.options
    once = folded(circuit.operations)
    circuit = replace(circuit, operations=[Power(once, options.repeat)] if options.repeat > 1 else once)
    if options.form == "pauli":
        without_ends(circuit)  # It refuses what `optimize` would.
    sampler = _Sampler(circuit, options, resources.settings.max_gates, request.effort(resources, stop))
    shortener = Shortener(sampler.size_of)
    body = shortener.shortened(circuit.operations)
    base, growths = sampler.samples(body, shortener.loops)
    return Estimate(
        resources=extrapolated(base, growths, options.epsilon),
        warnings=(*notices, *sorted(sampler.warnings)),
        elapsed_ms=round(1000 * (time.perf_counter() - request.started), 3),
    )


class _Sampler:
    """It compiles bodies on the circuit's qubits."""

    def __init__(self, circuit: Circuit, options: Options, max_gates: int, effort: Effort) -> None:
        self._circuit = circuit
        self._options = options
        self._max_gates = max_gates
        self._effort = effort
        self.warnings: set[str] = set()

    def size_of(self, body: Body) -> Size:
        try:
            rows = lowered(replace(self._circuit, operations=body), Terms(self._max_gates, patient(self._effort)))
        except OutOfTime:
            raise TimedOut("Time ran out while the circuit's wide gates were lowered. Raise `time_limit`.") from None
        gaps = gaps_of(rows.all_rows[is_free(rows.all_rows)])
        gaps = gaps[gaps > ROUNDING]
        return Size(len(rows.all_rows), len(gaps), float(gaps.min(initial=1.0)))

    def samples(self, body: Body, loops: list[Loop]) -> tuple[Sample, list[Growth]]:
        """Compile the short circuit, and each loop at two lengths. All give a rotation the same error."""
        epsilon = self._options.epsilon
        if not loops:
            return self._sample(body, epsilon, self._effort, Searched(), 1), []
        _, rotations, least_angle = self.size_of(body)
        all_rotations = rotations + sum(loop.left_out * loop.size.rotations for loop in loops)
        least_error = max(min(_QUICK_ERROR, _BELOW_ANGLES * least_angle), _LEAST_ERROR)

        def error_for(own: int) -> float | None:
            return own * max(epsilon / all_rotations, least_error) if epsilon and own else epsilon

        wanted = [(body, error_for(rotations))]
        places = []
        for loop in loops:
            for count in (loop.sampled, 2 * loop.sampled):
                turns = loop.first(count)
                is_base = len(body) == len(turns) == 1 and _is_same_power(body[0], turns[0])
                if not is_base:
                    wanted.append((turns, error_for(count * loop.size.rotations)))
                places.append(0 if is_base else len(wanted) - 1)
        found = self._side_by_side(wanted)
        pairs = zip(loops, places[::2], places[1::2], strict=True)
        growths = [Growth(found[short], found[long], loop.left_out / loop.sampled) for loop, short, long in pairs]
        return found[0], growths

    def _side_by_side(self, wanted: list[tuple[Body, float | None]]) -> list[Sample]:
        """Compile bodies, each with its error. A thorough search uses every core by itself, so those take turns."""
        threads = self._effort.threads
        at_once = 1 if self._options.effort == "thorough" else threads
        with threads_for(replace(self._effort, threads=at_once)) as (pool, effort):
            searched = None
            futures = []
            for place, (body, epsilon) in enumerate(wanted):
                searched = Searched(searched)
                own = replace(effort, threads=threads)
                futures.append(pool.submit(self._sample, body, epsilon, own, searched, len(wanted) - place))
            return [future.result() for future in futures]

    def _sample(self, body: Body, epsilon: float | None, effort: Effort, searched: Searched, waiting: int) -> Sample:
        """A thorough search takes all the time that it gets. So it gets only its share among those that are waiting."""
        options = self._options._replace(epsilon=epsilon and min(epsilon, 1.0))
        effort = share_of(effort, 1 / waiting) if options.effort == "thorough" else effort
        pairs = () if options.keep_connectivity else None
        circuit = replace(self._circuit, operations=body)
        work = WORK_PER_SECOND * options.seconds
        try:
            _, after, rotations, notices = compiled(circuit, options, pairs, self._max_gates, effort, work, searched)
        finally:
            searched.end()
        self.warnings.update(notices)
        return Sample(resources_of(after), after.slopes, options.epsilon or 0.0, rotations)


def _is_same_power(first: object, second: object) -> bool:
    if not isinstance(first, Power) or not isinstance(second, Power):
        return False
    return first.body is second.body and first.exponent == second.exponent
