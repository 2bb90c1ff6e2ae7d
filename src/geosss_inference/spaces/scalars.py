"""Numbers on the line or the half-line, taken against length. A sweep moves one at a time."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import whole_number
from geosss_inference.spaces.base import LARGEST, SMALLEST, Space, crowds_at, log_paces

Size: TypeAlias = int | tuple[int, ...] | None
_LEAST_PACE = 3.0  # of a path along a real number
_LOG_SMALLEST, _LOG_LARGEST = math.log(SMALLEST), math.log(LARGEST)


class Scalars(Space):
    """An array of numbers, each with a coordinate and a path of its own."""

    n: Size

    def __post_init__(self) -> None:
        lengths = () if self.n is None else self.n if isinstance(self.n, tuple | list) else (self.n,)
        self.shape = tuple(whole_number(length, f"the n of {type(self).__name__}", 1) for length in lengths)
        self.free = self.moves = self.size


@dataclass
class Real(Scalars):
    """A real number, or an array of them. n is its length, or its shape."""

    n: Size = None

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        for i in range(x.size):
            if not abs(y[i]) < LARGEST:
                return -math.inf
            x[i] = y[i]
        return 0.0

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        for i in range(x.size):
            y[i] = x[i]
        return 0.0

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        out[move] += distance
        return 0.0 if abs(out[move]) < LARGEST else -math.inf

    def paces(self, draws: Array) -> Array:
        return np.maximum(np.ptp(draws, axis=0), _LEAST_PACE)

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        return spread * rng.uniform(-2, 2, (count, *self.shape))

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        scales = 10 ** rng.uniform(-4, 2, (count, *self.shape))
        scales[rng.random(count) < 1 / 3] = np.abs(known).max()
        return np.clip(scales * rng.uniform(-2, 2, scales.shape), -LARGEST / 2, LARGEST / 2)

    def nearest(self, value: Array) -> Array:
        if np.abs(value).max() >= LARGEST:
            raise ValueError(f"be within ±{LARGEST:g}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        return crowds_at(np.abs(draws), LARGEST)


@dataclass
class Positive(Scalars):
    """A positive number, or an array of them. n is its length, or its shape."""

    n: Size = None

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            if not _LOG_SMALLEST < y[i] < _LOG_LARGEST:
                return -math.inf
            x[i] = math.exp(y[i])
            log_jacobian += y[i]
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            y[i] = math.log(x[i])
            log_jacobian += y[i]
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        if not _LOG_SMALLEST < math.log(x[move]) + distance < _LOG_LARGEST:
            return -math.inf
        half = math.exp(distance / 2)  # the whole factor could overflow
        out[move] = x[move] * half * half
        return distance

    def paces(self, draws: Array) -> Array:
        return log_paces(np.log(draws))

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        return np.exp((2 + math.log(spread)) * rng.uniform(-1, 1, (count, *self.shape)))

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        values, is_near = self.random(count, 1e3, rng), rng.random(count) < 1 / 2
        values[is_near] = (known[rng.integers(len(known), size=count)] * self.random(count, 3.0, rng))[is_near]
        return np.clip(values, 2 * SMALLEST, LARGEST / 2)

    def nearest(self, value: Array) -> Array:
        if not SMALLEST < value.min() <= value.max() < LARGEST:
            raise ValueError(f"be positive, between {SMALLEST:g} and {LARGEST:g}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        return crowds_at(draws, SMALLEST) or crowds_at(draws, LARGEST)
