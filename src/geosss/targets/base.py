"""The base class of targets: a density up to a constant factor, on a space."""

import copy
import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.jit.cache import entry_point, is_ours
from geosss.targets.density import Density, NoShortcuts, PlainDensity
from geosss.targets.space import StateSpace, UnitSphere

_TRIES_FOR_START = 10**5


@entry_point
def log_densities(density: Density, points: Array, out: Array) -> None:
    for n in range(out.size):
        out[n] = density.log_density(points[n], -math.inf)


@entry_point
def _gradients(density: Density, points: Array, out: Array) -> None:
    for n in range(len(points)):
        density.write_gradient(points[n], out[n])


def collect(some_draws: Callable[[], Array], count: int) -> Array:
    """Call a rejection sampler, which returns a random number of draws each time, until there are `count`."""
    kept, found = [], 0
    while found < count:
        kept.append(some_draws())
        found += len(kept[-1])
        if len(kept) >= 50 and found < min(10 * len(kept), count):
            raise ValueError("the target is too concentrated for its exact sampler: use 'shrink' or 'adaptive'")
    return np.concatenate(kept)[:count]


class Frozen:
    """An object whose attributes can be set only once.

    Densities are built from a target's parameters once, so a later change would be ignored in silence.
    """

    @property
    def is_frozen(self) -> bool:
        """Whether the attributes are fixed. Those of our own classes are, and those of a user's subclass are not."""
        return is_ours(type(self))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) and self.is_frozen:
            raise AttributeError(f"a {type(self).__name__} cannot be changed: make a new one with that {name}")
        if isinstance(value, np.ndarray) and not name.startswith("_"):
            value = value.copy()
            value.flags.writeable = False
        super().__setattr__(name, value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Restore a copy or a pickle with its arrays read-only again."""
        for name, value in state.items():
            setattr(self, name, value)


class Target(Frozen):
    """A density up to a constant factor. Unless a subclass has another `space`, it is on the unit sphere."""

    dim: int | None  # the length of a state, or None for a density that suits any
    is_compiled = True
    _tabled: tuple[tuple[str, Any], ...] = ()

    @property
    def space(self) -> StateSpace:
        return UnitSphere(self.dim)

    def density(self, dim: int) -> Any:
        """Return a new `Density`, which may leave out the shortcuts along a great circle."""
        raise NotImplementedError

    def compiled_density(self, dim: int) -> Density:
        """Return the whole `Density` for the compiled steps of one chain."""
        density = self.density(dim)
        return density if hasattr(density, "restrict") else NoShortcuts(density, *np.zeros((3, dim)))

    def plain_density(self) -> PlainDensity:
        """Return the `Density` for steps that run in Python."""
        return PlainDensity(self.log_prob, self.gradient)

    def unshared(self) -> "Target":
        """Return the target for another thread, with a copy of whatever its densities may write to."""
        return self

    def in_dimension(self, dim: int) -> Self:
        """Return the target itself, or if it suits any dimension, a copy that has this one."""
        if self.dim is not None:
            return self
        twin = copy.copy(self)
        vars(twin)["dim"] = dim
        return twin

    def choose_start(self, rng: np.random.Generator, given: Any = None) -> Any:
        """Return the given start, or without one, a uniform point among those of positive density."""
        if given is not None:
            return given
        for _ in range(_TRIES_FOR_START):
            x = unit(rng.standard_normal(self.dim))
            if self.log_prob(x) > -math.inf:
                return x
        raise ValueError(
            f"the density was zero at {_TRIES_FOR_START:,} uniform points: give a start inside its support, as init"
        )

    def known_modes(self) -> list[Array]:
        """Return points from which a search for modes should start, if the target knows of any."""
        return []

    def explain(self, error: Exception, density: Any) -> None:
        """Add to an error from the compiled loop what only its target knows, such as the density's last point."""

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        """Return independent draws from the target, one to a row."""
        raise ValueError(
            "there is no exact sampler for this target: only for Uniform, VonMisesFisher, MixtureModel, Bingham, "
            "and a curve in up to three dimensions. Use another method, such as 'shrink'"
        )

    def log_prob(self, x: ArrayLike) -> Any:
        """Return the log density at one point, or at each row of points."""
        self._refuse_stale_tables()
        points = self._points(x)
        out = np.empty(points.shape[:-1])
        log_densities(self.density(points.shape[-1]), points.reshape(-1, points.shape[-1]), out.reshape(-1))
        return out if out.ndim else float(out)

    def gradient(self, x: ArrayLike) -> Array:
        """Return the gradient of `log_prob` in the ambient space, at one point or at each row."""
        self._refuse_stale_tables()
        points = self._points(x)
        rows = points.reshape(-1, points.shape[-1])
        out = np.empty_like(rows)
        _gradients(self.density(points.shape[-1]), rows, out)
        return out.reshape(points.shape)

    def _note_tables_of(self, *names: str) -> None:
        """Remember the parameters from which tables were computed, so that a subclass's later change is noticed."""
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
