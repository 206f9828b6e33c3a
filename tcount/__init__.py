"""Two-qubit Clifford+T circuits with the fewest T gates, proved.

>>> import tcount
>>> result = tcount.synthesize("ch")
>>> result.t_count, result.guarantee
(2, 'optimal')

The names in `__all__` are the public interface. Every submodule but `tcount.qiskit` and `tcount.cirq` is private.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tcount.errors import (
    Busy,
    InvalidRequest,
    NeedsAncilla,
    NotCliffordT,
    NotInGateSet,
    NotUnitary,
    TableDamaged,
    TableUnavailable,
    TCountError,
    TimedOut,
    TooLarge,
    Unauthorized,
    Unreachable,
    Unreadable,
)

if TYPE_CHECKING:
    from tcount.api import distance, mix, optimize, synthesize
    from tcount.client import Client
    from tcount.results import Counts, Distance, Gate, Mixture, Optimized, Part, Resources, Result, Rotation

# In a checkout, Python finds this folder before any installed copy, and the subpackages lie beside it.
if not (Path(__file__).parent / "engine").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

__version__ = "0.1.0"
__all__ = [
    "Busy",
    "Client",
    "Counts",
    "Distance",
    "Gate",
    "InvalidRequest",
    "Mixture",
    "NeedsAncilla",
    "NotCliffordT",
    "NotInGateSet",
    "NotUnitary",
    "Optimized",
    "Part",
    "Resources",
    "Result",
    "Rotation",
    "TCountError",
    "TableDamaged",
    "TableUnavailable",
    "TimedOut",
    "TooLarge",
    "Unauthorized",
    "Unreachable",
    "Unreadable",
    "distance",
    "mix",
    "optimize",
    "synthesize",
]

# Loaded on first use, so that `tcount --help`, the client and Qiskit's scan for plugins never wait for Numba.
_HOMES = {
    "api": ("distance", "mix", "optimize", "synthesize"),
    "client": ("Client",),
    "results": ("Counts", "Distance", "Gate", "Mixture", "Optimized", "Part", "Resources", "Result", "Rotation"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = value = getattr(import_module(f"tcount.{module}"), name)
            return value
    raise AttributeError(f"module 'tcount' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
