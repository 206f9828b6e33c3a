"""Resynthesis of windows: the longest stretches of Clifford+T gates that touch only two qubits, or only one."""

from collections import defaultdict

import numpy as np

from tcount.circuits.circuit import Operation
from tcount.circuits.two_qubits import from_engine, to_engine
from tcount.engine.algebra.gates import counts_of, unitary_of, word_of
from tcount.engine.algebra.words import Word
from tcount.engine.emission.placement import circuit_of
from tcount.engine.machine.effort import Effort
from tcount.engine.machine.jit import Bytes
from tcount.engine.search.shortest import shortest_word
from tcount.engine.search.windows import shortened

# Up to this many T gates a proof takes well under a second.
_PROVED_QUICKLY = 44


class Resynthesis:
    """A window is replaced if it gets fewer T, or as many and fewer CX, or as many of both and fewer gates."""

    def __init__(self, effort: Effort) -> None:
        self._effort = effort
        self._better: dict[bytes, Bytes | None] = {}

    def apply(self, operations: list[Operation]) -> list[Operation]:
        wires = _Wires(operations)
        replacements: dict[int, list[Operation]] = {}
        for width in (2, 1):
            for seed, gate in enumerate(operations):
                if len(gate.qubits) == width and gate.is_clifford_t and seed not in wires.seen:
                    window = wires.window(seed)
                    better = self._improved(to_engine([operations[index] for index in window], gate.qubits[0]))
                    if better is not None:
                        wires.taken.update(window)
                        replacements[seed] = from_engine(better, gate.qubits)
        return [
            gate
            for index, operation in enumerate(operations)
            for gate in (replacements.get(index, ()) if index in wires.taken else (operation,))
        ]

    def _improved(self, circuit: Bytes) -> Bytes | None:
        if (key := circuit.tobytes()) not in self._better:
            self._effort.check()
            best = circuit_of(self._shortest(word_of(circuit)))
            if abs(np.vdot(unitary_of(best), unitary_of(circuit))) < 4 - 1e-9:
                raise RuntimeError("a window failed its check; this is a bug in tcount")
            self._better[key] = best if _cost(best) < _cost(circuit) else None
        return self._better[key]

    def _shortest(self, word: Word) -> Word:
        word = word.cancelled()
        if len(word) > _PROVED_QUICKLY:
            word = shortened(word, self._effort)
        return word if len(word) > _PROVED_QUICKLY else shortest_word(word.matrix(), self._effort, known=word).word


def _cost(circuit: Bytes) -> tuple[int, int, int]:
    return *counts_of(circuit)[:2], len(circuit)


class _Wires:
    """Each operation's neighbours on its qubits. Windows overlap in the gates between them, until one is `taken`."""

    def __init__(self, operations: list[Operation]) -> None:
        self.seen: set[int] = set()
        self.taken: set[int] = set()
        self._operations = operations
        self._before: defaultdict[int, dict[int, int]] = defaultdict(dict)
        self._after: defaultdict[int, dict[int, int]] = defaultdict(dict)
        last: dict[int, int] = {}
        for index, operation in enumerate(operations):
            for qubit in operation.qubits:
                if qubit in last:
                    self._before[qubit][index], self._after[qubit][last[qubit]] = last[qubit], index
                last[qubit] = index

    def window(self, seed: int) -> list[int]:
        """The window whose first CX, or first gate if it has one qubit, is the seed."""
        qubits, members, anchor = self._operations[seed].qubits, list[int](), seed
        for qubit in qubits:
            self._run(self._before[qubit], seed, members)
        while anchor >= 0:
            members.append(anchor)
            ends = [self._run(self._after[qubit], anchor, members) for qubit in qubits]
            anchor = ends[0] if ends[1:] == ends[:1] and self._is_free(ends[0]) else -1
        self.seen.update(members)
        return sorted(members)

    def _is_free(self, index: int) -> bool:
        return index >= 0 and index not in self.taken and self._operations[index].is_clifford_t

    def _run(self, following: dict[int, int], start: int, members: list[int]) -> int:
        """Add the one-qubit gates that follow, and return what ends them, or -1."""
        index = following.get(start, -1)
        while self._is_free(index) and len(self._operations[index].qubits) == 1:
            members.append(index)
            index = following.get(index, -1)
        return index
