"""Merging turns in one plane, and pairing turns in separate planes."""

from collections.abc import Iterable

from tcount.approximation.factors import Fixed, Turn

Stage = Fixed | tuple[Turn, Turn]
"""A lone turn is paired with a turn by 0."""


def stages_of(factors: Iterable[Turn | Fixed], small: float) -> list[Stage]:
    """The same product in few pairs. A turn within `small` of an exact one becomes it."""
    waiting = [f.nearest_exact() if isinstance(f, Turn) and f.offset() <= small else f for f in _merged(factors, small)]
    stages: list[Stage] = []
    while waiting:
        ready = [n for n, factor in enumerate(waiting) if not any(factor.rows & other.rows for other in waiting[:n])]
        if fixed := [n for n in ready if isinstance(waiting[n], Fixed)]:
            stages.append(waiting.pop(fixed[0]))  # type: ignore[arg-type]
            continue
        heights = _heights(waiting)
        chosen = sorted(sorted(ready, key=lambda n: -heights[n])[:2], reverse=True)
        turns = [turn for n in chosen if isinstance(turn := waiting.pop(n), Turn)]
        i, j = [row for row in range(6) if row not in turns[0].rows][:2]
        stages.append((turns[0], turns[1] if len(turns) == 2 else Turn(i, j, 0.0)))
    return stages


def _merged(factors: Iterable[Turn | Fixed], small: float) -> list[Turn | Fixed]:
    merged: list[Turn | Fixed] = []
    for factor in factors:
        if isinstance(factor, Turn):
            if abs(factor.angle) <= small / 8:
                continue
            last = next((n for n in reversed(range(len(merged))) if merged[n].rows & factor.rows), None)
            if last is not None and isinstance(other := merged[last], Turn) and other.rows == factor.rows:
                merged[last] = other._replace(
                    angle=other.angle + (factor.angle if other.i == factor.i else -factor.angle)
                )
                continue
        merged.append(factor)
    return merged


def _heights(factors: list[Turn | Fixed]) -> list[int]:
    """For each factor, the most turns in a chain that must follow it. The longest chain is served first."""
    heights = [0] * len(factors)
    for n in reversed(range(len(factors))):
        later = [heights[m] for m in range(n + 1, len(factors)) if factors[m].rows & factors[n].rows]
        heights[n] = isinstance(factors[n], Turn) + max(later, default=0)
    return heights
