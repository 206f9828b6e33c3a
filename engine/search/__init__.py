"""Shortest words, with proofs and without."""
