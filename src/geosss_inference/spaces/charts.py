"""The charts of all of a model's parameters, as one type, so that a step is compiled once for all models."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from geosss.aliases import Array
from geosss.jit import jitable
from geosss_inference.spaces.frames import Frame
from geosss_inference.spaces.scalars import Interval, Positive, Real
from geosss_inference.spaces.simplex import Simplex

KINDS = (Frame, Real, Positive, Interval, Simplex)  # the one list of spaces that have a chart of their own


def _by_kind(functions: Sequence[Callable[..., float]]) -> Callable[[int, tuple[Any, ...]], float]:
    """`functions[kind](*arguments)`, as the chain of ifs that Numba needs."""
    first = jitable(functions[0], inline=False)  # or compiling would take minutes
    if len(functions) == 1:
        return jitable(lambda kind, arguments: first(*arguments))
    others = _by_kind(functions[1:])
    return jitable(lambda kind, arguments: first(*arguments) if kind == 0 else others(kind - 1, arguments))


_place = _by_kind([kind.place for kind in KINDS])
_locate = _by_kind([kind.locate for kind in KINDS])
_follow = _by_kind([kind.follow for kind in KINDS])


@jitable
class Charts(NamedTuple):
    """A block is one copy of a space. Its part of a vector lies between two neighbouring edges."""

    kinds: Array
    x_edges: Array
    y_edges: Array
    number_edges: Array
    numbers: Array

    def place(self, x: Array, y: Array) -> float:
        log_jacobian = 0.0
        for block in range(self.kinds.size):
            in_x, in_y, in_numbers = self.slices_of(block)
            log_jacobian += _place(self.kinds[block], (x[in_x], y[in_y], self.numbers[in_numbers]))
        return log_jacobian

    def locate(self, y: Array, x: Array) -> float:
        log_jacobian = 0.0
        for block in range(self.kinds.size):
            in_x, in_y, in_numbers = self.slices_of(block)
            log_jacobian += _locate(self.kinds[block], (y[in_y], x[in_x], self.numbers[in_numbers]))
        return log_jacobian

    def follow(self, out: Array, x: Array, block: int, move: int, theta: float, noise: Array) -> float:
        in_x, _, in_numbers = self.slices_of(block)
        return _follow(self.kinds[block], (out[in_x], x[in_x], move, theta, noise[in_x], self.numbers[in_numbers]))

    def slices_of(self, block: int) -> tuple[slice, slice, slice]:
        """Of a state, of the coordinates, and of the numbers."""
        return (
            slice(self.x_edges[block], self.x_edges[block + 1]),
            slice(self.y_edges[block], self.y_edges[block + 1]),
            slice(self.number_edges[block], self.number_edges[block + 1]),
        )
