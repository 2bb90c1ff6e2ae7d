"""The base class of the spaces that one parameter can lie in."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.checks import finite_array, whole_number

LARGEST = 1e100  # of any value, so that a density can still square it
SMALLEST = 1e-300  # of a positive value
TOLERANCE = 0.01  # for a start that was typed with few digits
_LOG_PACE = 1.5  # the least pace of a path in a logarithm or a probit
_CROWDED = 0.08  # of the draws, in the last fifth of the logarithms before a limit. A flat density puts 0.15 there.


class Space:
    """A set of values with its measure, a chart from real coordinates, and paths for a sweep to follow.

    The static methods run plain and compiled, and so create no array. They see the value x of one copy as a flat
    vector, and the `numbers` that `centred` made for its chart.
    """

    shape: tuple[int, ...]  # of what the density gets
    free: int  # the coordinates of one copy
    moves: int  # the paths in one sweep of one copy
    copies = 1
    log_constant = 0.0  # what `place` and `locate` leave out of one copy's log Jacobian
    is_homogeneous = False  # whether it looks alike at every point, so that its Jacobian only favours the centre
    has_axes = False  # whether it is made of vectors that may each change their sign
    axial = False  # whether the density is said not to change if they do

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        """Write the value at the coordinates y to x. Return the log Jacobian, or -inf if y has no value."""
        raise NotImplementedError

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        """Write the coordinates of x to y. Return the log Jacobian of `place` there, or -inf if x is off the chart."""
        raise NotImplementedError

    @staticmethod
    def follow(out: Array, x: Array, move: int, distance: float, noise: Array, numbers: Array) -> float:
        """Move `out`, a copy of x, by this distance along a path, which standard normal `noise` may choose.

        Return the move's log Jacobian, or -inf if it has left the space.
        """
        raise NotImplementedError

    def centred(self, x: Array) -> Array:
        """Return the `numbers` of a chart that is at its best near the value x of one copy."""
        return np.zeros(0)

    def paces(self, draws: Array) -> Array:
        """Return the scale of each path's slice update, as distance per radian of its bracket, from these draws."""
        return np.ones(self.moves)

    def random(self, count: int, spread: float, rng: Generator) -> Array:
        """Return starts with the shape (count, *shape). They lie far out if `spread` is well above 1."""
        raise NotImplementedError

    def of_many_scales(self, count: int, known: Array, rng: Generator) -> Array:
        """Return starts like `random`'s, but over many orders of magnitude, among them that of the `known` values."""
        return self.random(count, 1.0, rng)

    def nearest(self, value: Array) -> Array:
        """Return the value without its rounding errors. If it is outside, a ValueError says what it must be."""
        raise NotImplementedError

    def is_at_limit(self, draws: Array) -> bool:
        """Return whether the draws crowd against the end of floating point, as those of an improper density do."""
        return False

    def axes(self, draws: Array) -> Array:
        """Return a view of flat rows with the shape (draw, copy, vector, coordinate), if it `has_axes`."""
        raise NotImplementedError

    def checked(self, value: Any, name: str) -> Array:
        """Return a user's value as an array of this space, or raise a ValueError that calls it by `name`."""
        array = finite_array(value, name, np.ndim(value))
        if array.shape != self.shape:
            raise ValueError(f"{name} has the shape {array.shape}, but a value of {self} has {self.shape}")
        try:
            return self.nearest(array)
        except ValueError as error:
            raise ValueError(f"{name} is outside {self}: it must {error}") from None

    def _set_count(self, count: int | None, shape: tuple[int, ...]) -> None:
        """Make this so many copies along a first axis, or with None a single value of this shape."""
        self.count = None if count is None else whole_number(count, f"the count of {type(self).__name__}", 1)
        self.copies = self.count or 1
        self.shape = shape if self.count is None else (self.count, *shape)


def log_paces(logarithms: Array) -> Array:
    """Return slice scales whose brackets span about three times the range of these coordinates."""
    return np.maximum(np.ptp(logarithms, axis=0) / 2, _LOG_PACE)


def crowds_at(values: Array, limit: Any) -> bool:
    """Return whether some element of positive draws (chain, draw, ...) piles up at a limit that is far from 1."""
    depths = np.log(np.maximum(values, SMALLEST)) / np.log(limit)
    return bool((((depths > 0.8).mean(axis=(0, 1)) > _CROWDED) & (depths.max(axis=(0, 1)) > 0.95)).any())
