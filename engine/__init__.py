"""The mathematics: exact SO(6) arithmetic, canonical forms and search, compiled with Numba."""
