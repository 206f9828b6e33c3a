"""Whether a rotation can move forward to the present: it must commute with every rotation and fence since."""

from collections.abc import Iterator

from tcount.circuits.circuit import Operation
from tcount.circuits.tableau import Pauli, Tableau

_PAGE = 1024


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length()
        bits &= bits - 1


class History:
    """The Paulis so far, numbered. They are stored by qubit, as sets of numbers, so one XOR tests a page of them."""

    def __init__(self) -> None:
        self._pages: list[dict[int, int]] = []
        self._live: list[int] = []
        self._count = 0

    def add(self, pauli: Pauli) -> int:
        page, place = divmod(self._count, _PAGE)
        if not place:
            self._pages.append({})
            self._live.append(0)
        columns = self._pages[page]
        for key in (*_members(pauli.x), *(-qubit for qubit in _members(pauli.z))):
            columns[key] = columns.get(key, 0) | 1 << place
        self._live[page] |= 1 << place
        self._count += 1
        return self._count - 1

    def add_fence(self, fence: Operation, tableau: Tableau) -> None:
        """Only what leaves its qubits alone passes a fence, except that Z commutes with a measurement."""
        for qubit in fence.qubits:
            for pauli in tableau.rows(qubit)[fence.name == "measure" :]:
                self.add(pauli)

    def remove(self, number: int) -> None:
        self._live[number // _PAGE] &= ~(1 << number % _PAGE)

    def is_clear(self, pauli: Pauli, number: int) -> bool:
        """Whether the Pauli commutes with all that came after the one of this number."""
        keys = (*_members(pauli.z), *(-qubit for qubit in _members(pauli.x)))
        for page in range(number // _PAGE, len(self._pages)):
            clashes, columns = 0, self._pages[page]
            for key in keys:
                clashes ^= columns.get(key, 0)
            if (clashes & self._live[page]) >> max(number + 1 - page * _PAGE, 0):
                return False
        return True
