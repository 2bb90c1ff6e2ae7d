"""A first fit without draws: climb to a peak, and measure its curvature, both by finite differences."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.jit.matrices import cholesky, product
from geosss_inference.adaptive.coordinates import Coordinates

# Lengths are in the peak's own standard deviations, as far as those are known.
_SLOPE_STEP, _CURVATURE_STEP = 1e-3, 0.2
_STRIDES = 2.0 ** np.array([-12, -8, -5, -3, -2, -1, 0, 1, 2, 4, 7])
_ROUGH, _FINE = 0.02, 1e-6  # the least gain in the log density, for a climb to go on
_MOST_ROUNDS = 4
_FARTHEST = 100.0  # squared standard deviations, for each unit that the log density has risen


class Peak(NamedTuple):
    """The Gaussian y + factor w, for a standard normal w."""

    coordinates: Coordinates
    y: Array
    log_q: float
    factor: Array
    inverse: Array
    is_smooth: bool = False  # whether its curvature was measured, as it cannot be at the edge of the support

    @property
    def log_mass(self) -> float:
        return self.log_q + float(np.linalg.slogdet(self.factor).logabsdet)


def peak_near(coordinates: Coordinates, x: Array) -> Peak | None:
    """Roughly, from the states of a few sweeps. None for the peak of a funnel, which is no guide to its mass."""
    start = no_peak(coordinates, x)
    peak = _climb(start, _ROUGH)
    # Deep in a neck, the peak says that the chain is much farther out than its density does.
    distance = np.square(np.einsum("ij,j->i", peak.inverse, start.y - peak.y)).sum()
    return peak if distance < _FARTHEST * (peak.log_q - start.log_q + start.y.size) else None


def no_peak(coordinates: Coordinates, x: Array) -> Peak:
    """The last of the states of a few sweeps, with the lengths of their jumps as its scales."""
    coordinates = coordinates.centred(x[-1:])
    y = coordinates.of(x[len(x) // 3 :])
    scales = np.abs(np.diff(y, axis=0)).mean(axis=0) + 1e-12 * np.abs(y[-1]) + 1e-100
    height = coordinates.log_q(y[-1:])[0]
    # A chain that is still on its way makes far longer jumps than the peak is wide.
    drops = _drops(coordinates, y[-1], height, np.diag(scales))
    scales /= np.sqrt(np.where(np.isfinite(drops), np.maximum(drops, 1.0), 1.0))
    return Peak(coordinates, y[-1], height, np.diag(scales), np.diag(1 / scales))


def settled(peak: Peak) -> Peak:
    """With the charts centred on it, and with its curvature, which may show that the climb had not ended."""
    for _ in range(_MOST_ROUNDS):
        x = peak.coordinates.state(peak.y)[None]
        coordinates = peak.coordinates.centred(x)
        y = coordinates.of(x)
        curved = _with_curvature(Peak(coordinates, y[0], coordinates.log_q(y)[0], peak.factor, peak.inverse))
        peak = _climb(curved, _FINE)
        if peak.log_q < curved.log_q + 1:
            return curved._replace(y=peak.y, log_q=peak.log_q)
    return peak


def _climb(peak: Peak, least_gain: float) -> Peak:
    """BFGS, with its inverse Hessian kept as a factor. It stops at the edge of the support."""
    coordinates, y, height, factor, inverse, _ = peak
    slope = _slope(coordinates, y, factor)
    for _ in range(30 + 2 * y.size):
        if not np.isfinite(slope).all():
            break
        tries = y + np.outer(_STRIDES, np.einsum("ij,j->i", factor, slope))
        heights = coordinates.log_q(tries)
        best = heights.argmax()
        gain = heights[best] - height
        if not gain > 0:
            break
        y, height, step = tries[best], heights[best], _STRIDES[best] * slope
        if gain < least_gain:
            break
        before, slope = slope, _slope(coordinates, y, factor)
        curvature = step @ (before - slope)
        if 0 < curvature < math.inf:
            lean = step / math.sqrt(curvature * (step @ step)) - (before - slope) / curvature
            factor = factor + np.outer(np.einsum("ij,j->i", factor, step), lean)
            inverse = inverse - np.outer(step, np.einsum("i,ij->j", lean, inverse)) / (1 + lean @ step)
            slope = slope + lean * (step @ slope)
    return Peak(coordinates, y, float(height), factor, inverse)


def _slope(coordinates: Coordinates, y: Array, factor: Array) -> Array:
    """Along each column of the factor."""
    ahead, behind = coordinates.log_q(y + _SLOPE_STEP * np.vstack([factor.T, -factor.T])).reshape(2, -1)
    return (ahead - behind) / (2 * _SLOPE_STEP)


def _drops(coordinates: Coordinates, y: Array, height: float, offsets: Array) -> Array:
    """Minus the second difference along each row."""
    return (height - coordinates.log_q(y + np.vstack([offsets, -offsets]))).reshape(2, -1).sum(axis=0)


def _with_curvature(peak: Peak) -> Peak:
    """From n² + n evaluations. A point that is no smooth peak keeps its factor."""
    steps, n = _CURVATURE_STEP * peak.factor.T, peak.y.size
    drops = np.zeros((n, n))  # along the sum of two steps, or on the diagonal along one
    for i in range(n):
        offsets = np.vstack([steps[:i] + steps[i], steps[i]])
        drops[i, : i + 1] = drops[: i + 1, i] = _drops(peak.coordinates, peak.y, peak.log_q, offsets)
    along = drops.diagonal()
    hessian = (drops - along - along[:, None]) / 2
    np.fill_diagonal(hessian, along)
    root, inverse_root = cholesky(hessian / _CURVATURE_STEP**2)
    if not (np.isfinite(root).all() and np.isfinite(inverse_root).all()):
        return peak
    factor, inverse = product(peak.factor, inverse_root.T), product(root.T, peak.inverse)
    return peak._replace(factor=factor, inverse=inverse, is_smooth=True)
