"""Increasing numbers, taken against length. The coordinates are the first, and the logarithms of the gaps."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss_inference.spaces.base import LARGEST, Space
from geosss_inference.spaces.scalars import Real

_LOG_LARGEST = math.log(LARGEST)


@dataclass
class Ordered(Space):
    """A vector of n increasing real numbers, such as cutpoints."""

    n: int

    def __post_init__(self) -> None:
        self.n = whole_number(self.n, "the n of Ordered", 1)
        self.shape, self.free, self.moves = (self.n,), self.n, self.n + 1
        self._unordered = Real(self.n)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        x[0], log_jacobian = y[0], 0.0
        for i in range(1, x.size):
            x[i] = x[i - 1] + math.exp(min(y[i], _LOG_LARGEST + 1))
            if not x[i] > x[i - 1]:
                return -math.inf
            log_jacobian += y[i]
        return log_jacobian if x[0] > -LARGEST and x[x.size - 1] < LARGEST else -math.inf

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        y[0], log_jacobian = x[0], 0.0
        for i in range(1, x.size):
            y[i] = math.log(x[i] - x[i - 1])
            log_jacobian += y[i]
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        """Move one number between its neighbours, or in the last move all of them together."""
        for i in range(x.size):
            if move == i or move == x.size:
                out[i] += distance
            if not abs(out[i]) < LARGEST or (i > 0 and not out[i] > out[i - 1]):
                return -math.inf
        return 0.0

    def paces(self, draws: Array) -> Array:
        paces = self._unordered.paces(draws)
        return np.append(paces, paces.max())

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        return np.sort(self._unordered.random(count, spread, rng))

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        values = np.sort(self._unordered.of_many_scales(count, known, rng))
        return np.where((np.diff(values) > 0).all(axis=1, keepdims=True), values, self.random(count, 1.0, rng))

    def nearest(self, value: Array) -> Array:
        if not (np.diff(value) > 0).all():
            raise ValueError("be increasing")
        return self._unordered.nearest(value)

    def is_at_limit(self, draws: Array) -> bool:
        return self._unordered.is_at_limit(draws)
