"""tcount inside PennyLane: a transform for tapes, quantum functions and QNodes."""

from tcount.pennylane.transform import optimize

__all__ = ["optimize"]
