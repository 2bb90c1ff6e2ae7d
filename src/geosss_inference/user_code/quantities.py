"""A user's functions of one draw: the quantities that join the posterior, and the pointwise log likelihood."""

import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.targets.space import StateSpace
from geosss_inference.spaces.product import check_name
from geosss_inference.user_code.args import Args, for_compiled_code
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.parameters import check_arguments, of_one_state
from geosss_inference.user_code.twins import up_to_date


class DrawFunction:
    """A function of one draw's parameters and of `args`. Where it fails or returns one NaN, all its value is NaN.

    It is tried at once on the rows of `states`, until one shows its shape. `what` is its name in messages.
    """

    def __init__(self, function: Any, what: str, space: StateSpace, states: Array, args: Args = ()) -> None:
        parameters = space.split(states[0])
        check_arguments(function, what, list(parameters), len(args))
        self._of_state = of_one_state(up_to_date(function), tuple(value.shape for value in parameters.values()))
        self._what, self._args = what, for_compiled_code(args) if is_native(function) else args
        self.shape: tuple[int, ...] | None = None  # until it has had a value
        errors = []
        for x in states:
            try:
                self._value(x)
            except Exception as error:  # it may be defined only where the posterior is
                errors.append(error)
            if self.shape is not None:
                return
        if len(errors) == len(states):
            raise errors[0]

    def __call__(self, x: Array, warns: bool = True) -> Array:
        """Return its value at the states that lie along the last axis, with its own shape in place of that axis."""
        found, failure = None, None
        for index in np.ndindex(x.shape[:-1]):
            try:
                value = self._value(x[index])
            except Exception as error:  # it must not cost the draws
                value, failure = None, error
            if value is not None:
                found = np.full(x.shape[:-1] + value.shape, np.nan) if found is None else found
                found[index] = value
        if failure and warns:
            warnings.warn(f"{self._what} is NaN where it failed, with {failure!r}", stacklevel=4)
        return np.full(x.shape[:-1] + (self.shape or ()), np.nan) if found is None else found

    def _value(self, x: Array) -> Array | None:
        """Return the value at one state, or None where it is undefined. The first value fixes the shape."""
        returned = self._of_state(x.copy(), *self._args)
        value = np.asarray(returned)
        if value.dtype.kind not in "fiub":
            raise TypeError(f"{self._what} must return a real number or an array of them, not {returned!r}")
        if value.shape == () and math.isnan(value):
            return None
        self.shape = value.shape if self.shape is None else self.shape
        if value.shape != self.shape:
            raise ValueError(f"{self._what} must keep one shape, but had {self.shape} and {value.shape}")
        return value


class Quantities:
    """Named functions of one draw's parameters. They are tried at once on x, which is a state or rows of states."""

    def __init__(self, functions: Any, space: StateSpace, x: Array) -> None:
        if not isinstance(functions, Mapping):
            raise TypeError(f"quantities must be a dict, such as {{'squares': lambda x: x**2}}, not {functions!r}")
        self.functions: dict[str, DrawFunction] = {}
        for name, function in functions.items():
            check_name(name, "quantities")
            if name in space.axis_names or any(name in axes for axes in space.axis_names.values()):
                raise ValueError(f"the quantity {name!r} has the name of a parameter or an axis: give it another")
            self.functions[name] = DrawFunction(function, f"the quantity {name!r}", space, np.atleast_2d(x))

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each quantity. One that has been NaN at every state so far counts as a number."""
        return {name: function.shape or () for name, function in self.functions.items()}

    def __call__(self, x: Array, warns: bool = True) -> dict[str, Array]:
        """Return each quantity of the states that lie along the last axis, with its own shape in place of that axis."""
        return {name: function(x, warns) for name, function in self.functions.items()}


def pointwise_log_likelihood(function: Callable[..., Any], space: StateSpace, x: Array, args: Args) -> DrawFunction:
    """Return a user's log likelihood, after checking at the start x that it has a value for each observation."""
    pointwise = DrawFunction(function, "log_likelihood", space, x[None], args)
    values = pointwise(x)
    if np.isnan(values).any():
        raise ValueError(
            f"log_likelihood returned NaN at {space.describe(x)}, where the density is positive: "
            "leave out the observations that are missing"
        )
    if values.ndim == 0 or values.size == 0:
        raise ValueError("log_likelihood must return an array with one value for each observation, and not their sum")
    return pointwise
