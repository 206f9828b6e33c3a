"""Gates for a matrix of any width, with nothing rounded away. The toolkits' own decomposers drop what is small.

Matrices come only from Qiskit and Cirq, which both bring SciPy. The first qubit is the most significant.
"""

import cmath
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import cossin, hadamard, schur

from tcount.engine.algebra.gates import ONE_QUBIT, rotation_of
from tcount.engine.algebra.metric import phase_and_error
from tcount.engine.circuits.rows import CX, NAMES, PHASE, RX
from tcount.engine.circuits.unitaries import unitary_on
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Complexes, Floats
from tcount.passes.circuit import ROUNDING, Builder, Row, inverse_of, rows_of
from tcount.passes.replacements import exact_replacement

# Wider than this, a gate's decomposition is not multiplied out.
WIDEST_CHECKED = 7
_NOISE = 2e-15


def add_matrix(builder: Builder, matrix: Any, qubits: Sequence[int]) -> None:
    left, singular, right = np.linalg.svd(matrix := np.array(matrix, complex, order="C"))
    if (distance := float(np.abs(singular - 1).max())) > _NOISE * len(matrix):
        matrix, builder.error = left @ right, builder.error + distance
    _add_unitary(builder, matrix, qubits)


def check_against(builder: Builder, start: int, matrix: Any, qubits: Sequence[int]) -> None:
    """Keep the rows from `start` on if they are this matrix, and else replace them."""
    rows = builder.cut(start)
    if all(kind <= PHASE for kind, *_ in rows):
        product = _matrix_of(rows, qubits)
        phase = cmath.phase(np.vdot(product, matrix))
        if (error := float(np.linalg.norm(cmath.rect(1, phase) * product - matrix, 2))) <= ROUNDING:
            builder.rows += rows
            builder.phase(phase)
            _add_error(builder, error)
            return
    add_matrix(builder, matrix, qubits)


def diagonalised(builder: Builder, rows: Sequence[Row], qubits: Sequence[int]) -> tuple[list[Row], list[Row]]:
    """Rows for a basis and for a diagonal matrix: the inverse of the first, the second and the first make the given."""
    start, matrix = len(builder.rows), _matrix_of(rows, qubits)
    triangle, vectors = schur(matrix, output="complex")
    add_matrix(builder, vectors, qubits)
    basis, angles = builder.cut(start), np.angle(np.diag(triangle))
    for first in range(len(qubits)):
        low, high = angles.reshape(2, -1)
        _add_multiplexed_turn(builder, "rz", high - low, qubits[first:])
        angles = (low + high) / 2
    builder.phase(float(angles[0]))
    diagonal = builder.cut(start)
    error = float(np.linalg.norm(_matrix_of(inverse_of(basis) + diagonal + basis, qubits) - matrix, 2))
    _add_error(builder, error)
    return basis, diagonal


def _add_error(builder: Builder, error: float) -> None:
    """Unless it is only the noise of measuring it."""
    builder.error += error * (error > 5 * _NOISE)


def _matrix_of(rows: Sequence[Row], qubits: Sequence[int]) -> Complexes:
    size = 2 ** len(qubits)
    product, axes = np.eye(size, dtype=complex), {qubit: axis for axis, qubit in enumerate(qubits)}
    for kind, a, b, angle in rows:
        if kind == PHASE:
            product = product * cmath.rect(1, angle)
        elif kind == CX:
            control, target, index = size >> axes[a] + 1, size >> axes[b] + 1, np.arange(size)
            product = product[index ^ target * (index & control > 0)]
        else:
            gate = ONE_QUBIT[NAMES[kind][kind >= RX :]]
            if kind >= RX:
                gate = math.cos(angle / 2) * np.eye(2) - 1j * math.sin(angle / 2) * gate
            product = (gate @ product.reshape(1 << axes[a], 2, -1)).reshape(size, size)
    return product


def _add_unitary(builder: Builder, unitary: Complexes, qubits: Sequence[int]) -> None:
    """A wide one is split by Shende, Bullock and Markov's decomposition, arXiv:quant-ph/0406176."""
    if len(qubits) <= 2:
        _add_block(builder, np.ascontiguousarray(np.kron(unitary, np.eye(4 // len(unitary)))), qubits)
        return
    half = len(unitary) // 2
    if not unitary[:half, half:].any() and not unitary[half:, :half].any():
        _add_multiplexor(builder, unitary[:half, :half], unitary[half:, half:], qubits)
        return
    after, angles, before = cossin(unitary, half, half, separate=True)
    _add_multiplexor(builder, before[0], before[1], qubits)
    _add_multiplexed_turn(builder, "ry", 2 * angles, qubits)
    _add_multiplexor(builder, after[0], after[1], qubits)


def _add_multiplexor(builder: Builder, first: Complexes, second: Complexes, qubits: Sequence[int]) -> None:
    triangle, basis = schur(first @ second.conj().T, output="complex")
    angles = np.angle(np.diag(triangle))
    _add_unitary(builder, np.exp(0.5j * angles)[:, None] * basis.conj().T @ second, qubits[1:])
    _add_multiplexed_turn(builder, "rz", -angles, qubits)
    _add_unitary(builder, basis, qubits[1:])


def _add_multiplexed_turn(builder: Builder, name: str, angles: Floats, qubits: Sequence[int]) -> None:
    """A rotation of the first qubit by an angle that the others choose, along a Gray code."""
    parts, count = hadamard(len(angles)) @ angles / len(angles), len(angles)
    for n in range(count):
        builder.gate(name, qubits[0], angle=float(parts[n ^ n >> 1]))
        if count > 1:
            builder.gate("cx", qubits[-min((n + 1 & ~n).bit_length(), len(qubits) - 1)], qubits[0])


def _add_block(builder: Builder, unitary: Complexes, qubits: Sequence[int]) -> None:
    if exact := exact_replacement(unitary, ROUNDING, Effort()):
        builder.two_qubit_gates(exact.gates, qubits)
        phase, error = exact.phase, exact.error
    else:
        start = len(builder.rows)
        _add_rotation(builder, rotation_of(unitary), qubits)
        phase, error = phase_and_error(unitary_on(rows_of(builder.rows[start:]), qubits[0]), unitary)
        if not error < ROUNDING:
            raise RuntimeError(f"a matrix gate failed its check, with error {error:.3g}; this is a bug in tcount")
    builder.phase(phase)
    _add_error(builder, error)


def _add_rotation(builder: Builder, rotation: Floats, qubits: Sequence[int]) -> None:
    """The KAK decomposition is the cosine-sine decomposition of the rotation, into the two qubits' rows."""
    if max(np.abs(rotation[:3, 3:]).max(), np.abs(rotation[3:, :3]).max()) < _NOISE:
        for qubit, block in zip(qubits, (rotation[:3, :3], rotation[3:, 3:]), strict=False):
            _add_local(builder, block, qubit)
        return
    after, angles, before = cossin(rotation, 3, 3, separate=True)
    # Reflections move into the first plane, where they change only the angle. Minus a rotation is the same gate.
    signs = np.sign([np.linalg.det(block) for block in (*after, *before)])
    for block, sign in zip((after[0].T, after[1].T, *before), signs, strict=True):
        block[0] *= sign
    angles[0] = math.atan2(signs[1] * signs[2] * math.sin(angles[0]), signs[0] * signs[2] * math.cos(angles[0]))
    for qubit, block in zip(qubits, before, strict=True):
        _add_local(builder, block, qubit)
    _add_interaction(builder, angles, *qubits)
    for qubit, block in zip(qubits, after, strict=True):
        _add_local(builder, block, qubit)


def _add_interaction(builder: Builder, angles: Floats, a: int, b: int) -> None:
    """Rotations about XX, YY and ZZ, with three CX, or two if one of the angles is 0."""
    x, y, z = (-angles).tolist()
    if abs(y) < _NOISE or abs(z) < _NOISE:
        tilt = math.pi / 2 * (abs(y) >= _NOISE)
        gates = [("rx", a, tilt), ("rx", b, tilt), ("cx", a, 0), ("rx", a, x), ("rz", b, y + z), ("cx", a, 0)]
        gates += [("rx", a, -tilt), ("rx", b, -tilt)]
    else:
        gates = [("cx", a, 0), ("rx", a, x), ("rz", b, z), ("h", b, 0), ("cx", a, 0), ("h", b, 0), ("rx", a, -y)]
        gates += [("sdg", a, 0), ("sdg", b, 0), ("cx", a, 0), ("s", b, 0)]
    for name, qubit, angle in gates:
        builder.gate(name, *((a, b) if name == "cx" else (qubit,)), angle=angle)


def _add_local(builder: Builder, rotation: Floats, qubit: int) -> None:
    """Euler's angles, from the quaternion, which is accurate however near to the poles they are."""
    (a, b, c), (d, e, f), (g, h, i) = (rotation * np.sign(np.linalg.det(rotation))).tolist()
    products = [
        (1 + a + e + i, h - f, c - g, d - b),
        (h - f, 1 + a - e - i, b + d, c + g),
        (c - g, b + d, 1 - a + e - i, f + h),
        (d - b, c + g, f + h, 1 - a - e + i),
    ]
    w, x, y, z = products[max(range(4), key=lambda n: products[n][n])]
    (cos, total), (sin, difference) = cmath.polar(complex(w, z)), cmath.polar(complex(y, -x))
    total, difference = total if cos > _NOISE else difference, difference if sin > _NOISE else total
    for name, angle in (("rz", total - difference), ("ry", 2 * math.atan2(sin, cos)), ("rz", total + difference)):
        builder.gate(name, qubit, angle=angle)
