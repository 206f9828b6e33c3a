"""Circuits on any number of qubits, and the passes over them."""
