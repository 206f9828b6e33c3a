"""What a search may spend."""

import math
import os
import threading
import time
from dataclasses import dataclass, field


class OutOfTime(Exception):
    """The deadline has passed, or the caller no longer wants the answer."""


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Effort:
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    threads: int = 1
    memory: int = 2**30
    stop: threading.Event | None = field(default=None, repr=False)

    @property
    def stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    @property
    def is_over(self) -> bool:
        return time.monotonic() >= self.deadline or self.stopped

    def check(self) -> None:
        if self.is_over:
            raise OutOfTime
