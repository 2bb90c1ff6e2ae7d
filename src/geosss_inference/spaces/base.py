"""What every space has in common."""

import math
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import finite_array

LARGEST = 1e100  # of a value, and of a positive one's inverse. A density can still square it.
TOLERANCE = 0.01  # for a start that was typed with few digits


class Space:
    """A set of values with its measure, a chart from real coordinates, and paths to sweep along.

    The static methods run plain and compiled, and so create no array. They see the value x of one copy as a flat
    vector, and the `numbers` that `centred` made for it.
    """

    shape: tuple[int, ...]  # of what the density gets
    free: int  # the coordinates of one copy
    moves: int  # the paths in one sweep of one copy
    copies = 1
    has_axes = False  # whether it is made of vectors that may each change their sign
    axial = False  # whether the density is said not to change if they do

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @staticmethod
    def place(x: Array, y: Array, numbers: Array) -> float:
        """Write the value at the coordinates y to x. Returns the log Jacobian, or -inf if y has no value."""
        raise NotImplementedError

    @staticmethod
    def locate(y: Array, x: Array, numbers: Array) -> float:
        """The inverse of `place`, with the same log Jacobian. It may change a sign of x that does not matter."""
        raise NotImplementedError

    @staticmethod
    def follow(out: Array, x: Array, move: int, theta: float, noise: Array, numbers: Array) -> float:
        """Move `out`, a copy of x, by θ along a path, which standard normal `noise` may choose.

        Returns the change in the log of the measure per unit of θ, or -inf if the path has left the space.
        """
        raise NotImplementedError

    def centred(self, draws: Array, before: Array | None) -> Array:
        """The numbers of a chart that suits these rows, and is otherwise much like the one before."""
        return np.zeros(0)

    def random(self, count: int, spread: float, rng: np.random.Generator) -> Array:
        """Starts, with the shape (count, *shape). They lie far out if `spread` is well above 1."""
        raise NotImplementedError

    def nearest(self, value: Array) -> Array:
        """The value without its rounding errors. If it is not in the space, a ValueError says what it must be."""
        raise NotImplementedError

    def is_at_limit(self, draws: Array) -> bool:
        """Whether draws have gone as far as floating point lets them."""
        return False

    def axes(self, draws: Array) -> Array:
        """If it has axes: a view of flat rows with the shape (draw, axis, coordinate)."""
        raise NotImplementedError

    def checked(self, value: Any, name: str) -> Array:
        array = finite_array(value, name, np.ndim(value))
        if array.shape != self.shape:
            raise ValueError(f"{name} has the shape {array.shape}, but a value of {self} has {self.shape}")
        try:
            return self.nearest(array)
        except ValueError as error:
            raise ValueError(f"{name} is outside {self}: it must {error}") from None
