"""The transform."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import pennylane as qml

from tcount.errors import InvalidRequest
from tcount.results import Objective, Thoroughness


@qml.transform  # type: ignore[untyped-decorator]
def optimize(
    tape: Any,
    epsilon: float | None = None,
    *,
    keep_connectivity: bool = False,
    ancillas: int = 0,
    work_wires: Any = None,
    minimize: Objective = "t_count",
    effort: Thoroughness = "quick",
    seed: int = 0,
    time_limit: float = math.inf,
    _device_has_wires: bool | None = None,
) -> tuple[Sequence[Any], Callable[[Sequence[Any]], Any]]:
    """Apply `tcount.optimize` to a tape, a quantum function or a QNode.

    The result is equal, phase included, or within `epsilon` for the whole circuit. Gates whose parameters are being
    differentiated or batched stay as they are, and without `epsilon` so do all trainable ones. The ancillas are the
    first of `work_wires`, which the circuit must not use, or else new wires. Given alone, `work_wires` allows all of
    them. The other options are those of `tcount.optimize`.

    >>> tape = qml.tape.QuantumScript([qml.T(0), qml.CNOT([0, 1]), qml.T(0)], [qml.probs()])
    >>> (result,), _ = optimize(tape)
    >>> sorted(operation.name for operation in result.operations)
    ['CNOT', 'S']
    """
    from tcount.jobs.optimization import optimized_circuit  # These load the engine.
    from tcount.jobs.options import Options
    from tcount.pennylane.circuits import circuit_of
    from tcount.pennylane.writer import to_pennylane

    spare = [] if work_wires is None else list(qml.wires.Wires(work_wires))
    options = Options(
        epsilon=epsilon,
        time_limit=time_limit,
        keep_connectivity=keep_connectivity,
        ancillas=ancillas or len(spare),
        objective=minimize,
        effort=effort,
        seed=seed,
    )
    circuit = circuit_of(tape, keeps_trainable=epsilon is None)
    if work_wires is not None and (len(spare) < options.ancillas or not set(spare).isdisjoint(circuit.labels)):
        raise InvalidRequest("`work_wires` must name a wire for each ancilla, and none that the circuit uses.")
    if not circuit.width:
        return [tape], _only_result
    after = optimized_circuit(circuit, options, ())
    return [to_pennylane(after.circuit(), after.phase, spare, device_has_wires=_device_has_wires)], _only_result


@optimize.custom_qnode_transform  # type: ignore[untyped-decorator]
def _on_qnode(transform: Any, qnode: Any, arguments: Sequence[Any], options: dict[str, Any]) -> Any:
    """A measurement that names no wires means the device's, if it has any. A tape does not say whether it has."""
    options = options | {"_device_has_wires": qnode.device.wires is not None}
    return transform.default_qnode_transform(qnode, arguments, options)


def _only_result(results: Sequence[Any]) -> Any:
    return results[0]
