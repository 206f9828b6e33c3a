"""Matrices, steps, words and gates; the bound; and the way from floats to exact numbers."""
