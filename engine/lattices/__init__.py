"""Exact unit vectors near a target, and the words that they stand for. docs/approximation.md has the method."""
