"""One request, from its input to a checked circuit. The library, the command and the service all come through here."""

import threading
import time
from contextlib import suppress
from typing import Any

from tcount.engine.effort import OutOfTime
from tcount.engine.emission import circuit_of
from tcount.engine.gates import GATES, counts_of, unitary_of
from tcount.engine.jit import Bytes
from tcount.engine.metric import phase_and_error
from tcount.errors import InvalidRequest, TimedOut
from tcount.exact import ROOMY_EXPONENT, Answer, ExactProblem, shortest_equal
from tcount.identification import exact_matrix, not_clifford_t, not_exact
from tcount.options import DEFAULT_TIME_LIMIT, check_options
from tcount.resources import Resources, table_errors
from tcount.results import Gate, Guarantee, QubitOrder, Result
from tcount.targets import Target, circuit_target, read_target
from tcount.tolerance import unitary_within

_GATES = [Gate(*gate) for gate in GATES]
# Far above the rounding of any simulation, and far below what a wrong gate does.
_CERTAINLY_WRONG = 1e-6


def gates_of(circuit: Bytes) -> tuple[Gate, ...]:
    return tuple([_GATES[index] for index in circuit.tolist()])


def target_of(
    resources: Resources, unitary: Any, qasm: str | None, qubit_order: QubitOrder, stop: threading.Event | None
) -> Target:
    if (unitary is None) == (qasm is None):
        raise InvalidRequest("Give either `unitary` or `qasm`" + (", not both." if qasm is not None else "."))
    if qasm is None:
        return read_target(unitary, qubit_order, resources.settings, stop)
    if not isinstance(qasm, str) or qubit_order not in ("big", "little"):
        raise InvalidRequest("`qasm` must be text, and `qubit_order` 'big' or 'little'.")
    return circuit_target(qasm.removeprefix("\ufeff"), qubit_order, resources.settings, stop)


class Synthesis:
    """Making one reads the input and refuses what is bad. `quick` never takes long; `finish` may."""

    def __init__(
        self,
        resources: Resources,
        unitary: Any = None,
        *,
        qasm: str | None = None,
        qubit_order: QubitOrder = "big",
        tolerance: float | None = None,
        epsilon: float | None = None,
        time_limit: float = DEFAULT_TIME_LIMIT,
        stop: threading.Event | None = None,
    ) -> None:
        self._start = time.perf_counter()
        check_options(resources.settings, tolerance=tolerance, epsilon=epsilon, time_limit=time_limit)
        self._resources, self._epsilon, self.time_limit = resources, epsilon, min(time_limit, 1e12)
        self._target = target = target_of(resources, unitary, qasm, qubit_order, stop)
        self._problem: ExactProblem | None = None
        self._tolerance = 0.0
        if target.word is not None:
            if len(word := target.word.cancelled()) <= ROOMY_EXPONENT:
                self._problem = ExactProblem(word.matrix(), resources.table(), resources.learned, word)
        else:
            self._tolerance = unitary_within(target.unitary, tolerance, epsilon)
            if matrix := exact_matrix(target.unitary, self._tolerance):
                self._problem = ExactProblem(matrix, resources.table(), resources.learned)
            elif epsilon is None:
                raise not_exact(target.unitary, self._tolerance)

    def quick(self) -> Result | None:
        """The result, if it is to be had in about a millisecond."""
        if self._problem is None:
            return None
        with table_errors:
            answer = self._problem.look_up() or self._problem.search_briefly()
        return None if answer is None or self._cheaper_may_be_near(len(answer.word)) else self._exact_result(answer)

    def finish(self, stop: threading.Event | None = None) -> Result:
        if self._epsilon is None:
            result = self._exact(self.time_limit, stop)
            assert result is not None
            return result
        start = time.monotonic()
        exact = self._exact(self.time_limit / 2, stop)
        if exact is None or self._cheaper_may_be_near(exact.t_count):
            spent = min(time.monotonic() - start, self.time_limit / 2)
            from tcount.approximation.approximate import approximate

            effort = self._resources.effort(self.time_limit - spent, stop)
            with suppress(OutOfTime):
                word = approximate(self._target.unitary, self._epsilon, effort, exact.t_count if exact else None)
                if word is not None:
                    return self._checked(Answer(word, None, "approximation"), self._epsilon)
        if exact is None:
            raise TimedOut(f"No approximation was found within {self.time_limit:g} s. Raise `time_limit` or `epsilon`.")
        return exact

    def _cheaper_may_be_near(self, t_count: int) -> bool:
        """Exact matrices with exponents up to k differ by 2^-(k+1) in some entry, or not at all."""
        return self._epsilon is not None and t_count > 0 and 4 * self._epsilon >= 2.0 ** -(t_count + 1)

    def _exact(self, seconds: float, stop: threading.Event | None) -> Result | None:
        resources, word = self._resources, self._target.word
        with table_errors:
            if self._problem:
                problem = self._problem
                return self._exact_result(problem.look_up() or problem.search(resources.effort(seconds, stop), seconds))
            if word is None:
                return None
            answer = shortest_equal(
                word, resources.table(), resources.learned, resources.effort(seconds, stop), seconds
            )
        return self._exact_result(answer)

    def _exact_result(self, answer: Answer) -> Result | None:
        if (word := self._target.word) is not None:
            if len(word) == len(answer.word) and _cx_count(circuit_of(word)) < _cx_count(circuit_of(answer.word)):
                answer = answer._replace(word=word)
            return self._checked(answer, _CERTAINLY_WRONG)
        # Recognition is generous, so the circuit may still lie outside the tolerance.
        result = self._checked(answer, 16 * self._tolerance + _CERTAINLY_WRONG)
        if result.error <= self._tolerance:
            return result
        if self._epsilon is None:
            raise not_clifford_t(self._tolerance)
        return None

    def _checked(self, answer: Answer, most_error: float) -> Result:
        circuit = circuit_of(answer.word)
        t_count, cx_count, t_depth = counts_of(circuit)
        phase, error = phase_and_error(unitary_of(circuit), self._target.unitary)
        if not error <= most_error or t_count < (answer.lower_bound or 0):
            raise RuntimeError(f"a circuit failed its check, with error {error:.3g}; this is a bug in tcount")
        exact: Guarantee = "optimal" if answer.lower_bound == t_count else "exact"
        return Result(
            t_count=t_count,
            cx_count=cx_count,
            t_depth=t_depth,
            guarantee="approximate" if answer.lower_bound is None else exact,
            lower_bound=answer.lower_bound,
            source=answer.source,
            gates=gates_of(circuit),
            global_phase=phase,
            error=error,
            qubit_order=self._target.order,
            elapsed_ms=round(1000 * (time.perf_counter() - self._start), 3),
        )


def _cx_count(circuit: Bytes) -> int:
    return counts_of(circuit)[1]
