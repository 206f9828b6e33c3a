"""The Clifford gates so far, as what they do to Paulis.

A Pauli is i^phase·X^x·Z^z, where x and z are sets of qubits as bits. The tableau holds each qubit's X and Z pulled back
through those gates to the start of the circuit. There, all rotations can be compared.
"""

from typing import NamedTuple


class Pauli(NamedTuple):
    x: int
    z: int
    phase: int = 0

    def times(self, other: "Pauli", phase: int = 0) -> "Pauli":
        swaps = (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, (self.phase + other.phase + 2 * swaps + phase) % 4)

    def anticommutes(self, other: "Pauli") -> bool:
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() & 1 == 1

    @property
    def sign(self) -> int:
        """For a Hermitian Pauli: whether it is plus or minus a product of X, Y and Z."""
        return 1 - (self.phase - (self.x & self.z).bit_count()) % 4


_ONE = Pauli(0, 0)


class Tableau:
    """Qubits get their bits as they first appear, so the size follows the circuit's gates and not its registers."""

    def __init__(self) -> None:
        self._rows: dict[int, tuple[Pauli, Pauli]] = {}

    def rows(self, qubit: int) -> tuple[Pauli, Pauli]:
        """The qubit's X and Z."""
        if qubit not in self._rows:
            bit = 1 << len(self._rows)
            self._rows[qubit] = Pauli(bit, 0), Pauli(0, bit)
        return self._rows[qubit]

    def axis(self, letter: str, qubit: int) -> Pauli:
        x, z = self.rows(qubit)
        return z if letter == "z" else x if letter == "x" else x.times(z, 1)

    def letters(self, pauli: Pauli) -> dict[int, str]:
        """A pulled-back Pauli as it is now, up to sign: its letter on each qubit that it acts on."""
        codes = {qubit: pauli.anticommutes(z) + 2 * pauli.anticommutes(x) for qubit, (x, z) in self._rows.items()}
        return {qubit: " xzy"[code] for qubit, code in codes.items() if code}

    def apply(self, name: str, qubits: tuple[int, ...]) -> None:
        x, z = self.rows(qubits[0])
        if name == "cx":
            target_x, target_z = self.rows(qubits[1])
            self._rows[qubits[1]] = target_x, z.times(target_z)
            x = x.times(target_x)
        elif name == "h":
            x, z = z, x
        elif name in ("s", "sdg"):
            x = x.times(z, 3 if name == "s" else 1)
        else:
            x, z = x.times(_ONE, 2 * (name != "x")), z.times(_ONE, 2 * (name != "z"))
        self._rows[qubits[0]] = x, z
