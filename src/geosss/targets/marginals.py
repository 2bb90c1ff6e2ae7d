"""The marginals of a von Mises-Fisher mixture along any direction, by quadrature."""

import math

import numpy as np
from scipy.interpolate import CubicSpline

from geosss.aliases import Array
from geosss.targets.mixture import MixtureModel, log_mean_exp

_REACH = 12.0  # standard deviations, at least, on each side of a component's centre
_NODES = 1025
_LARGE = 1e8  # beyond this κ, the leading term of the Bessel function's expansion is more exact than a difference


def marginal_masses(target: MixtureModel, direction: Array, edges: Array) -> Array:
    """Return the probability that direction · x lies in each bin between the ascending `edges`."""
    angles = np.arccos(edges)
    above = [_share_within(angles, mean, direction) for mean in target.means(direction.size)]
    return np.maximum(-np.diff(target.weights @ above), 0)


def _share_within(angles: Array, mean: Array, direction: Array) -> Array:
    """Return the mass of a von Mises-Fisher distribution within each of the angles from the direction.

    This integrates the density of the angle, which is smooth even where that of its cosine has a pole. The nodes cover
    only the peak, so their number need not grow with κ or the dimension.
    """
    dim, kappa, along = direction.size, float(np.linalg.norm(mean)), float(mean @ direction)
    across = float(np.linalg.norm(mean - along * direction))
    centre = math.acos(np.clip(along / ((dim - 1) / 2 + math.hypot(kappa, dim / 2)), -1, 1))
    reach = _REACH / math.sqrt(max(kappa, dim))
    theta = np.linspace(max(centre - reach, 0), min(centre + reach, math.pi), _NODES)

    log_density = -2 * kappa * np.sin((theta - math.atan2(across, along)) / 2) ** 2
    log_density += _log_scaled_mean(dim - 1, across * np.sin(theta))
    log_density += (dim - 2) * np.log(np.maximum(np.sin(theta), 1e-300))
    integral = CubicSpline(theta, np.exp(log_density - log_density.max())).antiderivative()
    return integral(angles.clip(theta[0], theta[-1])) / integral(theta[-1])


def _log_scaled_mean(dim: int, kappas: Array) -> Array:
    """Return log E exp(κ (x₁ - 1)) for each κ, where x is uniform on the sphere."""
    capped = np.minimum(kappas, _LARGE)
    return log_mean_exp(dim, capped) - capped - (dim - 1) / 2 * np.log(np.maximum(kappas / _LARGE, 1))
