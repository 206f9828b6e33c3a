"""What the plans for a circuit's rotations keep to."""

from typing import NamedTuple

from tcount.engine.machine.effort import Effort
from tcount.rotations.batches import Batching


class Terms(NamedTuple):
    error: float
    room: int
    """The ancillas that it may take."""
    fence_count: int
    other_slope: float
    """That of the blocks under the circuit's own conditions, which share the error."""
    allows_fallback: bool
    effort: Effort

    @property
    def batching(self) -> Batching:
        return Batching.within(self.room, allows_fallback=self.allows_fallback)
