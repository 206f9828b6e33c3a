"""What can be wrong with a statement, or beyond us."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from openqasm import ast


class Invalid(Exception):
    """A fault in a statement. `line` counts from the first of the outermost statement, whose reader reports it."""

    line: int | None = None


class Unknowable(Invalid):
    """The statement is valid, but its gates are not known until it runs. It can only be carried along as text."""


@contextmanager
def blaming(node: ast.Node) -> Iterator[None]:
    """Give the node's line to a fault inside it that has none yet."""
    try:
        yield
    except Invalid as fault:
        fault.line = fault.line or (node.span.start_line if node.span else None)
        raise


def unsupported(node: ast.Node) -> Unknowable:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", type(node).__name__).lower()
    return Unknowable(f"this construct ({words}) is not supported here")
