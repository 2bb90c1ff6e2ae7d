"""Functions of a draw that the user cares about."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.targets.space import StateSpace
from geosss_inference.spaces.product import check_name
from geosss_inference.user_code.model import check_arguments, of_one_state


class Quantities:
    """Each function takes one draw's parameters, as the density does. They are tried at once, on the state x."""

    def __init__(self, functions: Any, space: StateSpace, x: Array) -> None:
        if not isinstance(functions, Mapping):
            raise TypeError(f"quantities must be a dict, such as {{'squares': lambda x: x**2}}, not {functions!r}")
        parameters = space.split(x)
        shapes = tuple(value.shape for value in parameters.values())
        self._of_state: dict[str, Callable[[Array], Any]] = {}
        for name, function in functions.items():
            check_name(name, "quantities")
            if name in parameters or any(name in axes for axes in space.axis_names.values()):
                raise ValueError(f"the quantity {name!r} has the name of a parameter or an axis: give it another")
            check_arguments(function, f"the quantity {name!r}", list(parameters))
            self._of_state[name] = of_one_state(function, shapes)
        self.shapes = {name: self._value(name, x).shape for name in functions}

    def __call__(self, x: Array, warns: bool = True) -> dict[str, Array]:
        """Return each quantity of the states that lie along the last axis, with its own shape in place of that axis."""
        found = {name: np.empty(x.shape[:-1] + shape) for name, shape in self.shapes.items()}
        for name, shape in self.shapes.items():
            failure = None
            for index in np.ndindex(x.shape[:-1]):
                try:
                    value = self._value(name, x[index])
                except Exception as error:  # it must not cost the draws
                    value, failure = np.full(shape, np.nan), error
                if value.shape != shape:
                    raise ValueError(f"the quantity {name!r} must keep one shape, but had {shape} and {value.shape}")
                found[name][index] = value
            if failure and warns:
                warnings.warn(f"the quantity {name!r} is NaN where it failed, with {failure!r}", stacklevel=3)
        return found

    def _value(self, name: str, x: Array) -> Array:
        returned = self._of_state[name](x.copy())
        value = np.asarray(returned)
        if value.dtype.kind not in "fiub":
            raise TypeError(f"the quantity {name!r} must return a real number or an array of them, not {returned!r}")
        return value
