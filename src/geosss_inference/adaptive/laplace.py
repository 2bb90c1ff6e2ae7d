"""Laplace's approximation at a peak: the Gaussian that has its curvature, which is measured by finite differences."""

import math

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.ascent import Foothold, ascend
from geosss_inference.adaptive.linear_algebra import cholesky, product, row_products
from geosss_inference.adaptive.maps import MOST_FULL, Map, as_full, diagonal_map, linear_map
from geosss_inference.adaptive.surface import Surface
from geosss_inference.spaces.product import MOST_FREE

_STEP = 0.2  # in the peak's own standard deviations, as far as those are known
_FINE = 1e-7  # the least gain in height, for the ascent to the very top to go on
_MOST_ROUNDS = 4
_CORRELATED = 1.0  # the sum of squared partial correlations that is worth a full matrix


def laplace_fit(top: Foothold, is_full: bool = False) -> Map | None:
    """Return the Gaussian in the foothold's coordinates, or None if there is no smooth peak.

    Its matrix is diagonal if there are many coordinates and they show little correlation, unless `is_full` is set.
    """
    surface, n, gaussian = top.surface, top.y.size, diagonal_map(top.y, top.scales)
    is_full = is_full or n <= MOST_FULL or (n <= MOST_FREE and _is_correlated(surface, gaussian))
    for _ in range(_MOST_ROUNDS):
        found, is_exact = _full_curvature(surface, gaussian) if is_full else _diagonal_curvature(surface, gaussian)
        if found is None:
            return None
        gaussian, gain = _at_very_top(surface, found)
        if is_exact and gain < 0.5:
            return gaussian
    return None


def _at_very_top(surface: Surface, gaussian: Map) -> tuple[Map, float]:
    """Climb on in the Gaussian's standardised coordinates. Return it with the mean moved there, and the gain."""
    if gaussian.is_diagonal:
        (end,), (gain,) = ascend([Foothold(surface, gaussian.mean, 0.0, gaussian.deviations)], _FINE, is_central=True)
        return gaussian._replace(mean=end.y), gain
    zeros = np.zeros(gaussian.mean.size)
    start = Foothold(surface.within(gaussian.mean, gaussian.factor), zeros, 0.0, zeros + 1)
    (end,), (gain,) = ascend([start], _FINE, is_central=True)
    return gaussian._replace(mean=gaussian.mean + row_products(end.y[None], gaussian.factor)[0]), gain


def _curvatures_along(surface: Surface, y: Array, offsets: Array) -> Array:
    """Return minus the second derivative along each row of offsets."""
    heights = surface.heights(np.concatenate([y[None], y + _STEP * offsets, y - _STEP * offsets]))
    return (heights[0] - heights[1:]).reshape(2, -1).sum(axis=0) / _STEP**2


def _diagonal_curvature(surface: Surface, old: Map) -> tuple[Map | None, bool]:
    y = old.mean[None]
    curvatures = surface.second_differences(y, surface.heights(y), _STEP * old.factor)[0] / _STEP**2
    if not (np.isfinite(curvatures).all() and curvatures.min() > 0):
        return None, False
    return diagonal_map(old.mean, old.deviations / np.sqrt(curvatures)), True


def _is_correlated(surface: Surface, rough: Map) -> bool:
    """Estimate the Hessian's off-diagonal part from the scatter of the curvature along random sign vectors."""
    diagonal, n = _diagonal_curvature(surface, rough)[0], rough.mean.size
    if diagonal is None:
        return False
    offsets = surface.bench.rng.choice([-1.0, 1.0], (16, n)) * diagonal.factor / math.sqrt(n)
    return bool(np.var(n * _curvatures_along(surface, diagonal.mean, offsets)) / 2 > _CORRELATED)


def _full_curvature(surface: Surface, old: Map) -> tuple[Map | None, bool]:
    """Return the Gaussian of the Hessian, from n² + n evaluations, and whether that was well enough conditioned.

    If it was not, the Gaussian only gives better directions in which to measure it again.
    """
    old = as_full(old)
    n, columns = old.mean.size, old.factor.T
    along = _curvatures_along(surface, old.mean, columns)
    if not (np.isfinite(along).all() and along.min() > 0):
        return None, False
    hessian, (rows, others), batch = np.diag(along), np.tril_indices(n, -1), max(n, 2**16 // n)
    for first in range(0, rows.size, batch):
        i, j = rows[first : first + batch], others[first : first + batch]
        hessian[i, j] = hessian[j, i] = (
            _curvatures_along(surface, old.mean, columns[i] + columns[j]) - along[i] - along[j]
        ) / 2
    for damping in (0.0, 1e-4, 1e-2):
        root, inverse_root = cholesky(hessian + damping * np.diag(along))
        if np.isfinite(inverse_root).all():
            factor, inverse = product(old.factor, inverse_root.T), product(root.T, old.inverse)
            gaussian = linear_map(old.mean, factor, inverse, old.log_determinant - np.log(root.diagonal()).sum())
            return gaussian, not damping and np.abs(inverse_root).max() < 8 and along.max() < 64
    return None, False
