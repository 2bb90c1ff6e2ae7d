"""Points of a circle, taken against the uniform distribution.

The coordinate is the tangent of half the angle from the chart's centre, which is the stereographic projection.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import number_between
from geosss.jit import jitable
from geosss_inference.spaces.base import LARGEST
from geosss_inference.spaces.scalars import Scalars, Size


@dataclass
class Angle(Scalars):
    """A number in [0, period) whose ends are joined, or an array of them. n is its length, or its shape."""

    n: Size = None
    period: float = 2 * math.pi

    is_homogeneous = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self.period = number_between(self.period, "the period of an Angle", 0.0, LARGEST)
        self.log_constant = -self.size * math.log(math.pi)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        period, log_jacobian = numbers[x.size], 0.0
        for i in range(x.size):
            x[i] = _wrapped(numbers[i] + period / math.pi * math.atan(y[i]), period)
            log_jacobian -= math.log1p(y[i] * y[i])
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        period, log_jacobian = numbers[x.size], 0.0
        for i in range(x.size):
            y[i] = math.tan(math.pi * (x[i] - numbers[i]) / period)
            log_jacobian -= math.log1p(y[i] * y[i])
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        out[move] = _wrapped(x[move] + distance, numbers[x.size])
        return 0.0

    def centred(self, x: Array) -> Array:
        return np.append(x, self.period)

    def paces(self, draws: Array) -> Array:
        return np.full(self.moves, self.period / (2 * math.pi))

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        return self.period * rng.random((count, *self.shape)) % self.period

    def nearest(self, value: Array) -> Array:
        return value % self.period % self.period  # the first can round up to the period


@jitable
def _wrapped(angle: float, period: float) -> float:
    angle %= period
    return angle if angle < period else 0.0
