"""Any two-qubit unitary to a stated error. docs/approximation.md explains the method."""
