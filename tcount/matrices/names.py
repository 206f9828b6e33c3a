"""Gates by name. Qubit 0 is the most significant, and is the control of a controlled gate."""

import cmath
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from tcount.engine.algebra.gates import ONE_QUBIT
from tcount.engine.machine.jit import Complexes
from tcount.errors import InvalidRequest, Unreadable, quoted
from tcount.matrices.text import read_number
from tcount.matrices.vocabulary import FUNCTIONS

_NAME = re.compile(
    r"(?P<name>[a-z√][a-z√ _-]{0,30}?)\s*(?:\((?P<angle>[^\[\]\n]*)\))?(?:\s+on\s+qubit\s+(?P<qubit>\d+))?"
)
_R = 2**-0.5


def _pauli(axes: str) -> Any:
    return np.kron(ONE_QUBIT[axes[0]], ONE_QUBIT[axes[1]]) if len(axes) == 2 else ONE_QUBIT[axes]


def _rotation(axes: str) -> Callable[[float], Any]:
    return lambda angle: np.cos(angle / 2) * np.eye(2 ** len(axes)) - 1j * np.sin(angle / 2) * _pauli(axes)


def _on_01_and_10(block: Any) -> Any:
    matrix = np.eye(4, dtype=complex)
    matrix[1:3, 1:3] = block
    return matrix


_ROOT_X = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
_FIXED: dict[str, Any] = {
    **ONE_QUBIT,
    **dict.fromkeys(("sx", "sqrtx", "v"), _ROOT_X),
    **dict.fromkeys(("identity", "id", "i"), np.eye(4)),
    **dict.fromkeys(("b", "berkeley", "berkeleyb"), _rotation("xx")(-np.pi / 2) @ _rotation("yy")(-np.pi / 4)),
    "not": ONE_QUBIT["x"],
    "swap": _on_01_and_10(ONE_QUBIT["x"]),
    "iswap": _on_01_and_10(1j * ONE_QUBIT["x"]),
    "sqrtswap": _on_01_and_10(_ROOT_X),
    "sqrtiswap": _on_01_and_10([[_R, _R * 1j], [_R * 1j, _R]]),
    "w": _on_01_and_10(ONE_QUBIT["h"]),
    "qft": np.array([[1j ** (i * j) for j in range(4)] for i in range(4)]) / 2,
}
_WITH_ANGLE: dict[str, Callable[[float], Any]] = {
    **{f"r{axes}": _rotation(axes) for axes in ("x", "y", "z", "xx", "yy", "zz", "zx")},
    **dict.fromkeys(("p", "phase"), lambda angle: np.diag([1, cmath.exp(1j * angle)])),
    "givens": lambda angle: _on_01_and_10(_rotation("y")(2 * angle)),
}


def named_gate(text: str) -> Complexes | None:
    """The gate, or None if the text is not in the form of a name."""
    match = _NAME.fullmatch(text.strip().lower()) if len(text) < 200 else None
    if match is None or match["name"] in FUNCTIONS:
        return None
    name = re.sub(r"[ _-]", "", match["name"]).replace("√", "sqrt").replace("controlled", "c")
    known = _FIXED if match["angle"] is None else _WITH_ANGLE
    if match["qubit"] not in (None, "0", "1"):
        raise Unreadable("The qubits are numbered 0 and 1.")
    if match["angle"] is None and (name in _WITH_ANGLE or name.removeprefix("c") in _WITH_ANGLE):
        raise Unreadable(f"The gate {name} needs an angle, as in {name}(pi/4).")
    controlled = name not in known and name.startswith("c")
    gate: Any = known.get(name[controlled:])
    if gate is not None and match["angle"] is not None:
        angle = read_number(match["angle"], "The angle")
        if angle.imag or not cmath.isfinite(angle):
            raise InvalidRequest(f"The angle of {name} must be a real number.")
        gate = gate(angle.real)
    if gate is None or (len(gate) == 4 and controlled) or (match["qubit"] and (controlled or len(gate) == 4)):
        raise Unreadable(
            f"{quoted(text.strip())} is neither a matrix nor a known gate. Names include cx, cz, ch, cs, swap, iswap, "
            "sqrt-swap, qft, 't on qubit 1', rz(pi/4), crz(pi/2) and rzz(pi/4)."
        )
    if controlled:
        gate = np.kron(np.diag([1, 0]), np.eye(2)) + np.kron(np.diag([0, 1]), gate)
    elif len(gate) == 2:
        gate = np.kron(np.eye(2), gate) if match["qubit"] == "1" else np.kron(gate, np.eye(2))
    return np.array(gate, complex)
