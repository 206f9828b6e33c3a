"""Bringing each block's rotations together, on one or two qubits.

The Clifford gates all stay. Where a block goes, a few more turn its Paulis onto two qubits, and their inverses follow.
"""

import numpy as np

from tcount.engine.algebra.gates import SDG, H, T
from tcount.engine.circuits.angles import EIGHTH, phase_sum
from tcount.engine.circuits.grouping import BAND, FREE, KIND, PART_OF_FENCE, PLACE, E, Graph
from tcount.engine.circuits.paulis import anticommutes, apply, is_turn, multiply, new_state
from tcount.engine.circuits.rows import BLOCK, CX, INVERSE, MEASURE, MORE, ROW, RX, RY, RZ, Rows, put
from tcount.engine.circuits.unitaries import turn
from tcount.engine.machine.jit import Bytes, Complexes, Ints, inline, long_kernel, part
from tcount.engine.machine.lanes import lowest_bit

# A Pauli's letter on a qubit is 1 for X, 2 for Z, and 3 for Y.
_X, _Z, _Y = 1, 2, 3


def gathered(rows: Rows, width: int, graph: Graph, blocks: Ints) -> tuple[Rows, Complexes, float]:
    """The segment with a BLOCK row for each block, and each one's unitary. T gates that had to move are rotations."""
    count = int(blocks.max()) + 1
    order = _order(graph.blockers, blocks, count)
    return _gathered(rows, width, graph.history, graph.facts, blocks, order, count)


@inline
def _has(entries: Ints, entry: int) -> bool:
    return bool(entries[entry >> 6] >> (entry & 63) & 1)


@long_kernel
def _order(blockers: Ints, blocks: Ints, count: int) -> Ints:
    """The entries, with each block's together. One that is in no block stays in its place unless a block needs it."""
    order, firsts, ends = np.empty_like(blocks), np.full(count + 1, len(blocks)), np.full(count + 1, len(blocks))
    for entry in range(len(blocks)):
        if blocks[entry] >= 0:
            firsts[blocks[entry]], ends[blocks[entry]] = min(firsts[blocks[entry]], entry), entry + 1
    needed, waiting, length, low = np.full(len(blocks) // 64 + 1, 0), np.full(len(blocks) // 64 + 1, -1), 0, 0
    for block in range(count + 1):
        while low < len(blocks) and not _has(waiting, low):
            low += 1
        for entry in range(ends[block] - 1, low - 1, -1):
            if blocks[entry] == block or (_has(needed, entry) and _has(waiting, entry)):
                for back in range(min(BAND, (entry >> 6) + 1)):
                    needed[(entry >> 6) - back] |= blockers[entry, back]
        for wanted in (-1, block):
            for entry in range(low, ends[block]):
                if blocks[entry] == wanted and _has(waiting, entry):
                    blocked = 0
                    for back in range(min(BAND, (entry >> 6) + 1)):
                        blocked |= blockers[entry, back] & waiting[(entry >> 6) - back]
                    if wanted >= 0 or _has(needed, entry) or (entry < firsts[block] and not blocked):
                        order[length], length = entry, length + 1
                        waiting[entry >> 6] ^= 1 << (entry & 63)
    return order


@inline
def _load(history: Ints, entry: int, e: int, pauli: Ints) -> None:
    for i in range(len(pauli) - 1):
        word = 0
        for bit in range(64):
            word |= (history[entry >> 6, 64 * i + bit] >> (entry & 63) & 1) << bit
        pauli[i] = word
    pauli[-1] = e


@inline
def _letter(tableau: Ints, pauli: Ints, qubit: int) -> int:
    return anticommutes(pauli, tableau[2 * qubit + 1]) | anticommutes(pauli, tableau[2 * qubit]) << 1


@inline
def _gate(letters: Bytes, gates: Rows, count: int, kind: int, a: int, b: int) -> int:
    for pauli in letters:
        if kind == CX:
            pauli[a], pauli[b] = pauli[a] ^ pauli[b] & _Z, pauli[b] ^ pauli[a] & _X
        else:
            pauli[a] = (pauli[a] >> 1 | pauli[a] << 1 & _Z) if kind == H else pauli[a] ^ (pauli[a] << 1 & _Z)
    return put(gates, count, kind, a, b if kind == CX else -1)


@part
def _isolate(letters: Bytes, which: int, goal: int, qubit: int, gates: Rows, count: int) -> int:
    """Leave a Pauli on one qubit alone. As Z, it is turned there too. As X, that qubit's Z stays as it is."""
    pauli = letters[which]
    for other in range(len(pauli)):
        if pauli[other] and (other != qubit or goal == _Z):
            count = _gate(letters, gates, count, SDG, other, other) if pauli[other] == _Y else count
            count = _gate(letters, gates, count, H, other, other) if pauli[other] != goal else count
    for other in range(len(pauli)):
        if pauli[other] and other != qubit:
            a, b = (other, qubit) if goal == _Z else (qubit, other)
            count = _gate(letters, gates, count, CX, a, b)
    return count


@part
def _concentrate(letters: Bytes, gates: Rows, qubits: Ints) -> int:
    """Write the gates that bring all the Paulis onto two `qubits`, of which the second may be -1, and count them."""
    count, qubits[0], qubits[1] = 0, -1, -1
    for slot in range(2):
        support, lightest, partner, least = 0, 0, -1, 1 << 30
        for qubit in range(letters.shape[1]):
            used = 0
            for pauli in letters:
                used |= pauli[qubit]
            if used and slot + support < 2:
                qubits[slot + support] = qubit
            support += used != 0
        if slot + support <= 2 and (support < 2 or len(letters) > 1):
            break
        for i in range(len(letters)):
            weight, other = 0, -1
            for j in range(len(letters)):
                clash = 0
                for qubit in range(letters.shape[1]):
                    p, q = letters[i, qubit], letters[j, qubit]
                    weight, clash = weight + (p != 0 and i == j), clash ^ (p != 0 and q != 0 and p != q)
                other = j if clash else other
            # Anticommuting pairs go first, so that what is left commutes with them.
            if weight and weight + (other < 0) * (1 << 20) < least:
                lightest, partner, least = i, other, weight + (other < 0) * (1 << 20)
        qubit = 0
        while not letters[lightest, qubit]:
            qubit += 1
        count = _isolate(letters, lightest, _Z, qubit, gates, count)
        if partner >= 0:
            count = _isolate(letters, partner, _X, qubit, gates, count)
        qubits[1], qubits[slot] = -1, qubit
        for pauli in letters:
            pauli[qubit] = 0
    return count


@part
def _on_two_qubits(tableau: Ints, pauli: Ints, qubits: Ints) -> tuple[int, int, int]:
    """A Pauli's two letters, and its sign. That it has no others is checked exactly."""
    letters = _letter(tableau, pauli, qubits[0]), _letter(tableau, pauli, qubits[1]) if qubits[1] >= 0 else 0
    for slot in range(2):
        if letters[slot] & _X:
            multiply(pauli, tableau[2 * qubits[slot]], letters[slot] >> 1)
        if letters[slot] & _Z:
            multiply(pauli, tableau[2 * qubits[slot] + 1], 0)
    for i in range(len(pauli) - 1):
        if pauli[i]:
            raise RuntimeError("a block does not fit on two qubits; this is a bug in tcount")
    return letters[0], letters[1], 1 - pauli[-1]


@inline
def _is_independent(basis: Ints, rank: int, pauli: Ints) -> bool:
    """If so, it joins the basis, in which each Pauli lacks the lowest columns of those before."""
    new = basis[rank]
    for i in range(len(new)):
        new[i] = pauli[i]
    for other in basis[:rank]:
        i = 0
        while not other[i]:
            i += 1
        if new[i] >> lowest_bit(other[i]) & 1:
            multiply(new, other, 0)
    bits = 0
    for word in new[:-1]:
        bits |= word
    return bits != 0


@inline
def _ends_fence(rows: Rows, facts: Ints, entry: int) -> bool:
    place = facts[entry, PLACE]
    return entry + 1 == len(facts) or (facts[entry + 1, PLACE] != place and rows[facts[entry + 1, PLACE]].kind != MORE)


@long_kernel
def _gathered(
    rows: Rows, width: int, history: Ints, facts: Ints, blocks: Ints, order: Ints, count: int
) -> tuple[Rows, Complexes, float]:
    tableau, unitaries = new_state(rows[:0], width)[0], np.zeros((count + 1, 4, 4), np.complex128)
    pauli, basis = tableau[-1], np.empty((4, tableau.shape[1]), np.int64)
    letters, qubits = np.empty((4, width), np.uint8), np.empty(2, np.int64)
    result, length, place, start = np.empty(len(rows), ROW), 0, 0, 0
    phase = 0.0
    while start <= len(order):
        entry, end = order[start] if start < len(order) else -1, start + 1
        while end < len(order) and blocks[order[end]] == blocks[entry] >= 0:
            end += 1
        members, start, goal = order[start:end], end, facts[entry, PLACE] if entry >= 0 else len(rows)
        is_fence = entry >= 0 and facts[entry, KIND] == PART_OF_FENCE
        if is_fence and not _ends_fence(rows, facts, entry):
            continue
        if len(result) < length + len(rows) + 24 * width:
            result = np.concatenate((result, np.empty(len(result) + 24 * width, ROW)))
        while place < goal + is_fence and (is_fence or rows[place].kind < MEASURE):
            if not is_turn(rows[place].kind):
                result[length], length = rows[place], length + 1
                if rows[place].kind <= CX:
                    apply(tableau, rows[place].kind, rows[place].qubit, rows[place].target)
            place += 1
        if entry < 0 or is_fence:
            continue
        if blocks[entry] < 0 and place == goal:
            result[length], length = rows[place], length + 1
            continue

        rank = 0
        for member in members:
            _load(history, member, facts[member, E], pauli)
            if rank < 4 and _is_independent(basis, rank, pauli):
                for qubit in range(width):
                    letters[rank, qubit] = _letter(tableau, pauli, qubit)
                rank += 1
        gates = result[length : length + _concentrate(letters[:rank], result[length:], qubits)]
        for gate in gates:
            apply(tableau, gate.kind, gate.qubit, gate.target)
        length = put(result, length + len(gates), BLOCK, qubits[0], qubits[1])
        unitary, block = unitaries[blocks[entry]], result[length - 1]
        block.number = blocks[entry]
        for i in range(4):
            unitary[i, i] = 1
        for member in members:
            _load(history, member, facts[member, E], pauli)
            row, (first, second, sign) = rows[facts[member, PLACE]], _on_two_qubits(tableau, pauli, qubits)
            angle = row.angle if facts[member, KIND] == FREE else EIGHTH if row.kind == T else -EIGHTH
            phase = phase_sum(phase, angle / 2 * (facts[member, KIND] != FREE))
            turn(unitary, first, second, sign * angle)
            if blocks[entry] < 0:
                block.kind, block.angle = RX if first == _X else RZ if first == _Z else RY, sign * angle
        for gate in gates[::-1]:
            length = put(result, length, INVERSE[gate.kind], gate.qubit, gate.target)
            apply(tableau, result[length - 1].kind, gate.qubit, gate.target)
    return result[:length], unitaries[:count], phase
