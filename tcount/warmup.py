"""Running every kernel once, so that no request waits for the compiler. `python -m tcount.warmup` fills the cache."""

import tempfile
from pathlib import Path

from tcount.distances import End, distance_between
from tcount.resources import Resources
from tcount.settings import Settings
from tcount.synthesis import Synthesis
from tcount.targets import read_target


def warm_up(resources: Resources) -> None:
    Synthesis(resources, "[1 0 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 i]").finish()
    Synthesis(resources, qasm="qreg q[2]; t q[0]; cz q[0], q[1];").finish()
    a, b = (End(read_target(name, "big", resources.settings), None, name) for name in ("t", "cs"))
    distance_between(resources, a, b, 1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        warm_up(Resources(Settings.load(table=Path(folder), default_depth=4)))
