"""From the costs of short circuits to those of the long one that they stand for."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from tcount.passes.drafts import BLOCKS
from tcount.passes.partition import SEGMENT_ROTATIONS
from tcount.results import Resources


class Sample(NamedTuple):
    """What a short circuit came to."""

    resources: Resources
    slopes: dict[str, float]
    """For each method that approximates, the T gates that one more bit of precision would add."""
    epsilon: float
    rotations: int
    """How many were left to approximate."""

    @property
    def slope(self) -> float:
        return sum(self.slopes.values())

    def load_of(self, method: str) -> float:
        """Return a measure of a method's work that, unlike an approximation's T-count, owes nothing to luck."""
        return self.slopes.get(method, self.resources.t_by_method.get(method, 0.0))


class Growth(NamedTuple):
    """Two samples of a loop, and how many times the true circuit has the turns that only the longer one has."""

    shorter: Sample
    longer: Sample
    times: float

    def share_of(self, method: str) -> float:
        """Return how many times the longer sample's T gates by a method are to be added."""
        samples = self.shorter, self.longer
        if self.shorter.slopes.keys() == self.longer.slopes.keys():
            before, load = (sample.load_of(method) for sample in samples)
        else:
            # One method has taken over from another, so only their sum shows what the turns add.
            before, load = (sample.resources.expected_t_count for sample in samples)
        more = self._more(before, load, recurs=method == BLOCKS)
        return more / load if load else 0.0

    def more_of(self, name: str) -> float:
        """Return what is to be added to a count of the resources."""
        counts = (getattr(sample.resources, name) for sample in (self.shorter, self.longer))
        return self._more(*counts, recurs=name == "t_depth" and list(self.longer.slopes) == [BLOCKS])

    def _more(self, shorter: float, longer: float, *, recurs: bool) -> float:
        """A count is a part for the ends, and a part for each turn. Blocks have new ends in each segment."""
        more = max(longer - shorter, 0)
        if recurs and self.longer.rotations <= SEGMENT_ROTATIONS:
            segments = max(self.longer.rotations - self.shorter.rotations, 0) / SEGMENT_ROTATIONS
            more += segments * max(shorter - more, 0)
        return self.times * more

    @property
    def has_collapsed(self) -> bool:
        """Whether the turns have merged into as many approximations as before, whose gates differ only by luck."""
        return bool(self.longer.slope) and not any(map(self.share_of, self.longer.resources.t_by_method))


def extrapolated(base: Sample, growths: Sequence[Growth], epsilon: float | None) -> Resources:
    """Add the turns that the short circuit lacks, and bring every approximation to the true precision."""
    terms = [(base, method, 1.0) for method in base.resources.t_by_method]
    terms += [(own.longer, name, own.share_of(name)) for own in growths for name in own.longer.resources.t_by_method]
    slope = sum(share * sample.slopes.get(method, 0.0) for sample, method, share in terms)

    by_method = defaultdict[str, float](float)
    most = as_sampled = 0.0
    for sample, method, share in (term for term in terms if term[2]):
        t_count = share * sample.resources.t_by_method[method]
        as_sampled += t_count
        if epsilon is not None and sample.slopes.get(method):
            bits = math.log2(slope / epsilon) - math.log2(sample.slope / sample.epsilon)
            t_count = max(t_count + share * sample.slopes[method] * bits, 0)
        by_method[method] += t_count
        most += t_count * sample.resources.t_count / sample.resources.expected_t_count
    expected = sum(by_method.values())
    mean = round(most) if math.isclose(expected, most) else min(expected, round(most))

    growing = [growth for growth in growths if not growth.has_collapsed]
    is_cx_unknown = any(growth.has_collapsed and growth.more_of("cx_count") for growth in growths)
    stretch = expected / as_sampled if as_sampled else 1.0

    def total(name: str, counted: Sequence[Growth], factor: float = 1.0) -> int:
        own: int = getattr(base.resources, name)
        return round(factor * (own + sum(growth.more_of(name) for growth in counted)))

    ancillas = max(sample.resources.ancillas for sample in (base, *(growth.longer for growth in growths)))
    return Resources(
        qubits=base.resources.qubits - base.resources.ancillas + ancillas,
        ancillas=ancillas,
        t_count=round(most),
        expected_t_count=float(mean),
        t_depth=min(total("t_depth", growing, stretch), round(most)),
        cx_count=None if is_cx_unknown else total("cx_count", growing, stretch),
        measurement_count=total("measurement_count", growths),
        rotation_count=total("rotation_count", growths),
        t_by_method=_scaled(by_method, mean),
    )


def _scaled(shares: dict[str, float], whole: float) -> dict[str, float]:
    return {name: share * whole / sum(shares.values()) for name, share in shares.items() if share}
