"""`python -m tcount.warmup` compiles every kernel into the cache, so that no request waits for the compiler."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tcount.engine.costs.orders import warm_orders
from tcount.engine.machine.jit import can_cache, is_cold
from tcount.jobs.options import Options
from tcount.jobs.resources import Resources
from tcount.jobs.settings import Settings
from tcount.jobs.synthesis import synthesize
from tcount.jobs.warming import warm_distance, warm_search
from tcount.passes.drafts import warm_circuits

_NICENESS = 19


def warm_up(resources: Resources) -> None:
    """All that an exact request needs: the kernels, the table and both readers."""
    warm_search()
    warm_distance()
    synthesize(resources, "[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 i]", None, Options())
    synthesize(resources, None, "qreg q[2]; t q[0]; cz q[0], q[1];", Options())


def warm_the_rest() -> None:
    warm_circuits(False)
    warm_circuits(True)
    warm_orders()


@contextmanager
def compiling_in_background() -> Iterator[None]:
    """The rest, in a process of its own, which neither holds our GIL nor delays our exit."""
    if not can_cache() or not any(map(is_cold, ("circuits", "lattices", "costs"))):
        yield
        return
    command = [sys.executable, "-c", "from tcount.warmup import warm_the_rest; warm_the_rest()"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        with suppress(AttributeError, OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, _NICENESS)
        try:
            yield
        finally:
            process.kill()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Resources(Settings.load(table=Path(folder), default_depth=4)))
    warm_the_rest()
