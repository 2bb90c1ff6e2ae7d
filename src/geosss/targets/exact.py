"""Exact draws and marginals, as baselines for the chains."""

import math
from collections.abc import Callable

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.targets.base import Target
from geosss.targets.bingham import Bingham
from geosss.targets.mixture import MixtureModel, log_mean_exp


def sample_mixture(target: MixtureModel, count: int, rng: np.random.Generator) -> Array:
    from scipy.stats import vonmises_fisher

    if target.dim is None:
        raise ValueError("the mixture has no dimension: give it to a component, as in Uniform(3)")
    labels = rng.choice(len(target.weights), size=count, p=target.weights)
    points = unit(rng.standard_normal((count, target.dim)))
    for label, mean in enumerate(target.means(target.dim)):
        if mean.any() and (size := int((labels == label).sum())):
            component = vonmises_fisher(unit(mean), np.linalg.norm(mean))
            points[labels == label] = component.rvs(size, random_state=rng)
    return points


def sample_bingham(target: Bingham, count: int, rng: np.random.Generator) -> Array:
    """Rejection from an angular central Gaussian envelope (Kent, Ganeiber and Mardia, 2018)."""
    from scipy.optimize import brentq

    values, vectors = np.linalg.eigh(target.A)
    gaps, dim = values.max() - values, len(values)
    b = brentq(lambda b: np.sum(1 / (b + 2 * gaps)) - 1, 0.5, dim + 1)
    precision = 1 + 2 * gaps / b
    log_ceiling = (b - dim) / 2 + dim / 2 * math.log(dim / b)

    def some_draws() -> Array:
        y = unit(rng.standard_normal((10_000, dim)) / np.sqrt(precision))
        log_ratio = -(y**2) @ gaps + dim / 2 * np.log(y**2 @ precision) - log_ceiling
        return y[log_ratio > -rng.standard_exponential(len(y))]

    return _collect(some_draws, count) @ vectors.T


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


def sample_by_rejection(target: Target, greatest_log_p: float, count: int, rng: np.random.Generator) -> Array:
    """Rejection from the uniform distribution, which is practical in few dimensions only."""

    def some_draws() -> Array:
        y = unit(rng.standard_normal((100_000, target.dim or 3)))
        return y[target.log_prob(y) - greatest_log_p > -rng.standard_exponential(len(y))]

    return _collect(some_draws, count)


def _collect(some_draws: Callable[[], Array], count: int) -> Array:
    kept, found = [], 0
    while found < count:
        kept.append(some_draws())
        found += len(kept[-1])
    return np.concatenate(kept)[:count]
