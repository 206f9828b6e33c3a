"""Canonical forms, their signatures, and the layers of the table."""
