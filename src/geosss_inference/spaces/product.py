"""A model's named spaces. Its state is one flat vector, which holds their values in order."""

import itertools
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import describe_point, finite_array
from geosss.targets.base import Target
from geosss_inference.spaces.base import Space
from geosss_inference.spaces.charts import KINDS, Charts
from geosss_inference.spaces.frames import Sphere, mean_axes

MOST_FREE = 1000  # a full fit takes the square of it in memory, and in time for each step
_EXAMPLE = "{'mu': gs.Sphere(3), 'kappa': gs.Positive()}"
_RESERVED = ("chain", "draw")  # ArviZ's dimensions


class Product:
    """The `StateSpace` of a model: the product of its parameters' spaces."""

    kind = "product"

    def __init__(self, space: Any) -> None:
        if not isinstance(space, Mapping) or not space:
            raise TypeError(f"space must be a dict of the parameters' spaces, such as {_EXAMPLE}, not {space!r}")
        for name, each in space.items():
            check_name(name, "space")
            if isinstance(each, type) and issubclass(each, Space):
                raise TypeError(f"the space of {name!r} is the class {each.__name__}: call it, as in {_EXAMPLE}")
            if not isinstance(each, KINDS):
                raise TypeError(
                    f"the space of {name!r} is {each!r}: use gs.Real, gs.Positive, gs.Interval, gs.Ordered, "
                    "gs.Simplex, gs.Angle, gs.Sphere, gs.Rotation or gs.Frame"
                )
        self.spaces: dict[str, Space] = dict(space)
        self.free = sum(each.free * each.copies for each in self.spaces.values())
        first, *others = self.spaces.values()
        is_one_vector = isinstance(first, Sphere) and first.copies == 1 and not others
        if self.free > MOST_FREE and not is_one_vector:
            largest = max(self.spaces, key=lambda name: self.spaces[name].size)
            raise ValueError(
                f"the model has {self.free:,} free parameters, most of them in {largest!r}, but the limit is "
                f"{MOST_FREE:,}: integrate some out, or use a sampler that follows gradients"
            )
        edges = _edges([each.size for each in self.spaces.values()]).tolist()
        self.size: int = edges[-1]
        self.slices = {name: slice(*ends) for name, ends in zip(self.spaces, itertools.pairwise(edges), strict=True)}
        self.shapes = tuple(each.shape for each in self.spaces.values())
        self.blocks = [each for each in self.spaces.values() for _ in range(each.copies)]
        self._block_edges = _edges([each.size // each.copies for each in self.blocks])
        self._layout: tuple[Array, float] | None = None  # what all its charts share

    @property
    def columns(self) -> list[str]:
        """The name of each element of a state, such as "sigma" or "R[0, 2]"."""
        return [column for name, each in self.spaces.items() for column in column_names(name, each.shape)]

    @property
    def axis_names(self) -> Mapping[str, list[str]]:
        return {name: default_axis_names(name, each.shape) for name, each in self.spaces.items()}

    def as_state(self, start: Any) -> Array:
        """Return the flat state of a dict that has every parameter. A flat state is checked and returned."""
        if isinstance(start, np.ndarray | list | tuple):
            if np.shape(start) != (self.size,):
                raise ValueError(f"a state of this model has {self.size} numbers, but the start has {np.shape(start)}")
            start = self.split(finite_array(start, "the start", 1))
        values = self.checked(start)
        if missing := [name for name in self.spaces if name not in values]:
            raise ValueError(f"the start has no value for {missing[0]!r}")
        return np.concatenate([values[name].ravel() for name in self.spaces])

    def sign_aligner(self) -> Callable[[Array], None]:
        return Signs(self).align

    def split(self, x: Array) -> dict[str, Array]:
        """Return each parameter of states that lie along the last axis, with its own shape in place of that axis."""
        return {
            name: x[..., self.slices[name]].reshape(x.shape[:-1] + each.shape) for name, each in self.spaces.items()
        }

    def mirrored(self, x: Array, name: str) -> Array:
        """Return rows of the state x, in each of which one vector of this parameter has the other sign."""
        axes = self.spaces[name].axes
        places = list(np.ndindex(axes(x[None, self.slices[name]]).shape[1:3]))
        rows = np.tile(x, (len(places), 1))
        for row, place in zip(rows, places, strict=True):
            axes(row[None, self.slices[name]])[0][place] *= -1
        return rows

    def describe(self, x: Array) -> str:
        return ", ".join(f"{name} = {' '.join(describe_point(value).split())}" for name, value in self.split(x).items())

    def checked(self, values: Any) -> dict[str, Array]:
        """Return a user's start, a dict that may leave out parameters, with each value checked against its space."""
        if not isinstance(values, Mapping):
            raise TypeError(f"a start must be a dict with any of the keys {', '.join(self.spaces)}, not {values!r}")
        if unknown := [name for name in values if name not in self.spaces]:
            raise ValueError(f"the start names {unknown[0]!r}, but the parameters are {', '.join(self.spaces)}")
        return {name: self.spaces[name].checked(value, f"the start of {name!r}") for name, value in values.items()}

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        """Return random states, one to a row. They lie far out if `spread` is well above 1."""
        return np.hstack([each.random(count, spread, rng).reshape(count, -1) for each in self.spaces.values()])

    def search_starts(self, count: int, known: Array, rng: np.random.Generator) -> Array:
        """Return random states for a search. In each, about half of the parameters range over many magnitudes."""
        x = np.empty((count, self.size))
        for name, values in self.split(known).items():
            each, is_wide = self.spaces[name], rng.random(count) < 1 / 2
            wide = each.of_many_scales(int(is_wide.sum()), values, rng)
            x[is_wide, self.slices[name]] = wide.reshape(-1, each.size)
            x[~is_wide, self.slices[name]] = each.random(count - len(wide), 1.0, rng).reshape(-1, each.size)
        return x

    def chart_about(self, x: Array) -> Charts:
        """Return the one chart that is centred on this state."""
        ends = itertools.pairwise(self._block_edges)
        numbers = [each.centred(x[start:end]) for each, (start, end) in zip(self.blocks, ends, strict=True)]
        if self._layout is None:
            kinds = [next(n for n, kind in enumerate(KINDS) if isinstance(each, kind)) for each in self.blocks]
            y_edges, number_edges = _edges([each.free for each in self.blocks]), _edges(list(map(len, numbers)))
            blocks = np.column_stack([[*kinds, 0], self._block_edges, y_edges, number_edges, np.ones_like(y_edges)])
            self._layout = blocks, float(sum(each.log_constant for each in self.blocks))
        return Charts(self._layout[0], np.concatenate(numbers)[None], self._layout[1])

    def paces(self, draws: Array) -> Array:
        """Return a pace for each path of a sweep, such that its bracket spans at least these states."""
        values = np.split(draws, self._block_edges[1:-1], axis=1)
        return np.concatenate([each.paces(value) for each, value in zip(self.blocks, values, strict=True)])


def product_of(target: Target) -> Product:
    """Return the target's space as a product, which for one unit vector has one factor."""
    return target.space if isinstance(target.space, Product) else Product({"x": Sphere(target.dim or 0)})


class Signs:
    """A choice of sign for each axial vector: that of its principal axis in the first draws that `align` sees."""

    def __init__(self, space: Product) -> None:
        self._space = space
        self._axes: dict[str, Array] = {}

    def align(self, x: Array) -> None:
        """Give the axial vectors in these rows of states the chosen signs, in place."""
        for name, each in self._space.spaces.items():
            if each.axial and len(x):
                vectors = each.axes(x[:, self._space.slices[name]])
                if name not in self._axes:
                    # Runs agree on the side of each axis' largest element, unless two of opposite sign tie.
                    axes = mean_axes(vectors)
                    largest = np.take_along_axis(axes, np.abs(axes).argmax(axis=-1, keepdims=True), axis=-1)
                    self._axes[name] = axes * np.sign(largest)
                vectors *= np.copysign(1.0, np.einsum("ncvi,cvi->ncv", vectors, self._axes[name]))[..., None]


def check_name(name: Any, argument: str) -> None:
    if not isinstance(name, str) or not name or "/" in name or name in _RESERVED:
        raise ValueError(f"{argument} has the key {name!r}: use text with no slash, other than 'chain' and 'draw'")
    if re.search(r"_dim_\d+$", name):
        raise ValueError(f"{argument} has the key {name!r}, which ArviZ would take for an axis: choose another")


def default_axis_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """Return the names that ArviZ gives to the axes of a variable with this shape."""
    return [f"{name}_dim_{n}" for n in range(len(shape))]


def column_names(name: str, shape: tuple[int, ...]) -> list[str]:
    return [f"{name}{list(index)}" if shape else name for index in np.ndindex(shape)]


def _edges(sizes: list[int]) -> Array:
    return np.cumsum([0, *sizes])
