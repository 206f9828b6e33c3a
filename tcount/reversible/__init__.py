"""The formats of reversible circuits: .qc, .real and .tfc."""
