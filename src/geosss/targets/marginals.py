"""The exact marginals of a mixture."""

import math

import numpy as np

from geosss.aliases import Array
from geosss.targets.mixture import MixtureModel, log_mean_exp


def mixture_marginal(target: MixtureModel, direction: Array, t: Array) -> Array:
    """The density of direction · x at each t in (-1, 1)."""
    dim = direction.size
    log_uniform = (dim - 3) / 2 * np.log1p(-(t**2))
    log_uniform += math.lgamma(dim / 2) - math.lgamma((dim - 1) / 2) - math.lgamma(0.5)
    density = np.zeros(t.size)
    for weight, mean in zip(target.weights, target.means(dim), strict=True):
        along = mean @ direction
        across = np.linalg.norm(mean - along * direction) * np.sqrt(1 - t**2)
        log_ratio = log_mean_exp(dim - 1, across) - log_mean_exp(dim, np.array([np.linalg.norm(mean)]))
        density += weight * np.exp(log_uniform + along * t + log_ratio)
    return density
