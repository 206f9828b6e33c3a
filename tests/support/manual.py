"""Reading the docs as their readers do: the examples in order, and the links."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")
_TIME = re.compile(r'"elapsed_ms":[\d.]+')
# Processors round differently, and so can find approximations of slightly different lengths.
_LUCK = 0.1
_ROUNDING = 1e-12


def blocks_of(page):
    """Return each fenced block's language and text."""
    return _BLOCK.findall(page.read_text("utf-8"))


def exchanges_in(block):
    """Return each command of a console block, with the output that is shown for it."""
    return [part.partition("\n")[::2] for part in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]


def is_as_shown(shown, output):
    """The words must be the same, and the numbers near. A last line of three dots stands for the rest."""
    shown_lines, lines = (_TIME.sub("", text).strip().splitlines() for text in (shown, output))
    if shown_lines[-1:] == ["..."]:
        shown_lines.pop()
        del lines[len(shown_lines) :]
    shown, output = "\n".join(shown_lines), "\n".join(lines)
    if _NUMBER.sub("0", shown).split() != _NUMBER.sub("0", output).split():
        return False
    pairs = zip(_numbers_in(shown), _numbers_in(output), strict=True)
    return all(abs(first - second) <= _LUCK * abs(first) + _ROUNDING for first, second in pairs)


def _numbers_in(text):
    return [float(number.replace(",", "")) for number in _NUMBER.findall(text)]


def _prose_of(page):
    return _BLOCK.sub("", page.read_text("utf-8"))


def links_of(page):
    return re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", _prose_of(page)))


def anchors_of(page):
    """Return the anchors that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", _prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}
