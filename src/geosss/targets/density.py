"""The interface through which a sampler's step evaluates its target."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import move_along
from geosss.jit import jitable
from geosss.jit.vectors import copy

Window: TypeAlias = tuple[float, float]  # the least and the greatest angle; an infinite one leaves out none
WHOLE_CIRCLE = (-math.pi, math.pi)


class Density(Protocol):
    """A log density as a `@jitable` NamedTuple. It holds scratch space, so each chain needs its own.

    A target need give only the first two methods. The others are shortcuts along a great circle: all three, or none.
    """

    def log_density(self, x: Array, threshold: float) -> float:
        """Return log p(x). Where that is sure to be below the threshold, -inf may be returned to save time."""

    def write_gradient(self, x: Array, out: Array) -> None:
        """Write the gradient of the log density in the ambient space to `out`."""

    def restrict(self, x: Array, v: Array) -> None:
        """Prepare for many evaluations on the great circle cos(θ) x + sin(θ) v."""

    def log_density_at(self, theta: float, threshold: float) -> float:
        """Return `log_density` at the angle θ of the circle that `restrict` was given."""

    def window(self, threshold: float) -> Window:
        """Return a range of angles about zero, outside of which the log density is sure to be below the threshold."""


@jitable
class NoShortcuts(NamedTuple):
    """A whole `Density`, made from one that has only `log_density` and `write_gradient`."""

    density: Any
    x: Array
    v: Array
    y: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return self.density.log_density(x, threshold)

    def write_gradient(self, x: Array, out: Array) -> None:
        self.density.write_gradient(x, out)

    def restrict(self, x: Array, v: Array) -> None:
        copy(self.x, x)
        copy(self.v, v)

    def log_density_at(self, theta: float, threshold: float) -> float:
        move_along(self.y, self.x, self.v, theta)
        return self.density.log_density(self.y, threshold)

    def window(self, threshold: float) -> Window:
        return WHOLE_CIRCLE


class PlainDensity:
    """A `Density` that calls two Python functions, for the log density and for its gradient."""

    def __init__(self, log_prob: Callable[[Array], float], gradient: Callable[[Array], Array]) -> None:
        self._log_prob, self._gradient = log_prob, gradient

    def log_density(self, x: Array, threshold: float) -> float:
        return self._log_prob(x.copy())

    def write_gradient(self, x: Array, out: Array) -> None:
        out[:] = self._gradient(x.copy())

    def restrict(self, x: Array, v: Array) -> None:
        self._plane = np.array((x, v))

    def log_density_at(self, theta: float, threshold: float) -> float:
        return self._log_prob(np.dot((math.cos(theta), math.sin(theta)), self._plane))

    def window(self, threshold: float) -> Window:
        return WHOLE_CIRCLE
