"""The pass."""

import math
from typing import Any

from pytket.passes import CustomPass

from tcount.results import Objective, Thoroughness


def optimize_pass(
    epsilon: float | None = None,
    *,
    keep_connectivity: bool = False,
    ancillas: int = 0,
    minimize: Objective = "t_count",
    effort: Thoroughness = "quick",
    seed: int = 0,
    time_limit: float = math.inf,
) -> Any:
    """Return `tcount.optimize` as a pass, which can be applied to a circuit or put into a `SequencePass`.

    The result is equal, phase included, or within `epsilon` for the whole circuit. Boxes are opened, and implicit
    swaps become gates. Measurements, barriers, classical operations and gates with symbols stay as they are.
    Ancillas are a new register, and each has a bit of its own. The options are those of `tcount.optimize`.

    >>> from pytket import Circuit, OpType
    >>> circuit = Circuit(2).T(0).CX(0, 1).T(0)
    >>> optimize_pass().apply(circuit)
    True
    >>> circuit.n_gates_of_type(OpType.T)
    0
    """
    from tcount.jobs.optimization import optimized_circuit  # These load the engine.
    from tcount.jobs.options import Options
    from tcount.jobs.settings import Settings
    from tcount.pytket.circuits import program_of
    from tcount.pytket.writer import to_pytket

    options = Options(
        epsilon=epsilon,
        time_limit=time_limit,
        keep_connectivity=keep_connectivity,
        ancillas=ancillas,
        objective=minimize,
        effort=effort,
        seed=seed,
    )
    options.check(Settings.load())

    def transform(circuit: Any) -> Any:
        if not circuit.n_qubits:
            return circuit
        after = optimized_circuit(program_of(circuit).circuit, options, ())
        return to_pytket(after.circuit(), after.phase)

    return CustomPass(transform, label="tcount")
