"""The passes over circuits on any number of qubits, which work on rows of gates."""
