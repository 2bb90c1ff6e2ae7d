"""The log density as a function of coordinates, and its finite differences, in many charts at once."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from geosss.aliases import Array
from geosss_inference.adaptive.linear_algebra import product, row_products
from geosss_inference.adaptive.workbench import MOST_VALUES, Workbench
from geosss_inference.spaces.charts import HAS_JACOBIAN, Charts, states_at

_MOST_PROBES = 60
_MOST_SCALE = 1e140  # so that its square, and that of its inverse, are finite


@dataclass(frozen=True)
class Surface:
    """log p plus the log Jacobian, whose value is called the height. Each row's `owner` is the index of its chart.

    With an origin and a basis, a row u stands for the coordinates origin + basis u.
    """

    bench: Workbench
    charts: Charts
    origin: Array | None = None
    basis: Array | None = None

    def states(self, y: Array, owners: Array | None = None) -> tuple[Array, Array]:
        """Return the state at each row, and its log Jacobian."""
        return states_at(self.charts, y if self.basis is None else self.origin + row_products(y, self.basis), owners)

    def heights(self, y: Array, owners: Array | None = None) -> Array:
        return self.bench.log_p(*self.states(y, owners))

    def within(self, origin: Array, basis: Array) -> Self:
        """Return the surface over the points origin + basis u of this one."""
        if self.basis is not None:
            origin, basis = self.origin + row_products(origin[None], self.basis)[0], product(self.basis, basis)
        return replace(self, origin=origin, basis=basis)

    def for_ascent(self) -> Self:
        """Return the surface without the Jacobians of spheres and angles, which only pull towards a chart's centre."""
        blocks = self.charts.blocks.copy()
        blocks[:-1, HAS_JACOBIAN] = [not each.is_homogeneous for each in self.bench.space.blocks]
        return replace(self, charts=self.charts._replace(blocks=blocks))

    def shifted(self, y: Array, lengths: Array, places: Array | None = None) -> Array:
        """Return the height after each coordinate of each row is shifted by its length, one at a time.

        Row i is in chart i. `places` may pick some elements, by their flat indices. The result has their shape.
        """
        owners, axes = np.divmod(np.arange(y.size) if places is None else places, y.shape[1])
        heights, most = np.empty(owners.size), MOST_VALUES // (8 * y.shape[1]) + 1
        for first in range(0, owners.size, most):
            some = slice(first, first + most)
            points = y[owners[some]]
            points[np.arange(len(points)), axes[some]] += lengths[owners[some], axes[some]]
            heights[some] = self.heights(points, owners[some])
        return heights.reshape(y.shape) if places is None else heights

    def second_differences(self, y: Array, heights: Array, lengths: Array) -> Array:
        """Return minus the second difference along each coordinate of each row."""
        return 2 * heights[:, None] - self.shifted(y, lengths) - self.shifted(y, -lengths)

    def conditional_scales(self, y: Array, heights: Array, guesses: Array) -> Array:
        """Return the distance along each coordinate of each row over which the surface bends by about 1.

        For a Gaussian that is the conditional standard deviation. It is found by secants within a bracket, so the
        guesses may be off by any factor, and the parameters' units do not matter.
        """
        wanted = np.repeat(least_change(heights), y.shape[1])
        lengths, places = guesses.ravel() * np.sqrt(wanted), np.arange(y.size)
        short, long = np.zeros(y.size), np.full(y.size, math.inf)
        for _ in range(_MOST_PROBES):
            sides = [self.shifted(y, sign * lengths.reshape(y.shape), places) for sign in (1, -1)]
            falls, tried = heights[places // y.shape[1]] - np.array(sides), lengths[places]
            # Beside an edge of the support, the open side has to speak for both.
            curvatures = np.where(np.isfinite(falls).all(axis=0), falls.sum(axis=0), 2 * falls.min(axis=0))
            curvatures = np.nan_to_num(np.abs(curvatures) / wanted[places], nan=math.inf)
            long[places[curvatures >= 1]], short[places[curvatures < 1]] = tried[curvatures >= 1], tried[curvatures < 1]
            secants, is_near = tried * np.clip(curvatures**-0.5, 1e-4, 1e4), (curvatures > 0.1) & (curvatures < 10)
            is_inside = (secants > 1.1 * short[places]) & (secants < long[places] / 1.1)
            lengths[places] = np.where(is_inside | is_near, secants, np.sqrt(short[places] * long[places]))
            places = places[~is_near & (long[places] > 4 * short[places])]
            if not places.size:
                break
        return np.clip(lengths / np.sqrt(wanted), 1 / _MOST_SCALE, _MOST_SCALE).reshape(y.shape)


def least_change(heights: Array) -> Array:
    """Return for each log density the least change, of at least 1, that is safely above its rounding error."""
    return np.maximum(1.0, 1e-10 * np.abs(heights))
