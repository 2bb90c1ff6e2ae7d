"""Numbers on the line, the half-line or an interval, taken against length. A sweep moves one at a time."""

import math
from dataclasses import dataclass

import numpy as np

from geosss.aliases import Array
from geosss.checks import number_between, whole_number
from geosss.jit import jitable
from geosss_inference.spaces.base import LARGEST, Space

# A path is Neal's interval, which spans 2π of θ. It is bounded, since densities are seldom accurate very far out.
LOG_PACE = 1.5  # of a logarithm or a probit, per unit of θ
_LEAST_PACE = 3.0  # of a real number
_LOG_LARGEST = math.log(LARGEST)


class _Scalars(Space):
    n: int | None

    def __post_init__(self) -> None:
        self.shape = () if self.n is None else (whole_number(self.n, f"the n of {type(self).__name__}", 1),)
        self.free = self.moves = self.size


@dataclass
class Real(_Scalars):
    """A real number, or a vector of n."""

    n: int | None = None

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
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        out[move] += numbers[move] * theta
        return 0.0 if abs(out[move]) < LARGEST else -math.inf

    def centred(self, draws: Array, before: Array | None) -> Array:
        """The pace of each path."""
        return np.maximum(np.ptp(draws, axis=0), _LEAST_PACE)

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        return spread * rng.uniform(-2, 2, (count, *self.shape))

    def nearest(self, value: Array) -> Array:
        if np.abs(value).max() >= LARGEST:
            raise ValueError(f"be within ±{LARGEST:g}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        return bool(np.abs(draws).max() > LARGEST / 1000)


@dataclass
class Positive(_Scalars):
    """A positive number, or a vector of n. The coordinate is its logarithm."""

    n: int | None = None

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            if not abs(y[i]) < _LOG_LARGEST:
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
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        out[move] *= math.exp(LOG_PACE * theta)
        return LOG_PACE * theta if 1 / LARGEST < out[move] < LARGEST else -math.inf

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        return np.exp((2 + math.log(spread)) * rng.uniform(-1, 1, (count, *self.shape)))

    def nearest(self, value: Array) -> Array:
        if not 1 / LARGEST < value.min() <= value.max() < LARGEST:
            raise ValueError(f"be positive, between {1 / LARGEST:g} and {LARGEST:g}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        return bool(draws.min() < 1000 / LARGEST or draws.max() > LARGEST / 1000)


@dataclass
class Interval(_Scalars):
    """A number between `low` and `high`, or a vector of n. The coordinate is its probit."""

    low: float
    high: float
    n: int | None = None

    def __post_init__(self) -> None:
        if math.inf in (np.abs(self.low).max(), np.abs(self.high).max()):
            raise ValueError("an Interval has finite ends: use Real, or Positive and add the bound in the density")
        self.low = number_between(self.low, "the low end of an Interval", -LARGEST, LARGEST)
        self.high = number_between(self.high, "the high end of an Interval", self.low, LARGEST)
        super().__post_init__()

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            x[i] = _from_probit(y[i], numbers[0], numbers[1])
            log_jacobian -= y[i] * y[i] / 2 if _is_inside(x[i], numbers[0], numbers[1]) else math.inf
        return log_jacobian

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        log_jacobian = 0.0
        for i in range(x.size):
            y[i] = _probit(x[i], numbers[0], numbers[1])
            log_jacobian -= y[i] * y[i] / 2
        return log_jacobian

    @staticmethod
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        start = _probit(x[move], numbers[0], numbers[1])
        end = start + LOG_PACE * theta
        out[move] = _from_probit(end, numbers[0], numbers[1])
        return (start * start - end * end) / 2 if _is_inside(out[move], numbers[0], numbers[1]) else -math.inf

    def centred(self, draws: Array, before: Array | None) -> Array:
        return np.array([self.low, self.high])

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        return self.low + (self.high - self.low) * rng.uniform(0.1 / spread, 1 - 0.1 / spread, (count, *self.shape))

    def nearest(self, value: Array) -> Array:
        if not all(_is_inside(each, self.low, self.high) for each in value.flat):
            raise ValueError(f"be above {self.low:g} and below {self.high:g}")
        return value

    def is_at_limit(self, draws: Array) -> bool:
        gaps = np.minimum(draws - self.low, self.high - draws)
        return bool((gaps < 10 * np.spacing(np.abs(draws)) + 1000 * (self.high - self.low) / LARGEST).any())


@jitable
def _is_inside(x: float, low: float, high: float) -> bool:
    return min(x - low, high - x) > (high - low) / LARGEST


@jitable
def _from_probit(y: float, low: float, high: float) -> float:
    gap = (high - low) * _normal_tail(abs(y))  # from the nearer end, which keeps its digits
    return low + gap if y < 0 else high - gap


@jitable
def _normal_tail(y: float) -> float:
    return math.erfc(y / math.sqrt(2)) / 2


@jitable
def _probit(x: float, low: float, high: float) -> float:
    """By Halley's method, since Numba has no quantile function. The start is Abramowitz and Stegun's 26.2.22."""
    tail = min(x - low, high - x) / (high - low)
    root = math.sqrt(-2 * math.log(tail))
    y = root - (2.30753 + 0.27061 * root) / (1 + 0.99229 * root + 0.04481 * root * root)
    for _ in range(3):
        step = (_normal_tail(y) - tail) * math.sqrt(2 * math.pi) * math.exp(y * y / 2)
        y += step / (1 - y * step / 2)
    return -y if x - low < high - x else y
