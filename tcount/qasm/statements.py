"""OpenQASM text as parsed statements, each with its line.

The `openqasm` package does the parsing. Long circuits repeat a few statements many times, so the text is cut at the end
of each one, and each distinct statement is parsed once.
"""

import re
from collections.abc import Iterator

import openqasm
from openqasm import ast

from tcount.errors import TooLarge, quoted
from tcount.matrices.decoding import too_nested
from tcount.qasm.angles import Whole
from tcount.qasm.versions import SPACE, refusal, version_of

# The space before a statement, and the statement itself if it is as plain as `cx q[0], q[1];`.
_NEXT = re.compile(SPACE + r'(?P<plain>(?:[^;{}"/\[\]()]++|\[\d*+\])*+;|)', re.DOTALL)
_MARKS = re.compile(r'//[^\n]*|/\*.*?(?:\*/|\Z)|"[^"\n]*"|[][(){};]', re.DOTALL)
_GOES_ON = re.compile(SPACE + r"else\b", re.DOTALL)
_SET = re.compile(r"(?:\bin|=)\s*\Z")
# Ordinary names in version 2, which the parser takes for the keywords of version 3 unless a letter is added.
_LATER_KEYWORDS = re.compile(
    r"\b(?:input|output|in|for|while|else|end|return|break|continue|def|cal|defcal|box|let|extern|const|delay|nop|switch"
    r"|case|default|qubit|bit|bool|int|uint|float|angle|complex|array|void|duration|stretch|inv|pow|ctrl|negctrl|gphase"
    r"|true|false|readonly|mutable|pragma)\b"
)
_LONGEST = 50_000
_ESCAPE = "ǃ"


def statements_of(text: str, max_nesting: int) -> Iterator[tuple[ast.Statement, int]]:
    """Each with the line on which it starts. The spans inside it count from there."""
    version, place = version_of(text)
    parsed: dict[str, list[ast.Statement]] = {}
    line, counted = 1, 0
    while (match := _NEXT.match(text, place)) and (start := match.start(1)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        source = match[1] or text[start : _end_of_statement(text, start, line, max_nesting)]
        place = start + len(source)
        if (nodes := parsed.get(source)) is None:
            nodes = parsed[source] = _parse(source, version, line, max_nesting)
        for node in nodes:
            yield node, line


def _end_of_statement(text: str, start: int, line: int, max_nesting: int) -> int:
    depth, is_set = 0, False
    for match in _MARKS.finditer(text, start):
        mark = match.group()
        if mark in ("(", "[", "{"):
            is_set = bool(_SET.search(text, max(start, match.start() - 20), match.start())) if not depth else is_set
            if (depth := depth + 1) > max_nesting:
                raise too_nested(max_nesting, f"The statement on line {line}")
        depth -= mark in (")", "]", "}")
        if depth <= 0 and (mark == ";" or (mark == "}" and not is_set)) and not _GOES_ON.match(text, match.end()):
            return match.end()
    return len(text)


def _parse(source: str, version: int, line: int, max_nesting: int) -> list[ast.Statement]:
    if len(source) > _LONGEST and max(map(len, source.split(";"))) > _LONGEST:
        raise TooLarge(f"The statement on line {line} is longer than {_LONGEST:,} characters. Is a semicolon missing?")
    try:
        return _parse_2(source, line) if version == 2 else _parse_3(source)
    except openqasm.QasmError as error:
        raise refusal(line + (error.line or 1) - 1, quoted(error.message.replace(_ESCAPE, ""), 120)[1:-1]) from None
    except RecursionError:
        raise too_nested(max_nesting, f"The statement on line {line}") from None
    except (ValueError, OverflowError):
        raise refusal(line, "a number is too long") from None


def _parse_2(source: str, line: int) -> list[ast.Statement]:
    if "-" in source and re.search(r"\[\s*-", re.sub(r"//.*", "", source)):
        raise refusal(line, "OpenQASM 2 has no negative indices")
    escaped, count = _LATER_KEYWORDS.subn(rf"\g<0>{_ESCAPE}", source)
    program = openqasm.parse(f"OPENQASM 2.0; {escaped}")
    for node in openqasm.walk(program) if count else ():
        if isinstance(node, ast.Identifier):
            node.name = node.name.removesuffix(_ESCAPE)
    return program.statements


def _parse_3(source: str) -> list[ast.Statement]:
    program = openqasm.parse(f"OPENQASM 3.0; {source}")
    for node in openqasm.walk(program) if "/" in source or "**" in source else ():
        if isinstance(node, ast.IntegerLiteral):
            node.value = Whole(node.value)
    return program.statements
