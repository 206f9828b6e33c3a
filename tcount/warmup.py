"""`python -m tcount.warmup` compiles every kernel into the cache, so that no request waits for the compiler."""

import tempfile
from pathlib import Path

from tcount.jobs.options import Options
from tcount.jobs.resources import Resources
from tcount.jobs.settings import Settings
from tcount.jobs.synthesis import synthesize
from tcount.jobs.warming import warm_distance, warm_search


def warm_up(resources: Resources) -> None:
    """All that an exact request needs: the kernels, the table and both readers."""
    warm_search()
    warm_distance()
    synthesize(resources, "[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 i]", None, Options())
    synthesize(resources, None, "qreg q[2]; t q[0]; cz q[0], q[1];", Options())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Resources(Settings.load(table=Path(folder), default_depth=4)))
