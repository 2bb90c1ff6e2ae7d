"""Shares of a whole, taken against the uniform distribution.

The coordinates are the logarithms of the shares' ratios to the one that is largest at the chart's centre.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss.jit import jitable
from geosss_inference.spaces.base import SMALLEST, TOLERANCE, Space, crowds_at, log_paces

_MOST_EXPONENT = 700.0  # a greater one would overflow, and leaves another share below SMALLEST anyway


@dataclass
class Simplex(Space):
    """k positive numbers that sum to 1, or `count` rows of them."""

    k: int
    count: int | None = None

    def __post_init__(self) -> None:
        self.k = whole_number(self.k, "the k of Simplex", 2)
        self._set_count(self.count, (self.k,))
        self.free, self.moves, self.log_constant = self.k - 1, self.k, math.lgamma(self.k)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        reference, log_product = int(numbers[0]), 0.0
        x[reference] = 1.0
        for i in range(y.size):
            x[i + (i >= reference)] = math.exp(min(y[i], _MOST_EXPONENT))
            log_product += y[i]
        return log_product + _normalise(x)

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        reference = int(numbers[0])
        log_jacobian = x.size * math.log(x[reference])
        for i in range(y.size):
            y[i] = math.log(x[i + (i >= reference)] / x[reference])
            log_jacobian += y[i]
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        """Scale one share against the rest."""
        if abs(distance) > _MOST_EXPONENT:
            return -math.inf
        out[move] *= math.exp(distance)
        return distance + _normalise(out)

    def centred(self, x: Array) -> Array:
        return np.array([x.argmax()], dtype=float)

    def paces(self, draws: Array) -> Array:
        return log_paces(np.log(draws))

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        weights = (rng.standard_exponential((count, *self.shape)) + 1e-9) ** (1 + math.log10(spread))
        return weights / weights.sum(axis=-1, keepdims=True)

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        return self.random(count, 100.0, rng)

    def nearest(self, value: Array) -> Array:
        totals = value.sum(axis=-1, keepdims=True)
        if np.abs(totals - 1).max() > TOLERANCE or (value / totals).min() <= SMALLEST:
            raise ValueError("be positive numbers that sum to 1")
        return value / totals

    def is_at_limit(self, draws: Array) -> bool:
        return crowds_at(draws, SMALLEST)


@jitable
def _normalise(x: Array) -> float:
    """Scale x to the sum 1. Return the change in Σ log x, or -inf if a share becomes too small."""
    total = 0.0
    for i in range(x.size):
        total += x[i]
    for i in range(x.size):
        x[i] /= total
        if not x[i] > SMALLEST:
            return -math.inf
    return -x.size * math.log(total)
