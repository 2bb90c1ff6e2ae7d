"""Our own two copies of a function that a user compiled: one that is compiled afresh, and one in plain Python.

Numba freezes a function's globals when it first compiles it, and takes its floating-point options from whichever caller
comes first. A copy that only we call has the present values and our options, whatever was done with the original.
"""

import functools
import inspect
import types
from collections.abc import Callable, Hashable
from typing import Any

from geosss.jit import compiled
from geosss_inference.user_code.compiling import is_native
from geosss_inference.user_code.surroundings import (
    attribute_names,
    changes,
    is_from_library,
    outer_variables,
    rebind,
    rebuilt,
    snapshot,
)


class Twins:
    """A compiled and a plain copy of a user's compiled function, each with such copies of its compiled helpers."""

    def __init__(self, original: Any, values: dict[str, Hashable]) -> None:
        self._original, self._values = original, values
        self._reads_variables = not all(map(is_from_library, outer_variables(original.py_func).values()))
        self.compiled = _Copier(is_compiled=True).copy(original)
        self.plain = _Copier(is_compiled=False).copy(original)
        self.compared_for: set[Hashable] = set()  # the kinds of arguments at which the two were seen to agree

    def changed_variables(self) -> list[str]:
        """Return the names of the variables that the function reads, and that have changed since it was copied."""
        return changes(self._original, self._values) if self._reads_variables else []


def twins_of(function: Any) -> Twins:
    """Return the twins of a compiled function. They are made again only if a variable that it reads has changed."""
    return _twins(function, tuple(snapshot(function).items()))


def up_to_date(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return our compiled copy of a compiled function, and any other function as it is."""
    return twins_of(function).compiled if is_native(function) else function


@functools.lru_cache(maxsize=64)
def _twins(function: Any, values: tuple[tuple[str, Hashable], ...]) -> Twins:
    return Twins(function, dict(values))


class _Copier:
    """Copies a compiled function with all the user's compiled functions that it calls, which may include itself."""

    def __init__(self, is_compiled: bool) -> None:
        self._is_compiled = is_compiled
        self._copies: dict[Any, Any] = {}

    def copy(self, function: Any) -> Any:
        if function in self._copies:
            return self._copies[function]
        variables, names = outer_variables(function.py_func), attribute_names(function.py_func)
        plain = rebuilt(function.py_func, variables)
        options = {name: value for name, value in function.targetoptions.items() if name != "nopython"}
        copy = compiled(plain, locals=function.locals, **options) if self._is_compiled else plain
        self._copies[function] = copy
        rebind(plain, {name: self._with_copies(value, names) for name, value in variables.items()})
        if self._is_compiled and not function._can_compile:  # it was given signatures, which convert its arguments
            for signature in function.nopython_signatures:
                copy.compile(signature)
            copy.disable_compile()
        return copy

    def _with_copies(self, value: Any, names: frozenset[str]) -> Any:
        """Return the copy of a helper, or a stand-in for a user's module with copies as its attributes `names`."""
        if is_from_library(value):
            return value
        if is_native(value):
            return self.copy(value)
        if not inspect.ismodule(value):
            return value
        stand_in = types.ModuleType(value.__name__)
        for name in (name for name in names if hasattr(value, name)):
            setattr(stand_in, name, self._with_copies(getattr(value, name), names - {name}))
        return stand_in
