"""The ranges of a request's options."""

import math
from numbers import Real

from tcount.errors import InvalidRequest
from tcount.settings import Settings

DEFAULT_TIME_LIMIT = 5.0
MAX_TOLERANCE = 0.1
MAX_EPSILON = 1.0


def check_options(
    settings: Settings, *, tolerance: float | None = None, epsilon: float | None = None, time_limit: float
) -> None:
    _check("time_limit", time_limit, 0, math.inf)
    if tolerance is not None:
        _check("tolerance", tolerance, 1e-14, MAX_TOLERANCE)
    if epsilon is not None:
        _check("epsilon", epsilon, settings.min_epsilon, MAX_EPSILON)


def _check(name: str, value: object, least: float, most: float) -> None:
    if not isinstance(value, float | Real) or isinstance(value, bool) or not least <= value <= most:  # type: ignore[operator]
        span = f"from {least:g} to {most:g}" if most < math.inf else f"of at least {least:g}"
        raise InvalidRequest(f"`{name}` must be a number {span}.")
