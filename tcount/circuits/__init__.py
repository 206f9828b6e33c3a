"""Whole circuits on any number of qubits: reading, writing and optimising them."""
