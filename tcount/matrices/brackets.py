"""Finding a bracket without its partner, once a text has failed to read, so that the message names the cause."""

import re

from tcount.errors import quoted
from tcount.matrices.tokens import Misread

# Brackets in comments, and LaTeX's own, need no partners.
_BRACKET = re.compile(r"(?:#|%|//)[^\n]*|\\[][(){}]|(?P<bracket>[][(){}])")
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def unmatched_bracket(text: str) -> Misread | None:
    """Find the first bracket that lacks its partner."""
    open_places: list[int] = []
    # If the brackets do not add up, a row that opens deeper than the first one did shows which row was left open.
    row_depth = None
    open_row = None
    for match in _BRACKET.finditer(text):
        bracket, place = match["bracket"], match.start()
        if bracket in _CLOSING:
            open_places.append(place)
            if bracket == "[" and open_row is None and len(open_places) - 1 == row_depth:
                open_row = open_places[-2]
        elif bracket and not open_places:
            return Misread(place, f"this {quoted(bracket)} closes no bracket")
        elif bracket:
            if row_depth is None and bracket == "]":
                row_depth = len(open_places)
            opening = open_places.pop()
            if bracket != _CLOSING[text[opening]]:
                return _never_closed(text, opening if open_row is None else open_row)
    return _never_closed(text, open_places[-1] if open_row is None else open_row) if open_places else None


def _never_closed(text: str, place: int) -> Misread:
    return Misread(place, f"this {quoted(text[place])} is never closed")
