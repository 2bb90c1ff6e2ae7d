"""The log densities of `gs.logpdf`. Each subtracts its greatest exponent first, so that nothing overflows."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss_inference.logpdf.arrays import (
    as_floats,
    compilable,
    determinant,
    inner,
    nan_unless,
    plain_and_compiled,
    squared_distance,
)
from geosss_inference.logpdf.constants import (
    log_kent_constant,
    log_matrix_fisher_constant,
    log_vmf_constant,
    log_watson_constant,
    proper_singular_values,
)
from geosss_inference.logpdf.special import i0e

_ROUNDING = 0.01  # the most that rounding to two decimals changes the length of a unit vector in three dimensions
_LARGEST_ENTRY = 1e307  # of F, so that sums of its singular values are finite


@plain_and_compiled
def von_mises(theta: ArrayLike, mu: ArrayLike, kappa: ArrayLike) -> Any:
    """Return the von Mises log density, κ cos(θ − μ) plus its constant, for angles in radians and κ ≥ 0."""
    concentration = as_floats(kappa)
    log_constant = nan_unless(concentration >= 0, np.log(i0e(concentration)))
    half_chord = np.sin((as_floats(theta) - as_floats(mu)) / 2)
    return -concentration * (2 * half_chord * half_chord) - log_constant


@plain_and_compiled
def vmf(x: ArrayLike, mu: ArrayLike, kappa: ArrayLike) -> Any:
    """Return the von Mises-Fisher log density, κ μ·x plus its constant, for unit vectors of any dimension and κ ≥ 0."""
    points, mean, concentration = as_floats(x), as_floats(mu), as_floats(kappa)
    log_constant = log_vmf_constant(_dimension(points, mean), concentration)
    return -concentration * _one_minus_cosine(points, mean) - log_constant


@plain_and_compiled
def watson(x: ArrayLike, mu: ArrayLike, kappa: ArrayLike) -> Any:
    """Return the Watson log density, κ (μ·x)² plus its constant, for unit vectors of any dimension and any κ."""
    points, axis, concentration = as_floats(x), as_floats(mu), as_floats(kappa)
    log_constant = log_watson_constant(_dimension(points, axis), concentration)
    cosine = inner(points, axis) / (_length(points) * _length(axis))
    return concentration * np.minimum(cosine * cosine, 1.0) - np.maximum(concentration, 0.0) - log_constant


@plain_and_compiled
def kent(x: ArrayLike, axes: ArrayLike, kappa: ArrayLike, beta: ArrayLike) -> Any:
    """Return the Kent log density, κ γ₁·x + β [(γ₂·x)² − (γ₃·x)²] plus its constant, for κ ≥ 0 and any β.

    The γ are the orthonormal columns of `axes`, which is 3 × 3.
    """
    points, frame, concentration, ovalness = as_floats(x), as_floats(axes), as_floats(kappa), as_floats(beta)
    if frame.shape != (3, 3) or points.shape[-1:] != (3,):
        raise ValueError("kent takes points with 3 coordinates along their last axis, and one 3 × 3 matrix of axes")
    mean, major, minor = frame[:, 0], frame[:, 1], frame[:, 2]
    skew = max(abs(inner(mean, major)), abs(inner(mean, minor)), abs(inner(major, minor)))
    log_constant = nan_unless(skew <= 2 * _ROUNDING, log_kent_constant(concentration, ovalness))
    along_major, along_minor = inner(points, major) / _length(major), inner(points, minor) / _length(minor)
    contrast = (along_major * along_major - along_minor * along_minor) / inner(points, points)
    return ovalness * contrast - concentration * _one_minus_cosine(points, mean) - log_constant


@plain_and_compiled
def matrix_fisher(R: ArrayLike, F: ArrayLike) -> Any:
    """Return the matrix Fisher log density, tr(FᵀR) plus its constant, for 3 × 3 rotations R and any 3 × 3 matrix F."""
    rotations, parameter = as_floats(R), as_floats(F)
    if parameter.shape != (3, 3) or rotations.shape[-2:] != (3, 3):
        raise ValueError("matrix_fisher takes rotations whose last two axes are 3 × 3, and one 3 × 3 matrix F")
    greatest_trace = log_constant = math.nan
    if np.abs(parameter).max() <= _LARGEST_ENTRY:
        s1, s2, s3 = proper_singular_values(parameter)
        greatest_trace, log_constant = s1 + s2 + s3, log_matrix_fisher_constant(s1, s2, s3)
    entries = np.ascontiguousarray(rotations).reshape(rotations.shape[:-2] + (9,))  # noqa: RUF005, for Numba
    log_p = np.minimum(inner(entries, parameter.ravel()) - greatest_trace, 0.0) - log_constant
    return nan_unless(np.abs(determinant(rotations) - 1) <= 3 * _ROUNDING, log_p)


@compilable
def _dimension(x: Array, mu: Array) -> int:
    if x.ndim == 0 or x.shape[-1:] != mu.shape[-1:] or x.shape[-1] < 2:
        raise ValueError("x and mu must have the same number of coordinates, 2 or more, along their last axis")
    return x.shape[-1]


@compilable
def _length(x: Array) -> Any:
    """Return the length of each vector, or NaN if it is too far from 1 for a rounded unit vector."""
    length = inner(x, x) ** 0.5
    return nan_unless((length - 1) ** 2 <= _ROUNDING**2, length)


@compilable
def _one_minus_cosine(x: Array, mu: Array) -> Any:
    """Return 1 − cos of the angle between x and mu, from their distance, which keeps its digits for small angles."""
    length_x, length_mu = _length(x), _length(mu)
    return np.maximum(squared_distance(x, mu) - (length_x - length_mu) ** 2, 0.0) / (2 * length_x * length_mu)
