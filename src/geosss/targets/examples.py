"""Random parameters for test targets, drawn as the paper draws them."""

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit


def random_modes(dim: int, count: int, seed: int) -> Array:
    return unit(np.random.default_rng(seed).standard_normal((count, dim)))


def random_knots(dim: int, count: int, stride: float, seed: int) -> Array:
    """A Gaussian random walk, put back on the sphere after each step."""
    rng = np.random.default_rng(seed)
    knots = [unit(rng.standard_normal(dim))]
    while len(knots) < count:
        knots.append(unit(knots[-1] + stride * rng.standard_normal(dim)))
    return np.array(knots)


def random_spectrum(dim: int, kappa: float, seed: int) -> Array:
    """The eigenvalues of a Wishart matrix, moved and scaled to run from 0 to κ."""
    factor = np.random.default_rng(seed).standard_normal((dim, dim))
    values = np.linalg.eigvalsh(factor.T @ factor)
    return kappa * (values - values[0]) / (values[-1] - values[0])
