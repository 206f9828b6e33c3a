"""tcount inside Cirq: a transformer for whole circuits."""

from tcount.cirq.transformer import optimize_t_count

__all__ = ["optimize_t_count"]
