"""An increment in 16 T a qubit, which subtracts a borrowed number and then its complement.

See Gidney, "Constructing Large Increment Gates", 2015. The adder is Takahashi, Tani and Kunihiro's, arXiv:0910.2530.
"""

from collections.abc import Iterator, Sequence

from tcount.circuits.gates import CX, RCCX, Gate, X
from tcount.circuits.operations import Body
from tcount.lowering.primitives import Increment
from tcount.lowering.registry import Site, construction
from tcount.lowering.toggles import undone


@construction(Increment)
def by_adders(increment: Increment, site: Site) -> Iterator[Body]:
    number = increment.qubits
    if len(site.spare) >= len(number) > 1:
        borrowed = site.spare[: len(number)]
        subtract = undone(_adder(borrowed, number))
        complement = [X(qubit) for qubit in borrowed]
        yield [*subtract, *complement, *subtract, *complement]


def _adder(addend: Sequence[int], total: Sequence[int]) -> list[Gate]:
    """Return gates that add one number to another, up to phases. The carries ripple through the addend itself."""
    places = range(1, len(total))
    differences = [CX(addend[n], addend[n + 1]) for n in places[:-1]]
    carries = {n: RCCX(addend[n - 1], total[n - 1], addend[n]) for n in places}
    gates = [CX(addend[n], total[n]) for n in places]
    gates += reversed(differences)
    gates += carries.values()
    for n in reversed(places):
        gates += CX(addend[n], total[n]), carries[n]
    gates += differences
    return gates + [CX(*pair) for pair in zip(addend, total, strict=True)]
