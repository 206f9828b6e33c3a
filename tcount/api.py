"""The library's functions."""

import math
import os
from functools import lru_cache
from pathlib import Path
from typing import Any

from tcount.jobs import synthesis
from tcount.jobs.distance import distance_between, read_end
from tcount.jobs.options import DEFAULT_COMPARISON_SECONDS, DEFAULT_TIME_LIMIT, Options
from tcount.jobs.resources import Resources
from tcount.jobs.settings import Settings
from tcount.results import (
    Comparison,
    Distance,
    Estimate,
    Form,
    GateSet,
    Mixture,
    Objective,
    Optimized,
    Order,
    QubitOrder,
    Result,
    Thoroughness,
)

TablePath = str | os.PathLike[str] | None


def synthesize(
    unitary: Any = None,
    *,
    qasm: str | None = None,
    qubit_order: QubitOrder = "big",
    tolerance: float | None = None,
    epsilon: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    table: TablePath = None,
    minimize: Order = "t_count",
    gate_set: GateSet = "clifford+t",
    form: Form = "gates",
) -> Result:
    """A two-qubit Clifford+T circuit for a unitary, with the fewest T gates.

    Args:
        unitary: a 4×4 or 2×2 array or nested list, pasted text, a gate's name, a `Path` to a file, or an operator,
            gate or circuit of Qiskit or Cirq, which brings its own qubit order.
        qasm: instead of `unitary`, an OpenQASM circuit. Clifford+T circuits are read exactly at any length.
        qubit_order: `big` if qubit 0 is the matrix's most significant bit, as in textbooks; `little` as in Qiskit.
        tolerance: how far the input may lie from the exact unitary. By default, the rounding that it shows.
        epsilon: allows an approximation within this distance. Without it nothing is approximated.
        time_limit: seconds of search. If they end before a proof, the result's guarantee is `exact`.
        table: the table's folder, by default `TCOUNT_TABLE` or the user's data folder.
        minimize: the costs to make least, in order: `t_count`, `t_count,cx_count` or `t_depth,t_count`.
        gate_set: with `clifford+cs`, the circuit has the fewest controlled-S gates, and no T gates.
        form: with `pauli`, the result also has the circuit as `rotations` and then `clifford`.

    >>> synthesize([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1j]])
    <Result: 3 T, 2 CX, optimal, from table>
    """
    options = Options(qubit_order, tolerance, epsilon, time_limit, form, minimize, gate_set)
    return synthesis.synthesize(_resources(table), unitary, qasm, options)


def distance(
    a: Any,
    b: Any,
    *,
    qubit_order: QubitOrder = "big",
    tolerance: float | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    table: TablePath = None,
) -> Distance:
    """The fewest T gates that turn a into b, with a Clifford before a and a Clifford+T circuit after it.

    Each of a and b is anything that `synthesize` takes. The table may be one that was built around either.

    >>> distance("t", "cs").t_count
    2
    """
    resources, options = _resources(table), Options(qubit_order, tolerance, None, time_limit)
    ends = read_end(resources, "a", a, None, options), read_end(resources, "b", b, None, options)
    return distance_between(resources, *ends, options.seconds)


def optimize(
    qasm: Any,
    *,
    epsilon: float | None = None,
    time_limit: float = math.inf,
    keep_connectivity: bool = False,
    form: Form = "gates",
    ancillas: int = 0,
    minimize: Objective = "t_count",
    effort: Thoroughness = "quick",
    seed: int = 0,
    qubit_order: QubitOrder = "big",
) -> Optimized:
    """Return an equal circuit with fewer T gates, on any number of qubits.

    Args:
        qasm: OpenQASM, `.qc`, `.real` or `.tfc` as text or a `Path`; a circuit of Qiskit, Cirq, pytket or PennyLane;
            or a unitary on up to six qubits.
        epsilon: the error allowed for the whole circuit. With it, free rotations become Clifford+T gates too.
        time_limit: seconds, after which the gains so far are returned.
        keep_connectivity: whether each CX must be on an ordered pair of qubits that had one.
        form: with `pauli`, the result also has the circuit as `rotations` and then `clifford`.
        ancillas: the most clean qubits that the result may add. With any, it may also measure them.
        minimize: `t_count` is the most T gates that a run executes, and `expected_t_count` the mean.
        effort: `thorough` also searches for shorter forms of commuting T gates, which can take a minute.
        seed: for the thorough search.
        qubit_order: for a unitary, `big` if qubit 0 is its most significant bit, and `little` as in Qiskit.

    >>> optimize("OPENQASM 2.0; qreg q[2]; t q[0]; cx q[0],q[1]; t q[0];").after
    Counts(t_count=0, cx_count=1, rotation_count=0)
    """
    from tcount.jobs import optimization  # It brings the OpenQASM parser, which is slow to import.

    resources = _resources(None)
    options = Options(
        epsilon=epsilon,
        time_limit=time_limit,
        keep_connectivity=keep_connectivity,
        form=form,
        ancillas=ancillas,
        objective=minimize,
        effort=effort,
        seed=seed,
        qubit_order=qubit_order,
    )
    return optimization.finish(resources, optimization.begin(resources, qasm, options))


def estimate(
    qasm: Any,
    *,
    epsilon: float | None = None,
    repeat: int = 1,
    time_limit: float = math.inf,
    keep_connectivity: bool = False,
    form: Form = "gates",
    ancillas: int = 0,
    minimize: Objective = "t_count",
    effort: Thoroughness = "quick",
    seed: int = 0,
    qubit_order: QubitOrder = "big",
) -> Estimate:
    """Return the resources that `optimize` would reach, without writing the circuit or unrolling its loops.

    The input and the options are those of `optimize`. `repeat` is how many copies of the circuit run in a row, under
    the one `epsilon`.

    >>> estimate("OPENQASM 2.0; qreg q[1]; t q[0]; h q[0];", repeat=10**6).resources.t_count
    1000000
    """
    from tcount.jobs import estimation  # It brings the OpenQASM parser, which is slow to import.

    resources = _resources(None)
    options = Options(
        epsilon=epsilon,
        repeat=repeat,
        time_limit=time_limit,
        keep_connectivity=keep_connectivity,
        form=form,
        ancillas=ancillas,
        objective=minimize,
        effort=effort,
        seed=seed,
        qubit_order=qubit_order,
    )
    return estimation.finish(resources, estimation.begin(resources, qasm, options))


def compare(
    a: Any,
    b: Any,
    *,
    epsilon: float | None = None,
    seed: int = 0,
    time_limit: float = DEFAULT_COMPARISON_SECONDS,
    qubit_order: QubitOrder = "big",
) -> Comparison:
    """Check by simulation that b does what a does, up to a global phase. Agreement is evidence, and no proof.

    Args:
        a: anything that `optimize` takes.
        b: likewise, or a result of `optimize`. The qubits that only it has are ancillas, which start and end in |0⟩.
        epsilon: the distance that still counts as agreement. By default it is a result's own `error`, and else 0.
        seed: for the inputs and the measurements' outcomes.
        time_limit: seconds, after which the verdict rests on what has been tried.
        qubit_order: for a unitary, as in `optimize`.

    >>> compare("qreg q[1]; t q[0]; t q[0];", "qreg q[1]; s q[0];").verdict
    'agree'
    """
    from tcount.jobs import comparison  # It brings the OpenQASM parser, which is slow to import.

    options = Options(qubit_order, epsilon=epsilon, time_limit=time_limit, seed=seed)
    return comparison.finish(comparison.begin(_resources(None).settings, a, b, options))


def mix(
    unitary: Any = None,
    *,
    qasm: str | None = None,
    epsilon: float,
    samples: int = 1,
    seed: int = 0,
    qubit_order: QubitOrder = "big",
    time_limit: float = math.inf,
    table: TablePath = None,
) -> Mixture:
    """Circuits whose errors cancel on average, for about half the T gates of one that is within `epsilon`.

    One sample alone is only within about √epsilon, so each run of a program must draw its own. The input is as for
    `synthesize`, but OpenQASM may have any number of qubits. `epsilon` bounds half the diamond norm.

    >>> mix("rz(0.3)", epsilon=1e-10).expected_t_count < 54
    True
    """
    from tcount.jobs import mixing  # It brings the OpenQASM parser, which is slow to import.

    resources, options = _resources(table), Options(qubit_order, None, epsilon, time_limit, samples=samples, seed=seed)
    return mixing.finish(resources, mixing.begin(resources, unitary, qasm, options))


def _resources(table: TablePath) -> Resources:
    return _resources_at(os.fspath(table) if table else os.environ.get("TCOUNT_TABLE"))


@lru_cache(maxsize=8)
def _resources_at(table: str | None) -> Resources:
    return Resources(Settings.load(table=Path(table) if table else None))
