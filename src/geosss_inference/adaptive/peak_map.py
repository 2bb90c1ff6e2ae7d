"""A map of the sphere that spreads a peak over all of it, and its fit to a window of warm-up.

A point x is projected to u about the peak's centre, whitened to w, and put back on the sphere as z.
"""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss.jit.matrices import add_outer, cholesky, product, transform
from geosss.jit.vectors import combine, copy, dot
from geosss_inference.adaptive.stereographic import to_sphere

# A full covariance takes some 13 d² steps to learn, of d² operations each. Beyond this, only its diagonal is fitted.
MOST_FULL_DIM = 128
_CAUTION = 3.0  # a window's shape is half believed when its misfit is so many times what noise would give


class PeakMap(NamedTuple):
    centre: Array
    factor: Array  # u = factor w
    inverse: Array
    pole: Array  # of z. Every w is orthogonal to it, as every u is to the centre.


class Moments(NamedTuple):
    """Weighted sums over the w of a window."""

    totals: Array  # the count, the weight, and the squared steps
    first: Array
    second: Array
    previous: Array


def identity_map(centre: Array) -> PeakMap:
    return PeakMap(centre.copy(), _identity(centre.size), _identity(centre.size), centre.copy())


def no_moments(peak: PeakMap) -> Moments:
    return Moments(np.zeros(3), np.zeros_like(peak.centre), np.zeros_like(peak.factor), np.zeros_like(peak.centre))


@jitable
def include(moments: Moments, w: Array) -> None:
    # A uniform z is a Student's t in w. These weights are EM's for that, and no far point can spoil them.
    weight = 1 / (1 + dot(w, w))
    if moments.totals[0] > 0:
        combine(moments.previous, 1.0, w, -1.0, moments.previous)
        moments.totals[2] += weight * dot(moments.previous, moments.previous)
    moments.totals[0] += 1
    moments.totals[1] += weight
    combine(moments.first, 1.0, moments.first, weight, w)
    add_outer(moments.second, weight, w)
    copy(moments.previous, w)


def refit(peak: PeakMap, moments: Moments) -> PeakMap:
    """Take the window's centre and size, and as much of its shape as stands out from the noise."""
    count, weight, squared_steps = moments.totals
    if count < 2:
        return peak
    mean, covariance = moments.first / weight, moments.second / weight
    add_outer(covariance, -1.0, mean)
    identity = _identity(mean.size)
    variance = (identity * covariance).sum()
    if not variance > 1e-10 * dot(mean, mean):  # it would be rounding error
        return peak
    effective_draws = count * min(squared_steps / weight / (2 * variance), 1.0)

    shape = covariance * ((mean.size - 1) / variance)
    add_outer(shape, 1.0, peak.pole)  # no w has a part along the pole, but the factor has to be invertible
    misfit = np.square(shape - identity).sum()
    trust = misfit / (misfit + _CAUTION * shape.size / effective_draws)
    return _moved(peak, mean, math.sqrt(variance), trust * shape + (1 - trust) * identity)


def _moved(peak: PeakMap, mean: Array, radius: float, shape: Array) -> PeakMap:
    """The map of a peak that has this mean, radius and shape in the old map's w."""
    u, centre = np.empty((2, mean.size))
    transform(u, peak.factor, mean)
    size = radius * to_sphere(centre, u, peak.centre) / 2  # about the new centre, lengths stretch by 2
    centre = unit(centre)
    if len(shape) == 1:
        factor = size * peak.factor * np.sqrt(shape)
        return PeakMap(centre, factor, 1 / factor, unit(factor[0] * centre))
    root, inverse_root = cholesky(shape)
    turn = _least_rotation(peak.centre, centre)
    factor = product(turn, product(peak.factor, root)) * size
    inverse = product(product(inverse_root, peak.inverse), turn.T) / size
    transform(u, factor.T, centre)
    return PeakMap(centre, factor, inverse, unit(u))


def _least_rotation(start: Array, end: Array) -> Array:
    middle = unit(start + end)
    return np.eye(start.size) - 2 * np.outer(middle, middle) + 2 * np.outer(end, start)


def _identity(dim: int) -> Array:
    return np.eye(dim) if dim <= MOST_FULL_DIM else np.ones((1, dim))
