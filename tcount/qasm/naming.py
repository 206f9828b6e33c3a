"""The names that a register may have in OpenQASM. This needs no parser."""

import re
from collections.abc import Iterable
from itertools import count

from tcount.circuits.circuit import Register
from tcount.qasm.library import STDGATES

KEYWORDS_OF_2 = "OPENQASM include qreg creg gate opaque measure reset barrier if sin cos tan exp ln sqrt".split()  # noqa: SIM905
KEYWORDS_OF_3 = re.findall(
    r"\w+",
    """input output in for while else end return break continue def cal defcal box let extern const delay nop switch
    case default qubit bit bool int uint float angle complex array void duration stretch inv pow ctrl negctrl gphase
    true false readonly mutable pragma""",
)
_TAKEN = {*KEYWORDS_OF_2, *KEYWORDS_OF_3, *STDGATES, "U", "pi", "tau", "euler", "im", "durationof", "defcalgrammar"}


def registers_of(sizes: Iterable[tuple[str, int]], others: Iterable[Register] = ()) -> list[Register]:
    """Return registers with these sizes, under the nearest names that are valid and that the others do not have."""
    taken = _TAKEN | {register.name for register in others}
    registers: list[Register] = []
    first = 0
    for wanted, size in sizes:
        stem = re.sub(r"\W|^(?=\d|$)", "_", wanted, flags=re.ASCII)
        name = next(name for number in count() if (name := f"{stem}_{number}" if number else stem) not in taken)
        taken.add(name)
        if size:
            registers.append(Register(name, size, first))
        first += size
    return registers
