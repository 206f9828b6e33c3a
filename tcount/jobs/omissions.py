"""Saying what a result's counts and error leave out, because it is carried along unseen."""

from tcount.circuits.circuit import Circuit
from tcount.circuits.operations import Carried, Holds, fences_in
from tcount.errors import InvalidRequest

_MOST_NAMED = 10
_MAY_HOLD = {Holds.T_GATES: "holds T gates", Holds.UNKNOWN: "may hold gates", Holds.ROTATIONS: "may hold rotations"}


def omissions_in(circuit: Circuit) -> list[Carried]:
    """Return the carried operations that may hold a T gate or a rotation."""
    return [fence for fence in fences_in(circuit.operations) if isinstance(fence, Carried) and fence.holds in _MAY_HOLD]


def warnings_of(omissions: list[Carried]) -> tuple[str, ...]:
    """Return a sentence for each of the first few, and one for all the others."""
    places = {(fence.line, fence.what): fence for fence in omissions}
    sentences = [
        f"{_subject(fence)} {_MAY_HOLD[fence.holds]}, which the counts and `error` leave out."
        for fence in list(places.values())[:_MOST_NAMED]
    ]
    if len(places) > _MOST_NAMED:
        sentences.append(f"The same goes for {len(places) - _MOST_NAMED:,} more.")
    return tuple(sentences)


def refuse_rotations(omissions: list[Carried]) -> None:
    """With `epsilon`, the result must be Clifford+T."""
    for fence in omissions:
        if fence.holds is Holds.ROTATIONS:
            raise InvalidRequest(f"{_subject(fence)} cannot become Clifford+T. Leave out `epsilon`.")


def _subject(fence: Carried) -> str:
    return f"Line {fence.line}: {fence.what}" if fence.line else fence.what[0].upper() + fence.what[1:]
