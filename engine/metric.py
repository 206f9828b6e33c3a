"""Distances between unitaries, in the operator norm and whatever their global phases."""

import cmath

import numpy as np

from tcount.engine.jit import Complexes, Floats


def operator_norm(matrix: Complexes) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False)[0])


def phase_and_error(circuit: Complexes, target: Complexes) -> tuple[float, float]:
    """The phase φ that brings e^(iφ)·circuit nearest to the target, and the distance that is left."""
    phase = cmath.phase(np.vdot(circuit, target))
    error = operator_norm(cmath.rect(1, phase) * circuit - target)
    if error > 1e-13:
        # The trace gives the mean of the eigenphases, but the norm is least at the middle of their range.
        phases = np.angle(np.linalg.eigvals(cmath.rect(1, -phase) * circuit.conj().T @ target))
        middle = phase + float(phases.min() + phases.max()) / 2
        if (centred := operator_norm(cmath.rect(1, middle) * circuit - target)) < error:
            return middle, centred
    return phase, error


def rotation_distance(x: Floats, y: Floats) -> float:
    """The distance between two unitaries, from their images in SO(6).

    If x·yᵀ turns by θ1 ≥ θ2 ≥ θ3 in three planes, the unitaries' eigenphases differ by (±θ1 ± θ2 ± θ3)/2, which span
    θ1 + θ2. The singular values of x - y are the chords 2·sin(θ/2), each twice.
    """
    chords = np.linalg.svd(x - y, compute_uv=False)[[0, 2]]
    return float(2 * np.sin(np.arcsin(np.minimum(chords / 2, 1)).sum() / 2))
