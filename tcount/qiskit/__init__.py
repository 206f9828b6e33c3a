"""tcount inside Qiskit: a unitary synthesis plugin, and a transpiler pass."""

from tcount.qiskit.passes import TCountOptimization, TCountSynthesis

__all__ = ["TCountOptimization", "TCountSynthesis"]
