"""What every target has in common."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.jit.cache import entry_point
from geosss.targets.density import Density


@entry_point
def log_densities(density: Density, points: Array, out: Array) -> None:
    for n in range(out.size):
        out[n] = density.log_density(points[n], -math.inf)


@entry_point
def _gradients(density: Density, points: Array, out: Array) -> None:
    for n in range(len(points)):
        density.write_gradient(points[n], out[n])


class Target:
    """A density on the unit sphere in `dim` dimensions, up to a constant factor."""

    dim: int | None
    is_compiled = True

    @property
    def is_frozen(self) -> bool:
        """Built-in targets cannot be changed. A user's subclass can."""
        return type(self).__module__.startswith("geosss.")

    def density(self, dim: int) -> Any:
        """A `Density` for compiled code."""
        raise NotImplementedError

    def plain_density(self) -> Any:
        """A `Density` for a step that runs in Python."""
        return PlainDensity(self.log_prob, self.gradient)

    def log_prob(self, x: ArrayLike) -> Any:
        """The log density at one point, or at each row of points."""
        points = self._points(x)
        out = np.empty(points.shape[:-1])
        log_densities(self.density(points.shape[-1]), points.reshape(-1, points.shape[-1]), out.reshape(-1))
        return out if out.ndim else float(out)

    def gradient(self, x: ArrayLike) -> Array:
        """The gradient of `log_prob` in the surrounding space, at one point or at each row."""
        points = self._points(x)
        rows = points.reshape(-1, points.shape[-1])
        out = np.empty_like(rows)
        _gradients(self.density(points.shape[-1]), rows, out)
        return out.reshape(points.shape)

    def _points(self, x: ArrayLike) -> Array:
        points = np.require(x, dtype=float, requirements=["C", "W", "A", "E"])
        if points.ndim == 0 or points.shape[-1] != (self.dim or max(points.shape[-1], 2)):
            raise ValueError(f"points must have {self.dim or 'at least 2'} coordinates, not shape {points.shape}")
        if not np.isfinite(points).all():
            raise ValueError("points must be finite, but hold NaN or infinity")
        return points

    def __setattr__(self, name: str, value: Any) -> None:
        # Densitys are built from the parameters once, so a later change would be ignored in silence.
        if name in vars(self) and self.is_frozen:
            raise AttributeError(f"a {type(self).__name__} cannot be changed: make a new one with that {name}")
        if isinstance(value, np.ndarray) and not name.startswith("_"):
            value = value.copy()
            value.flags.writeable = False
        super().__setattr__(name, value)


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
        """Nothing is known about the functions."""
