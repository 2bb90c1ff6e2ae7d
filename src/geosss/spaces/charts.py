"""The charts of all of a model's parameters, as one type, so that a step is compiled once for all models."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from geosss.aliases import Array
from geosss.jit import jitable
from geosss.spaces.frames import Frame
from geosss.spaces.scalars import Interval, Positive, Real
from geosss.spaces.simplex import Simplex

KINDS = (Frame, Real, Positive, Interval, Simplex)  # the one list of spaces that have a chart of their own


def _by_kind(functions: Sequence[Callable[..., float]]) -> Callable[[int, tuple[Any, ...]], float]:
    """`functions[kind](*arguments)`, as the chain of ifs that Numba needs."""
    first = jitable(functions[0])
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
            own_x, own_y = part(x, self.x_edges, block), part(y, self.y_edges, block)
            log_jacobian += _place(self.kinds[block], (own_x, own_y, part(self.numbers, self.number_edges, block)))
        return log_jacobian

    def locate(self, y: Array, x: Array) -> float:
        log_jacobian = 0.0
        for block in range(self.kinds.size):
            own_x, own_y = part(x, self.x_edges, block), part(y, self.y_edges, block)
            log_jacobian += _locate(self.kinds[block], (own_y, own_x, part(self.numbers, self.number_edges, block)))
        return log_jacobian

    def follow(self, out: Array, x: Array, block: int, move: int, theta: float, noise: Array) -> float:
        own_out, own_x = part(out, self.x_edges, block), part(x, self.x_edges, block)
        numbers = part(self.numbers, self.number_edges, block)
        return _follow(self.kinds[block], (own_out, own_x, move, theta, part(noise, self.x_edges, block), numbers))


@jitable
def part(vector: Array, edges: Array, block: int) -> Array:
    return vector[edges[block] : edges[block + 1]]
