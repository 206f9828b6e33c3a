"""Which exact matrix an input is, or why it is none."""

import numpy as np

from tcount.engine.algebra.gates import rotation_of
from tcount.engine.algebra.matrix import Matrix
from tcount.engine.algebra.recognition import recognise
from tcount.engine.machine.jit import Complexes
from tcount.errors import NeedsAncilla, NotCliffordT, TCountError

_UNDO_CONTROLLED_T = np.array([1, 1, 1, np.exp(-0.25j * np.pi)])


def exact_matrix(unitary: Complexes, tolerance: float) -> Matrix | None:
    """A candidate, for its circuit to confirm. The image is quadratic in the unitary, so it moves twice as far."""
    return recognise(rotation_of(unitary), 2 * tolerance)


def not_exact(unitary: Complexes, tolerance: float) -> TCountError:
    if exact_matrix(unitary * _UNDO_CONTROLLED_T, tolerance):
        return NeedsAncilla(
            "This gate needs an ancilla: like controlled-T, it has Clifford+T entries but a determinant that no "
            "circuit on two qubits has. Pass `epsilon` for an approximation without one."
        )
    return not_clifford_t(tolerance)


def not_clifford_t(tolerance: float) -> TCountError:
    return NotCliffordT(
        f"No Clifford+T circuit was recognised within {tolerance:.3g} of this matrix. Pass `epsilon` for an "
        "approximation. If it is exact but rounded, give more digits or a `tolerance`. Doubles cannot identify a "
        "circuit of more than about 40 T gates: send that as a circuit, in `qasm`."
    )
