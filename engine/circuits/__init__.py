"""Circuits on any number of qubits, as arrays of gates and as rotations about Paulis."""
