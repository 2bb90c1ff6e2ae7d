"""A first fit without draws: climb to a peak, and measure its curvature, both by finite differences."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from geosss.aliases import Array
from geosss.jit.matrices import cholesky, product

LogDensities: TypeAlias = Callable[[Array], Array]  # of rows of coordinates

# Lengths are in the peak's own standard deviations, as far as those are known.
_SLOPE_STEP, _CURVATURE_STEP = 1e-3, 0.2
_STRIDES = 2.0 ** np.array([-12, -8, -5, -3, -2, -1, 0, 1, 2, 4, 7])
_LEAST_GAIN = 0.02  # in the log density, for a climb to go on


class Peak(NamedTuple):
    """The Gaussian y + factor w, for a standard normal w."""

    y: Array
    log_q: float
    factor: Array
    inverse: Array

    @property
    def log_mass(self) -> float:
        return self.log_q + float(np.linalg.slogdet(self.factor).logabsdet)


def climb(log_q: LogDensities, peak: Peak) -> Peak:
    """BFGS, with its inverse Hessian kept as a factor. It stops at the edge of the support."""
    y, height, factor, inverse = peak
    slope = _slope(log_q, y, factor)
    for _ in range(30 + 2 * y.size):
        if not np.isfinite(slope).all():
            break
        tries = y + np.outer(_STRIDES, np.einsum("ij,j->i", factor, slope))
        heights = log_q(tries)
        best = heights.argmax()
        gain = heights[best] - height
        if not gain > 0:
            break
        y, height, step = tries[best], heights[best], _STRIDES[best] * slope
        if gain < _LEAST_GAIN:
            break
        before, slope = slope, _slope(log_q, y, factor)
        curvature = step @ (before - slope)
        if 0 < curvature < math.inf:
            lean = step / math.sqrt(curvature * (step @ step)) - (before - slope) / curvature
            factor = factor + np.outer(np.einsum("ij,j->i", factor, step), lean)
            inverse = inverse - np.outer(step, np.einsum("i,ij->j", lean, inverse)) / (1 + lean @ step)
            slope = slope + lean * (step @ slope)
    return Peak(y, float(height), factor, inverse)


def _slope(log_q: LogDensities, y: Array, factor: Array) -> Array:
    """Along each column of the factor."""
    ahead, behind = log_q(y + _SLOPE_STEP * np.vstack([factor.T, -factor.T])).reshape(2, -1)
    return (ahead - behind) / (2 * _SLOPE_STEP)


def with_curvature(log_q: LogDensities, peak: Peak) -> Peak:
    """From n² + n evaluations. A point that is no smooth peak keeps its factor."""
    steps, n = _CURVATURE_STEP * peak.factor.T, peak.y.size
    drops = np.zeros((n, n))  # along the sum of two steps, or on the diagonal along one
    for i in range(n):
        offsets = np.vstack([steps[:i] + steps[i], steps[i]])
        ends = log_q(peak.y + np.vstack([offsets, -offsets])).reshape(2, -1)
        drops[i, : i + 1] = drops[: i + 1, i] = (peak.log_q - ends).sum(axis=0)
    along = drops.diagonal()
    hessian = (drops - along - along[:, None]) / 2
    np.fill_diagonal(hessian, along)
    root, inverse_root = cholesky(hessian / _CURVATURE_STEP**2)
    if not (np.isfinite(root).all() and np.isfinite(inverse_root).all()):
        return peak
    return peak._replace(factor=product(peak.factor, inverse_root.T), inverse=product(root.T, peak.inverse))
