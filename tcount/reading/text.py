"""Finding the 4×4 matrix in pasted text. Each dialect is tried in turn, and the first that gives that shape wins."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from tcount.errors import TooLarge, Unreadable
from tcount.reading.displays import flattened
from tcount.reading.expressions import collapsed, evaluate
from tcount.reading.tokens import DIALECTS, Misread, Token, tokens_of
from tcount.reading.vocabulary import CONSTANTS, FUNCTIONS, Value

# Sixteen entries need nowhere near this much, blank space aside. The limits keep a hopeless text quick to refuse.
_MOST_CHARACTERS = 8_000
_MOST_WITH_BLANKS = 64_000
_MOST_TITLES = 12

# `U =`, a prompt, a spreadsheet's `sep=;` and the `=` of its formulas, R's indices, and a Markdown table's rule.
_FURNITURE = re.compile(
    r"""^sep=.$ | ^[ \t]*(?:(?:In|Out)\ ?\[\d+\](?://\w+)?:?=? | >>>? | julia> | \[\d,\]) | \[,\d\]
    | ^[ \t|:]*-[-|:\ \t]*$ | (?<![^\n,;\t"])=(?=\S) | ComplexF\d\d(?=\() | Complex\{\w+\}""",
    re.MULTILINE | re.VERBOSE,
)
_ASSIGNMENT = re.compile(r"(?:[\s$]|\\\[|\\begin\{\w+\*?\})*(?:const )?(?P<name>[^\n=,;\[]{1,40}?)[ \t]*(?::?=|<-)")
_WORD = re.compile(r"(?<![\w.\\{])[^\W\d_]\w*|[|<⟨][01]{2}[>⟩|]")
_INDICES = ([0, 1, 2, 3], [1, 2, 3, 4], [0, 1, 10, 11])


def read_matrix(text: str) -> list[list[Value]]:
    """Four rows of four entries, each a number or a pair."""
    check_size(text)
    text = _without_footer(_FURNITURE.sub(lambda match: " " * len(match.group()), flattened(text)))
    failures: list[tuple[tuple[int, int], str]] = []
    tried: set[tuple[Token, ...]] = set()
    for start, variables in _starts(text):
        for dialect in DIALECTS:
            try:
                tokens = tuple(tokens_of(text, start, dialect, variables))
                if tokens in tried:
                    continue
                tried.add(tokens)
                rows = _rows(evaluate(list(tokens), len(text.rstrip())))
            except Misread as misread:
                failures.append(((1, misread.place), f"{_place(text, misread.place)}: {misread.cause}."))
                continue
            if len(rows) == 4 and all(len(row) == 4 and all(map(_is_entry, row)) for row in rows):
                return rows
            failures.append(_shape_failure(rows))
    raise Unreadable(max(failures, key=lambda failure: failure[0])[1])


def read_number(text: str, where: str) -> complex:
    """One entry, such as `1j/sqrt(2)`."""
    check_size(text, _MOST_CHARACTERS // 4)
    try:
        return _number(text, 0, {})
    except Misread as misread:
        raise Unreadable(f"{where}, character {misread.place + 1}: {misread.cause}.") from None


def check_size(text: str, most: int = _MOST_CHARACTERS) -> None:
    if len(text) > _MOST_WITH_BLANKS or len("".join(text.split())) > most:
        raise TooLarge(f"The text is too long for a 4×4 matrix: it has more than {most:,} characters, spaces aside.")


def _number(text: str, start: int, variables: Mapping[str, complex]) -> complex:
    value = collapsed(evaluate(tokens_of(text, start, DIALECTS[0], variables), len(text)))
    if isinstance(value, list):
        raise Misread(start, "this is a list, where one number should be")
    return value


def _place(text: str, place: int) -> str:
    line, column = text.count("\n", 0, place) + 1, place - text.rfind("\n", 0, place)
    return f"Line {line}, column {column}"


def _is_prose(line: str) -> bool:
    return any(word.lower() not in CONSTANTS and word.lower() not in FUNCTIONS for word in _WORD.findall(line))


def _without_footer(text: str) -> str:
    """A note below the matrix may go, unless it could be code that changes it."""
    lines = text.rstrip().split("\n")
    while len(lines) > 4 and not re.search(r"[][(){}=*'\\]|^\s*\.|(\d.*){4}\d[ij]", lines[-1]) and _is_prose(lines[-1]):
        if sum(bool(re.search(r"\d|\bi\b", line)) for line in lines[:-1]) < 4:
            break
        lines = "\n".join(lines[:-1]).rstrip().split("\n")
    return "\n".join(lines)


def _starts(text: str) -> Iterator[tuple[int, dict[str, complex]]]:
    """Where the matrix may start: past titles, headers, and definitions such as `r = 1/sqrt(2)`."""
    variables: dict[str, complex] = {}
    start = 0
    for _ in range(_MOST_TITLES):
        assignment = _ASSIGNMENT.match(text, start)
        line = re.compile(r"[\s,;]*([^\n]*)").match(text, start)
        assert line is not None
        if assignment:
            end = re.compile(r"[^\n;]*").match(text, assignment.end())
            assert end is not None
            with suppress(Misread):
                name = assignment["name"].strip()
                variables = variables | {name: _number(text[: end.end()], assignment.end(), variables)}
                if name.isidentifier() and text[end.end() :].strip(" \n;") and text[end.end() :].split()[0][0] != "\\":
                    start = end.end() + 1
                    continue
        yield assignment.end() if assignment else start, variables
        rest = text[line.end() :]
        could_hold_matrix = re.search(r"[\[{(]", rest) or len(rest.split()) >= 4
        if not (_is_prose(line[1]) and could_hold_matrix) or line[1].count("[") > line[1].count("]"):
            return
        start = line.end()
    yield start, variables


def _rows(grid: list[list[Value]]) -> list[list[Value]]:
    """The rows, without a header or a column that only numbers them."""
    value = collapsed(grid)
    items: list[Value] = value if isinstance(value, list) else [value]
    rows: list[list[Value]] = [item if isinstance(item, list) else [item] for item in items]
    if not any(isinstance(item, list) for item in items):
        rows = [items]
    if len(rows) == 5 and rows[0] in _INDICES:
        rows = rows[1:]
    if all(len(row) == 5 for row in rows) and [row[0] for row in rows] in _INDICES:
        rows = [row[1:] for row in rows]
    return rows


def _is_entry(value: Value) -> bool:
    return not isinstance(value, list) or (
        len(value) == 2 and all(not isinstance(x, list) and not x.imag for x in value)
    )


def _shape_failure(rows: list[list[Value]]) -> tuple[tuple[int, int], str]:
    """A message, and how likely this reading is to be the one that was meant."""
    sizes = [len(row) for row in rows]
    if len(rows) == 4 and 4 in sizes:
        if set(sizes) == {4}:
            return (2, 0), "An entry is a list. Each must be a number, or a pair of its real and imaginary parts."
        wrong = next(index for index, size in enumerate(sizes) if size != 4)
        return (2, sizes.count(4)), f"Row {wrong + 1} has {sizes[wrong]} entries, and a 4×4 matrix has 4 in each row."
    if len(set(sizes)) > 1:
        return (
            0,
            0,
        ), f"The matrix must be 4×4, but its {len(rows)} rows have from {min(sizes)} to {max(sizes)} entries."
    rank = 2 if sizes[0] == len(rows) > 1 or len(rows) >= 4 else 0
    hint = " If commas mark decimals, separate the entries with semicolons." * (len(rows) == 4 < sizes[0])
    return (rank, sizes[0] in (4, len(rows))), f"The matrix must be 4×4, but it reads as {len(rows)}×{sizes[0]}.{hint}"
