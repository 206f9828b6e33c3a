"""A state as its nonzero amplitudes, on any number of qubits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tcount.simulation.steps import Apply, CannotTell, Tests

# An amplitude below this is taken for the rounding of a zero. What is dropped so is added up.
_TINY = 1e-14
_ONE = np.uint64(1)


class TooManyTerms(CannotTell):
    """The state has outgrown its room."""


@dataclass
class State:
    keys: Any
    """The basis states, with the shape (words, terms). Qubit n is bit n % 64 of word n // 64."""
    amplitudes: Any
    most_terms: int
    dense_width: int = 0
    """If the terms are all basis states of the first qubits, in order, this is how many those are."""
    dropped: float = 0.0
    """A bound on the norm of all that has been dropped."""
    work: int = 0
    """How many terms all steps so far have gone through."""

    @staticmethod
    def of(basis_states: Sequence[int], amplitudes: Any, width: int, most_terms: int) -> "State":
        """Return a state on so many qubits. In a basis state, qubit n is bit n."""
        words = width // 64 + 1
        packed = b"".join(state.to_bytes(8 * words, "little") for state in basis_states)
        keys = np.frombuffer(packed, "<u8").reshape(-1, words).T.copy()
        count = len(basis_states)
        is_dense = count & (count - 1) == 0 and isinstance(basis_states, range) and basis_states == range(count)
        return State(keys, np.array(amplitudes, complex), most_terms, (count.bit_length() - 1) * is_dense)

    def bits_of(self, qubit: int) -> Any:
        """Return a qubit's value in each term."""
        return self.keys[qubit // 64] >> np.uint64(qubit % 64) & _ONE

    def apply(self, step: Apply) -> None:
        self.work += len(self.amplitudes)
        if step.entries.ndim == 1:
            factors = step.entries[self._numbers_on(step.qubits)]
            self.amplitudes *= np.where(self._where(step.controls), factors, 1) if step.controls else factors
        elif max(step.wires) < self.dense_width:
            self._apply_to_dense(step)
        elif np.count_nonzero(is_nonzero := np.abs(step.entries) > _TINY) == len(step.entries):
            self._permute(step, is_nonzero.argmax(axis=0))
        else:
            self._mix(step)

    def probability_of_one(self, qubit: int) -> float:
        weights = self.amplitudes.real**2 + self.amplitudes.imag**2
        return float(weights @ self.bits_of(qubit) / weights.sum())

    def collapse(self, qubit: int, value: int) -> None:
        """Keep the terms in which a qubit has a value, and normalise them."""
        is_kept = self.bits_of(qubit) == value
        self.dense_width *= bool(is_kept.all())
        self.keys = self.keys[:, is_kept]
        self.amplitudes = self.amplitudes[is_kept]
        self.amplitudes /= np.linalg.norm(self.amplitudes)

    def _numbers_on(self, qubits: Sequence[int]) -> Any:
        numbers = np.zeros(len(self.amplitudes), np.uint64)
        for qubit in qubits:
            numbers = numbers << _ONE | self.bits_of(qubit)
        return numbers.view(np.int64)

    def _where(self, controls: Tests) -> Any:
        masks = self.keys_for(list(controls), np.array([[1] * len(controls), list(controls.values())]))
        return ((self.keys & masks[:, :1]) == masks[:, 1:]).all(axis=0)

    def keys_for(self, qubits: Sequence[int], values: Any) -> Any:
        """Return a key for each row of values, with those on the qubits and 0 elsewhere."""
        keys = np.zeros((len(self.keys), len(values)), np.uint64)
        for qubit, column in zip(qubits, values.astype(np.uint64).T, strict=True):
            keys[qubit // 64] |= column << np.uint64(qubit % 64)
        return keys

    def _all_keys_on(self, qubits: Sequence[int]) -> Any:
        return self.keys_for(qubits, np.arange(2 ** len(qubits))[:, None] >> np.arange(len(qubits))[::-1] & 1)

    def _apply_to_dense(self, step: Apply) -> None:
        tensor = self.amplitudes.reshape([2] * self.dense_width)
        axes = [self.dense_width - 1 - qubit for qubit in step.wires]
        part = np.moveaxis(tensor, axes, range(len(axes)))[tuple(step.controls.values())]
        part[...] = (step.entries @ part.reshape(len(step.entries), -1)).reshape(part.shape)

    def _permute(self, step: Apply, images: Any) -> None:
        """Apply a matrix that has one entry in each column, which stands in the row `images[column]`."""
        self.dense_width = 0
        columns = np.arange(len(images))
        changes = self._all_keys_on(step.qubits)[:, images ^ columns]
        chosen = np.flatnonzero(self._where(step.controls)) if step.controls else slice(None)
        numbers = self._numbers_on(step.qubits)[chosen]
        self.keys[:, chosen] ^= changes[:, numbers]
        self.amplitudes[chosen] *= step.entries[images, columns][numbers]

    def _mix(self, step: Apply) -> None:
        """Apply any matrix, to each group of terms that differ only on its qubits."""
        self.dense_width = 0
        own_keys = self._all_keys_on(step.qubits)
        is_chosen = self._where(step.controls)
        rests, groups = distinct(self.keys[:, is_chosen] & ~own_keys[:, -1:])
        if rests.shape[1] * len(step.entries) > 8 * self.most_terms:
            raise TooManyTerms
        table = np.zeros((rests.shape[1], len(step.entries)), complex)
        table[groups, self._numbers_on(step.qubits)[is_chosen]] = self.amplitudes[is_chosen]
        table = table @ step.entries.T
        sizes = np.abs(table)
        rows, columns = np.nonzero(sizes > _TINY)
        self.dropped += float(np.linalg.norm(sizes[sizes <= _TINY]))
        self.keys = np.hstack([self.keys[:, ~is_chosen], rests[:, rows] | own_keys[:, columns]])
        self.amplitudes = np.concatenate([self.amplitudes[~is_chosen], table[rows, columns]])
        self.work += 4 * table.size
        if len(self.amplitudes) > self.most_terms:
            raise TooManyTerms


def distinct(keys: Any) -> tuple[Any, Any]:
    """Return the distinct keys, and each key's number among them."""
    order = np.lexsort(keys) if len(keys) > 1 else np.argsort(keys[0], kind="stable")
    ordered = keys[:, order]
    is_first = np.ones(len(order), bool)
    is_first[1:] = (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)
    numbers = np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(is_first) - 1
    return ordered[:, is_first], numbers
