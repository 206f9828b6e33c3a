"""Gates by name. Qubit 0 is the most significant, and is the control of a controlled gate."""

import cmath
import re
from collections import defaultdict
from typing import Any

import numpy as np

from tcount.circuits.gates import ID, TABLE, Gate, GateType
from tcount.circuits.unitaries import gate_matrix
from tcount.engine.machine.jit import Complexes
from tcount.errors import InvalidRequest, Unreadable, quoted
from tcount.matrices.text import read_number
from tcount.matrices.vocabulary import FUNCTIONS

_NAME = re.compile(
    r"(?P<name>[a-z√][a-z√\d _-]{0,30}?)\s*(?:\((?P<angles>[^\[\]\n]*)\))?(?:\s+on\s+qubit\s+(?P<qubit>\d+))?"
)
_BARE_ANGLE = re.compile(r"(?P<name>[a-z]\w{0,30}) +[-+]?(?:[\d.]+|pi)[\w*/.]{0,30}")
# A comma that is in no bracket parts two angles.
_BETWEEN_ANGLES = re.compile(r",(?![^()]*\))")
# Here a name may have any case, so the number of angles tells `zz(a)` from `ZZ`.
_ROWS: defaultdict[str, dict[int, GateType]] = defaultdict(dict, identity={0: ID})
for _row in TABLE:
    for _name in _row.names if _row.width else ():
        _ROWS[_name.lower()].setdefault(_row.parameters, _row)


def wide_gate(text: str) -> Gate | None:
    """Return the gate on more than two qubits that has this name and no angle, or None."""
    row = _ROWS.get(text.strip().lower(), {}).get(0)
    return Gate(row, tuple(range(row.width))) if row and row.width > 2 else None


def named_gate(text: str) -> Complexes | None:
    """Return the gate, or None if the text is not in the form of a name."""
    text = text.strip()
    if (bare := _BARE_ANGLE.fullmatch(text.lower())) and any(_rows_of(bare["name"])[1]):
        raise Unreadable(f"The gate {bare['name']} needs its angle in brackets, as in {bare['name']}(0.7).")
    match = _NAME.fullmatch(text.lower()) if len(text) < 200 else None
    if match is None or match["name"] in FUNCTIONS or re.search(r"\s\d", match["name"]):
        return None
    name = re.sub(r"[ _-]", "", match["name"]).replace("√", "sqrt").replace("controlled", "c")
    if match["qubit"] not in (None, "0", "1"):
        raise Unreadable("The qubits are numbered 0 and 1.")
    is_controlled, rows = _rows_of(name)
    width = is_controlled + next(iter(rows.values())).width if rows else 0
    if not rows or (match["qubit"] and width > 1):
        raise Unreadable(
            f"{quoted(text.strip())} is neither a matrix nor a known gate. Names include cx, cz, ch, cs, swap, iswap, "
            "sqrt-swap, qft, 't on qubit 1', rz(pi/4), crz(pi/2) and rzz(pi/4)."
        )
    if width > 2:
        raise Unreadable(f"The gate {name} has {width} qubits, and synthesis takes two. Use `optimize` for wider ones.")
    gate: Any = _with_angles(name, rows, match["angles"])
    if is_controlled:
        gate = np.kron(np.diag([1, 0]), np.eye(2)) + np.kron(np.diag([0, 1]), gate)
    elif width == 1:
        gate = np.kron(np.eye(2), gate) if match["qubit"] == "1" else np.kron(gate, np.eye(2))
    return np.array(gate, complex)


def _rows_of(name: str) -> tuple[bool, dict[int, GateType]]:
    """Return whether the name adds a control to a gate of the table, and that gate's rows."""
    is_controlled = name not in _ROWS and name.startswith("c")
    return is_controlled, _ROWS.get(name[is_controlled:], {})


def _with_angles(name: str, rows: dict[int, GateType], text: str | None) -> Complexes:
    count = max(rows)
    texts = [] if text is None else _BETWEEN_ANGLES.split(text)
    if len(texts) not in rows:
        several = f"needs {count} angles, with commas between them"
        wanted = {0: "takes no angle", 1: f"needs an angle, as in {name}(pi/4) or {name}(0.7)"}.get(count, several)
        raise Unreadable(f"The gate {name} {wanted}.")
    angles = [read_number(part, "The angle") for part in texts]
    if any(angle.imag or not cmath.isfinite(angle) for angle in angles):
        raise InvalidRequest(f"The angle of {name} must be a real number.")
    return np.asarray(gate_matrix(rows[len(angles)], tuple(angle.real for angle in angles)))
