"""tcount inside pytket: a compiler pass for whole circuits."""

from tcount.pytket.passes import optimize_pass

__all__ = ["optimize_pass"]
