"""An operation as it is defined, or in one of the other forms that its toolkit offers."""

from collections.abc import Iterator
from contextlib import suppress

from tcount.circuits.operations import WIDEST_MATRIX, Body, Choice, Rounded
from tcount.circuits.unitaries import Undetermined, equal_form, matrix_of
from tcount.lowering.registry import Site, construction


@construction(Choice)
def offered_forms(choice: Choice, site: Site) -> Iterator[Body]:
    yield choice.meaning
    if choice.is_trusted:
        yield from choice.forms(site.spare)
        return
    if len(choice.qubits) > WIDEST_MATRIX:
        return
    with suppress(Undetermined):
        wanted = matrix_of(choice.meaning, choice.qubits)
        rounding = [part for part in choice.meaning if isinstance(part, Rounded)]
        for form in choice.forms(()):
            if equal := equal_form(form, wanted, choice.qubits):
                yield [*equal, *rounding]
