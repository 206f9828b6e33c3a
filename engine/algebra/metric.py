"""Distances between unitaries, in the operator norm and whatever their global phases."""

import cmath
import math

import numpy as np

from tcount.engine.machine.jit import Complexes, Floats, inline, kernel


@kernel
def operator_norm(matrix: Complexes) -> float:
    """Of a 4×4 matrix, far sooner than LAPACK. The trace of (A†A)ⁿ is the norm to the 2n, within a factor of 4."""
    power, square = np.empty((4, 4), np.complex128), np.empty((4, 4), np.complex128)
    factor, logarithm, weight = matrix, 0.0, 0.5
    for turn in range(48):
        trace = _gram(factor, square)
        if not 0 < trace < np.inf:
            return trace
        logarithm, weight = logarithm + weight * np.log(trace), weight / 2
        if turn and trace > 1 - 1e-13:
            break
        for i in range(4):
            for j in range(4):
                power[i, j] = square[i, j] * (1 / trace)
        factor = power
    return float(np.exp(logarithm))


@inline
def _gram(matrix: Complexes, gram: Complexes) -> float:
    """Write matrix†·matrix, and return its trace."""
    for i in range(4):
        for j in range(i + 1):
            entry = 0j
            for k in range(4):
                entry += matrix[k, i].conjugate() * matrix[k, j]
            gram[i, j], gram[j, i] = entry, entry.conjugate()
    return float((gram[0, 0] + gram[1, 1] + gram[2, 2] + gram[3, 3]).real)


@kernel
def unitarity_defect(matrix: Complexes) -> float:
    """The Frobenius norm of U†U - I, which is no less than its operator norm."""
    gram, squares = np.empty((4, 4), np.complex128), 0.0
    _gram(matrix, gram)
    for i in range(4):
        for j in range(4):
            squares += (gram[i, j].real - (i == j)) ** 2 + gram[i, j].imag ** 2
    return float(np.sqrt(squares))


@kernel
def _mean_phase(circuit: Complexes, target: Complexes) -> float:
    overlap = 0j
    for i in range(4):
        for j in range(4):
            overlap += circuit[i, j].conjugate() * target[i, j]
    return math.atan2(overlap.imag, overlap.real)


@kernel
def _error(circuit: Complexes, phase: float, target: Complexes) -> float:
    difference, turn = np.empty((4, 4), np.complex128), complex(math.cos(phase), math.sin(phase))
    for i in range(4):
        for j in range(4):
            difference[i, j] = turn * circuit[i, j] - target[i, j]
    return operator_norm(difference)


def phase_and_error(circuit: Complexes, target: Complexes) -> tuple[float, float]:
    """The phase φ that brings e^(iφ)·circuit nearest to the target, and the distance that is left."""
    phase = _mean_phase(circuit, target)
    error = _error(circuit, phase, target)
    if error > 1e-13:
        # The trace gives the mean of the eigenphases, but the norm is least at the middle of their range.
        phases = np.angle(np.linalg.eigvals(cmath.rect(1, -phase) * circuit.conj().T @ target))
        middle = phase + float(phases.min() + phases.max()) / 2
        if (centred := _error(circuit, middle, target)) < error:
            return middle, centred
    return phase, error


def rotation_distance(x: Floats, y: Floats) -> float:
    """The distance between two unitaries, from their images in SO(6).

    If x·yᵀ turns by θ1 ≥ θ2 ≥ θ3 in three planes, the unitaries' eigenphases differ by (±θ1 ± θ2 ± θ3)/2, which span
    θ1 + θ2. The singular values of x - y are the chords 2·sin(θ/2), each twice.
    """
    chords = np.linalg.svd(x - y, compute_uv=False)[[0, 2]]
    return float(2 * np.sin(np.arcsin(np.minimum(chords / 2, 1)).sum() / 2))
