"""What every target has in common."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import describe_point, finite_array
from geosss.geometry.sphere import unit
from geosss.jit.cache import entry_point
from geosss.targets.density import Density, NoShortcuts, PlainDensity


@entry_point
def log_densities(density: Density, points: Array, out: Array) -> None:
    for n in range(out.size):
        out[n] = density.log_density(points[n], -math.inf)


@entry_point
def _gradients(density: Density, points: Array, out: Array) -> None:
    for n in range(len(points)):
        density.write_gradient(points[n], out[n])


def collect(some_draws: Callable[[], Array], count: int) -> Array:
    """So many draws, from a rejection sampler that gives a random number of them."""
    kept, found = [], 0
    while found < count:
        kept.append(some_draws())
        found += len(kept[-1])
        if len(kept) >= 50 and found < min(10 * len(kept), count):
            raise ValueError("the target is too concentrated for its exact sampler: use 'shrink' or 'adaptive'")
    return np.concatenate(kept)[:count]


def unit_start(start: Any, dim: int | None = None) -> Array:
    x = finite_array(start, "the start", 1)
    if x.size < 2 or x.size != (dim or x.size):
        raise ValueError(f"the start has length {x.size}, but the target's dimension is {dim or 'at least 2'}")
    if not x.any():
        raise ValueError("the start is the zero vector, which has no direction: give a point on the sphere")
    return unit(x)


class Frozen:
    """Densities are built from the parameters once, so a later change would be ignored in silence."""

    @property
    def is_frozen(self) -> bool:
        """Ours cannot be changed. A user's subclass can."""
        return type(self).__module__.startswith(("geosss.", "geosss_structures."))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) and self.is_frozen:
            raise AttributeError(f"a {type(self).__name__} cannot be changed: make a new one with that {name}")
        if isinstance(value, np.ndarray) and not name.startswith("_"):
            value = value.copy()
            value.flags.writeable = False
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Copies and pickles would come back with arrays that can be written."""
        for name, value in state.items():
            setattr(self, name, value)


class Target(Frozen):
    """A density on the unit sphere in `dim` dimensions, up to a constant factor."""

    dim: int | None
    is_compiled = True
    has_space = False  # a model has: its state is no unit vector
    _tabled: tuple[tuple[str, Any], ...] = ()

    def density(self, dim: int) -> Any:
        """A new `Density`, with or without its shortcuts."""
        raise NotImplementedError

    def for_kernel(self, dim: int) -> Density:
        """What the compiled steps of one chain run on."""
        density = self.density(dim)
        return density if hasattr(density, "restrict") else NoShortcuts(density, *np.zeros((3, dim)))

    def plain_density(self) -> PlainDensity:
        """What steps in Python run on."""
        return PlainDensity(self.log_prob, self.gradient)

    def unshared(self) -> "Target":
        """The target for another thread, with a copy of whatever its densities would share and may write to."""
        return self

    def as_start(self, start: Any) -> Array:
        """A given start as a state. This and the next two are all that the driver knows of the sphere."""
        return unit_start(start, self.dim)

    def draw_start(self, dim: int, rng: np.random.Generator) -> Array:
        return unit(rng.standard_normal(dim))

    def describe(self, x: Array) -> str:
        return f"x = {describe_point(x)}"

    def explain(self, error: Exception, density: Any) -> None:
        """Add to an error from the compiled loop what only its target knows, such as the density's last point."""

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        """Independent draws, one to a row."""
        raise ValueError(
            "there is no exact sampler for this target: only for Uniform, VonMisesFisher, MixtureModel, Bingham, "
            "and a curve in up to three dimensions. Use another method, such as 'shrink'"
        )

    def log_prob(self, x: ArrayLike) -> Any:
        """The log density at one point, or at each row of points."""
        self._refuse_stale_tables()
        points = self._points(x)
        out = np.empty(points.shape[:-1])
        log_densities(self.density(points.shape[-1]), points.reshape(-1, points.shape[-1]), out.reshape(-1))
        return out if out.ndim else float(out)

    def gradient(self, x: ArrayLike) -> Array:
        """The gradient of `log_prob` in the ambient space, at one point or at each row."""
        self._refuse_stale_tables()
        points = self._points(x)
        rows = points.reshape(-1, points.shape[-1])
        out = np.empty_like(rows)
        _gradients(self.density(points.shape[-1]), rows, out)
        return out.reshape(points.shape)

    def _note_tables_of(self, *names: str) -> None:
        """The formula reads these parameters only through tables, which would miss a change that a subclass makes."""
        if not self.is_frozen:
            self._tabled = tuple((name, getattr(self, name)) for name in names)

    def _refuse_stale_tables(self) -> None:
        for name, value in self._tabled:
            if getattr(self, name) is not value and not np.array_equal(getattr(self, name), value):
                raise ValueError(
                    f"{name} has changed since this {type(self).__name__} was made, and its density would go on "
                    f"with the old value. Make a new one with that {name}, or call its __init__ again"
                )

    def _points(self, x: ArrayLike) -> Array:
        points = np.require(x, dtype=float, requirements=["C", "W", "A", "E"])
        if points.ndim == 0 or points.shape[-1] != (self.dim or max(points.shape[-1], 2)):
            raise ValueError(f"points must have {self.dim or 'at least 2'} coordinates, not shape {points.shape}")
        if not np.isfinite(points).all():
            raise ValueError("points must be finite, but hold NaN or infinity")
        return points
