"""The set that a target's states lie in. The simplest, and the paper's, is the unit sphere."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from geosss.aliases import Array
from geosss.checks import describe_point, finite_array
from geosss.geometry.sphere import unit


class StateSpace(Protocol):
    """To a chain, a state is a flat vector. Its space knows the parameters that the vector holds."""

    @property
    def kind(self) -> str:
        """The key under which the catalogue of samplers lists those that can move in this space."""

    @property
    def columns(self) -> list[str]:
        """The name of each element of a state."""

    @property
    def axis_names(self) -> Mapping[str, list[str]]:
        """The names that results give to each parameter's axes."""

    def as_state(self, start: Any) -> Array:
        """Return a user's start as a state, or raise ValueError if it is not in the space."""

    def split(self, x: Array) -> dict[str, Array]:
        """Return each parameter of the states that lie along the last axis, as a view in its own shape."""

    def describe(self, x: Array) -> str:
        """Return a state as text for a message."""

    def sign_aligner(self) -> Callable[[Array], None]:
        """Return a function that gives one consistent sign, in place, to each vector whose sign means nothing."""


class UnitSphere(NamedTuple):
    """The space of one unit vector, which is called x. With `dim=None`, its length is not known yet."""

    dim: int | None

    @property
    def kind(self) -> str:
        return "sphere"

    @property
    def columns(self) -> list[str]:
        return [f"x{n + 1}" for n in range(self.dim or 0)]

    @property
    def axis_names(self) -> Mapping[str, list[str]]:
        return {"x": ["dim"]}

    def as_state(self, start: Any) -> Array:
        x = finite_array(start, "the start", 1)
        if x.size < 2 or x.size != (self.dim or x.size):
            raise ValueError(f"the start has length {x.size}, but the target's dimension is {self.dim or 'at least 2'}")
        if not x.any():
            raise ValueError("the start is the zero vector, which has no direction: give a point on the sphere")
        return unit(x)

    def split(self, x: Array) -> dict[str, Array]:
        return {"x": x}

    def describe(self, x: Array) -> str:
        return f"x = {describe_point(x)}"

    def sign_aligner(self) -> Callable[[Array], None]:
        return lambda x: None


def unit_start(start: Any) -> Array:
    """Return a user's start, of any length, as a unit vector."""
    return UnitSphere(None).as_state(start)
