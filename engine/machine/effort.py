"""What a search may spend."""

import math
import os
import threading
import time
from dataclasses import dataclass, field

# The counted work that a second of time limit allows. It leaves room for a machine that is three times as slow.
WORK_PER_SECOND = 3e8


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


class Budget:
    """Work that is counted and not timed, so that what it decides is the same on every run and machine.

    The unit is about a nanosecond of one core. `spare` is what one choice may spend on bettering an answer that it has.
    """

    def __init__(self, effort: Effort, work: float = math.inf, spare: float = 2e6) -> None:
        self.effort, self.spare, self.spent, self._work = effort, min(spare, work / 8), 0.0, work

    @property
    def left(self) -> float:
        return max(self._work - self.spent, 0)

    @property
    def is_spent(self) -> bool:
        return not self.left

    def spend(self, work: float) -> None:
        self.spent += work
        self.effort.check()
