"""Numbers between two bounds, taken against length.

The coordinate is the probit, less that of the chart's centre. Near the centre a value is found as a shift from it,
and elsewhere from the nearer bound, so that a narrow peak keeps its digits wherever it lies.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import finite_array
from geosss.jit import jitable
from geosss_inference.spaces.base import LARGEST, SMALLEST, crowds_at, log_paces
from geosss_inference.spaces.scalars import Real, Scalars, Size

_LOW, _HIGH, _CENTRE, _PROBIT, _STRIDE = range(5)  # each element's place in `numbers`
_SMALL_SHIFT = 1e-3  # below it, two terms of a series give Φ(y + shift) - Φ(y) to rounding
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@dataclass
class Interval(Scalars):
    """A number between `low` and `high`, or an array of them. n is its length, or its shape.

    The bounds may be arrays, with one for each element.
    """

    low: float | Array
    high: float | Array
    n: Size = None

    def __post_init__(self) -> None:
        super().__post_init__()
        low, high = _checked_bound(self.low, "low"), _checked_bound(self.high, "high")
        try:
            self.shape = np.broadcast_shapes(low.shape, high.shape) if self.n is None else self.shape
            self._lows, self._highs = np.broadcast_to(low, self.shape), np.broadcast_to(high, self.shape)
        except ValueError:
            raise ValueError(
                f"the ends of an Interval have the shapes {low.shape} and {high.shape}, and n is {self.n}: "
                "give one number for each end, or one for each element"
            ) from None
        if not self.size or not (self._lows < self._highs).all():
            raise ValueError(f"the high end of an Interval must be above {self.low}, not {self.high}")
        self.free = self.moves = self.size
        self.log_constant = float(np.log((self._highs - self._lows) / _ROOT_TWO_PI).sum())

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            low, high, probit = (
                numbers[_STRIDE * i + _LOW],
                numbers[_STRIDE * i + _HIGH],
                numbers[_STRIDE * i + _PROBIT],
            )
            x[i] = _shifted(numbers[_STRIDE * i + _CENTRE], probit, y[i], low, high)
            if not _is_inside(x[i], low, high):
                return -math.inf
            log_jacobian -= (probit + y[i]) ** 2 / 2
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            low, high, probit = (
                numbers[_STRIDE * i + _LOW],
                numbers[_STRIDE * i + _HIGH],
                numbers[_STRIDE * i + _PROBIT],
            )
            y[i] = _probit(x[i], low, high) - probit
            if _is_small(y[i], probit):  # that difference has lost digits, which the series gives back
                y[i] = (x[i] - numbers[_STRIDE * i + _CENTRE]) / (high - low) / _mean_normal_density(probit, y[i])
            log_jacobian -= (probit + y[i]) ** 2 / 2
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        low, high = numbers[_STRIDE * move + _LOW], numbers[_STRIDE * move + _HIGH]
        probit = _probit(x[move], low, high)
        out[move] = _shifted(x[move], probit, distance, low, high)
        return -distance * (probit + distance / 2) if _is_inside(out[move], low, high) else -math.inf

    def centred(self, x: Array) -> Array:
        lows, highs = self._lows.ravel(), self._highs.ravel()
        return np.column_stack([lows, highs, x, list(map(_probit, x, lows, highs))]).ravel()

    def paces(self, draws: Array) -> Array:
        ends = draws.min(axis=0), draws.max(axis=0)
        return log_paces(np.array([list(map(_probit, end, self._lows.flat, self._highs.flat)) for end in ends]))

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        if spread > 1:
            return self.of_many_scales(count, np.full(1, spread), rng)
        return self._lows + (self._highs - self._lows) * rng.uniform(0.01, 0.99, (count, *self.shape))

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        """Return starts near either bound, and as for a real number where wide bounds leave room for that."""
        gaps = (self._highs - self._lows) / 2 * 10 ** rng.uniform(-5, 0, (count, *self.shape))
        near_bounds = np.where(rng.random(gaps.shape) < 1 / 2, self._lows + gaps, self._highs - gaps)
        unbounded = Real(self.shape).of_many_scales(count, known, rng)
        values = np.where((self._gaps(unbounded) > 0) & (rng.random(gaps.shape) < 2 / 3), unbounded, near_bounds)
        return np.where(self._gaps(values) > self._least_gaps(values), values, (self._lows + self._highs) / 2)

    def nearest(self, value: Array) -> Array:
        if not all(map(_is_inside, value.flat, self._lows.flat, self._highs.flat)):
            raise ValueError(f"be above {self.low} and below {self.high}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        widths = self._highs - self._lows
        return any(
            crowds_at(np.abs(draws - end) / widths, np.minimum(self._least_gaps(end) / widths, 1e-3))
            for end in (self._lows, self._highs)
        )

    def _gaps(self, values: Array) -> Array:
        return np.minimum(values - self._lows, self._highs - values)

    def _least_gaps(self, values: Array) -> Array:
        return np.maximum(np.spacing(np.abs(values)), SMALLEST * np.maximum(self._highs - self._lows, 1.0))


def _checked_bound(bound: ArrayLike, name: str) -> Array:
    if np.asarray(bound).dtype.kind == "f" and (np.abs(bound) >= LARGEST).any():
        raise ValueError("an Interval has finite ends: use Real, or Positive and add the bound in the density")
    return finite_array(bound, f"the {name} end of an Interval", np.ndim(bound))


@jitable
def _is_inside(x: float, low: float, high: float) -> bool:
    return min(x - low, high - x) > SMALLEST * max(high - low, 1.0)


@jitable
def _is_small(shift: float, probit: float) -> bool:
    return abs(shift) * (1 + abs(probit)) < _SMALL_SHIFT


@jitable
def _mean_normal_density(probit: float, shift: float) -> float:
    """Return (Φ(probit + shift) - Φ(probit)) / shift, for a small shift."""
    middle = probit + shift / 2
    return math.exp(-middle * middle / 2) / _ROOT_TWO_PI * (1 + shift * shift * (middle * middle - 1) / 24)


@jitable
def _shifted(x: float, probit: float, shift: float, low: float, high: float) -> float:
    """Return the value whose probit is greater by `shift` than that of x, which is `probit`."""
    if _is_small(shift, probit):
        return x + (high - low) * shift * _mean_normal_density(probit, shift)
    gap = (high - low) * math.erfc(abs(probit + shift) / math.sqrt(2)) / 2
    return low + gap if probit + shift < 0 else high - gap


@jitable
def _probit(x: float, low: float, high: float) -> float:
    """Return Φ⁻¹ of x's share of the interval, by Halley's method from Abramowitz and Stegun's formula 26.2.22."""
    tail = min(x - low, high - x) / (high - low)
    root = math.sqrt(-2 * math.log(tail))
    y = root - (2.30753 + 0.27061 * root) / (1 + 0.99229 * root + 0.04481 * root * root)
    for _ in range(3):
        step = (math.erfc(y / math.sqrt(2)) / 2 - tail) * _ROOT_TWO_PI * math.exp(y * y / 2)
        y += step / (1 - y * step / 2)
    return -y if x - low < high - x else y
