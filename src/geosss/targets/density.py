"""All that a sampler knows of a target."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import move_along
from geosss.jit import with_methods
from geosss.jit.vectors import copy

RULED_OUT = -1.0


class Formula(Protocol):
    """The least that a target gives. It has scratch space of its own, so each chain needs one.

    A sampler only needs a value that is above its `threshold`. Where a formula can prove cheaply that the
    value is below, it may answer -inf.
    """

    def log_density(self, x: Array, threshold: float) -> float: ...

    def write_gradient(self, x: Array, out: Array) -> None:
        """The gradient of the log density in the ambient space."""


class Circle(Protocol):
    """All that the shrinkage procedure needs."""

    def log_density_at(self, theta: float, threshold: float) -> float: ...


class Density(Formula, Circle, Protocol):
    """A formula with shortcuts along a great circle."""

    def restrict(self, x: Array, v: Array) -> None:
        """Prepare `log_density_at` for many evaluations on the great circle cos(θ) x + sin(θ) v."""

    def rule_out(self, angles: Array, threshold: float) -> None:
        """Overwrite with RULED_OUT any angles on that circle that are sure to be below the threshold, or none."""


@with_methods
class NoShortcuts(NamedTuple):
    """The `Density` of any formula."""

    formula: Any
    x: Array
    v: Array
    y: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return self.formula.log_density(x, threshold)

    def write_gradient(self, x: Array, out: Array) -> None:
        self.formula.write_gradient(x, out)

    def restrict(self, x: Array, v: Array) -> None:
        copy(self.x, x)
        copy(self.v, v)

    def log_density_at(self, theta: float, threshold: float) -> float:
        move_along(self.y, self.x, self.v, theta)
        return self.formula.log_density(self.y, threshold)

    def rule_out(self, angles: Array, threshold: float) -> None:
        pass


class PlainDensity:
    """The `Density` of two Python functions."""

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

    def rule_out(self, angles: Array, threshold: float) -> None:
        pass
