"""Paulis, pulled back through the Clifford gates so far to the start of a circuit, where all can be compared.

A Pauli is i^e·X^x·Z^z, as an array of the words of x, the words of z, and e. Its bits are its *columns*. A *tableau*
has two for each qubit: its X and its Z. A *history* stores numbered Paulis by column, in pages of 64, so that one XOR
tests a whole page.
"""

from collections.abc import Iterator

import numpy as np

from tcount.engine.algebra.gates import SDG, TDG, H, S, T, X, Z
from tcount.engine.circuits.rows import BLOCK, CX, IS_ROTATION, MEASURE, MORE, RX, RY, Rows
from tcount.engine.machine.jit import Ints, inline, kernel, long_kernel, part
from tcount.engine.machine.lanes import count_bits, lowest_bit

# A tableau is quadratic in its qubits, and a history has qubits times rotations bits. Cutting a circuit into segments
# keeps the whole linear, and each kernel's run short.
_MOST_QUBITS, _MOST_BITS, _MOST_ROWS = 2048, 2**29, 2**20


def segments(rows: Rows, most_rotations: int = _MOST_ROWS) -> Iterator[tuple[Rows, Ints]]:
    """Stretches of the circuit on qubits of their own, with the true number of each.

    A fence that is too wide for one comes alone, unchanged and with no numbers.
    """
    start, numbers = 0, np.full(max(rows["qubit"].max(initial=0), rows["target"].max(initial=0)) + 2, -1)
    while start < len(rows):
        end, qubits = _segment(rows, start, most_rotations, numbers)
        yield renumbered(rows[start:end], numbers) if len(qubits) else rows[start:end], qubits
        numbers[qubits], start = -1, end


@kernel
def renumbered(rows: Rows, numbers: Ints) -> Rows:
    result = rows.copy()
    for row in result:
        if row.qubit >= 0:
            row.qubit = numbers[row.qubit]
        if row.kind == CX or (row.kind == BLOCK and row.target >= 0):
            row.target = numbers[row.target]
    return result


@long_kernel
def _segment(rows: Rows, start: int, most_rotations: int, numbers: Ints) -> tuple[int, Ints]:
    qubits, width, entries, end = np.empty(_MOST_QUBITS + 2, np.int64), 0, 0, start
    while end < len(rows):
        following = end + 1
        while following < len(rows) and rows[following].kind == MORE:
            following += 1
        fresh = 0
        for row in rows[end:following]:
            fresh += row.qubit >= 0 and numbers[row.qubit] < 0
        most_rotations -= IS_ROTATION[rows[end].kind]
        is_full = 2 * width * entries > _MOST_BITS or end - start >= _MOST_ROWS or most_rotations < 0
        if is_full or width + fresh > _MOST_QUBITS:
            return (end if end > start else following), qubits[:width]
        for row in rows[end:following]:
            for qubit in (row.qubit, row.target if row.kind == CX else row.qubit):
                if qubit >= 0 and numbers[qubit] < 0:
                    numbers[qubit], qubits[width], width = width, qubit, width + 1
            entries += entries_of(row.kind)
        end = following
    return end, qubits[:width]


@inline
def is_turn(kind: int) -> bool:
    """A T gate or a rotation."""
    return kind in (T, TDG) or IS_ROTATION[kind]


@inline
def entries_of(kind: int) -> int:
    """How many Paulis a row puts into a history."""
    return 2 if kind >= MEASURE else int(is_turn(kind))


@kernel
def new_state(rows: Rows, width: int) -> tuple[Ints, Ints, Ints]:
    """A tableau with a spare Pauli at its end, an empty history, and room for one Pauli's columns."""
    words, entries = width + 63 >> 6, 0
    tableau = np.zeros((2 * width + 1, 2 * words + 1), np.int64)
    for qubit in range(width):
        tableau[2 * qubit, qubit >> 6] = tableau[2 * qubit + 1, words + (qubit >> 6)] = 1 << (qubit & 63)
    for row in rows:
        entries += entries_of(row.kind)
    return tableau, np.zeros((entries // 64 + 1, 128 * words), np.int64), np.empty(128 * words, np.int64)


@inline
def multiply(pauli: Ints, other: Ints, quarter_turns: int) -> None:
    words, swaps = len(pauli) >> 1, 0
    for i in range(words):
        swaps ^= pauli[words + i] & other[i]
        pauli[i] ^= other[i]
        pauli[words + i] ^= other[words + i]
    pauli[-1] = pauli[-1] + other[-1] + 2 * count_bits(swaps) + quarter_turns & 3


@inline
def anticommutes(pauli: Ints, other: Ints) -> int:
    words, clashes = len(pauli) >> 1, 0
    for i in range(words):
        clashes ^= pauli[i] & other[words + i] ^ pauli[words + i] & other[i]
    return int(count_bits(clashes) & 1)


@part
def apply(tableau: Ints, kind: int, a: int, b: int) -> None:
    """A Clifford gate."""
    x, z = tableau[2 * a], tableau[2 * a + 1]
    if kind == CX:
        multiply(x, tableau[2 * b], 0)
        multiply(tableau[2 * b + 1], z, 0)
    elif kind == H:
        for i in range(len(x)):
            x[i], z[i] = z[i], x[i]
    elif kind in (S, SDG):
        multiply(x, z, 3 if kind == S else 1)
    else:
        x[-1], z[-1] = x[-1] ^ 2 * (kind != X), z[-1] ^ 2 * (kind != Z)


@part
def find_axis(tableau: Ints, kind: int, qubit: int, columns: Ints) -> tuple[int, int]:
    """Write the columns of a turn's Pauli. Returns their number, and its e."""
    pauli, first = tableau[-1], tableau[2 * qubit + (kind not in (RX, RY))]
    for i in range(len(pauli)):
        pauli[i] = first[i]
    if kind == RY:
        multiply(pauli, tableau[2 * qubit + 1], 1)
    weight = 0
    for i in range(len(pauli) - 1):
        bits = pauli[i]
        while bits:
            columns[weight], weight, bits = 64 * i + lowest_bit(bits), weight + 1, bits & bits - 1
    return weight, pauli[-1]


@inline
def flip(history: Ints, entry: int, columns: Ints) -> None:
    """Add a Pauli under a free number, or remove it."""
    for column in columns:
        history[entry >> 6, column] ^= 1 << (entry & 63)


@inline
def clashes(history: Ints, page: int, columns: Ints) -> int:
    """The set of a page's Paulis that anticommute with this one."""
    half, bits = history.shape[1] >> 1, 0
    for column in columns:
        bits ^= history[page, column - half if column >= half else column + half]
    return bits


@inline
def fingerprint(columns: Ints) -> int:
    """That of a product is the XOR of its factors'."""
    result = 0
    for column in columns:
        mixed = (column + 1) * 0x1E37_79B9_7F4A_7C15
        mixed = (mixed ^ mixed >> 31) * 0x3F58_476D_1CE4_E5B9
        mixed = (mixed ^ mixed >> 29) * 0x14D0_49BB_1331_11EB
        result ^= mixed ^ mixed >> 32 & 0xFFFF_FFFF
    return result
