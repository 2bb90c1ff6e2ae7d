"""Shares of a whole."""

import math
from dataclasses import dataclass

import numpy as np

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.jit import jitable
from geosss_inference.spaces.base import LARGEST, TOLERANCE, Space
from geosss_inference.spaces.scalars import LOG_PACE


@dataclass
class Simplex(Space):
    """k positive numbers that sum to 1, taken against the uniform distribution.

    The coordinates are the logarithms of their ratios to the first. A path scales one against the rest.
    """

    k: int

    def __post_init__(self) -> None:
        self.k = whole_number(self.k, "the k of Simplex", 2)
        self.shape, self.free, self.moves = (self.k,), self.k - 1, self.k

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        x[0], log_product = 1.0, 0.0
        for i in range(y.size):
            x[i + 1] = math.exp(min(y[i], 700.0))
            log_product += y[i]
        return log_product + _normalise(x)

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        log_jacobian = x.size * math.log(x[0])
        for i in range(y.size):
            y[i] = math.log(x[i + 1] / x[0])
            log_jacobian += y[i]
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        out[move] *= math.exp(LOG_PACE * theta)
        return LOG_PACE * theta + _normalise(out)

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        return rng.dirichlet(np.ones(self.k), count)

    def nearest(self, value: Array) -> Array:
        if value.min() <= 2 / LARGEST or abs(value.sum() - 1) > TOLERANCE:
            raise ValueError("be positive numbers that sum to 1")
        return value / value.sum()

    def is_at_limit(self, draws: Array) -> bool:
        return bool(draws.min() < 1000 / LARGEST)


@jitable
def _normalise(x: Array) -> float:
    """Returns the change in Σ log x, which is the log Jacobian."""
    total = x.sum()
    for i in range(x.size):
        x[i] /= total
        if not x[i] > 1 / LARGEST:
            return -math.inf
    return -x.size * math.log(total)
