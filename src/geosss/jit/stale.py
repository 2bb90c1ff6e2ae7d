"""Whether a function that a user compiled still computes with the values that its variables have now.

Numba takes them for constants. From our first sight of a function on, a snapshot shows any change.
For what happened before, there is only the comparison with a fresh copy.
"""

import inspect
import types
import weakref
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.jit.internals import cache_folder, compiled_like, is_native
from geosss.jit.surroundings import outer_variables, surroundings
from geosss.jit.users import refuse_stale_helpers

_trusted: weakref.WeakSet[Any] = weakref.WeakSet()  # up to date when we first saw them
_self_contained: weakref.WeakSet[Any] = weakref.WeakSet()  # spares a Gibbs sampler the look at each step
_LIBRARY_CONSTANTS = (".pi", ".e", ".inf", ".nan", ".tau")


def watch(function: Any) -> bool:
    """Refuse a change since the first call. Says if there may have been one before, for `compare` to find."""
    if function in _self_contained:
        return False
    refuse_stale_helpers(function)
    if function in _trusted:
        return False
    reached = {path: value for path, value in surroundings(function).items() if path}
    helpers = list(filter(is_native, reached.values()))
    reads_data = any(
        not (callable(value) or inspect.ismodule(value) or path.endswith(_LIBRARY_CONSTANTS))
        for path, value in reached.items()
        if path.rpartition(".")[2] != "defaults"
    )
    if (reads_data or helpers) and any(map(_may_be_old, [function, *helpers])):
        return True
    (_trusted if reads_data or helpers else _self_contained).add(function)
    return False


def _may_be_old(function: Any) -> bool:
    return function not in _trusted and bool(function.signatures or cache_folder(function))


def compare(function: Any, x: Array, args: tuple[Any, ...]) -> None:
    """Refuse a function whose values at x, or about it, are not those of a fresh copy."""
    points = x + np.logspace(-6, 1, 15)[:, None] * np.random.default_rng(0).standard_normal((15, x.size))
    fresh = _fresh_copy(function)
    for point in (x, *(points / np.linalg.norm(points, axis=1, keepdims=True))):
        try:
            old, again, new = (each(point.copy(), *args) for each in (function, function, fresh))
            is_stale = np.array_equal(old, again) and not np.allclose(old, new, rtol=1e-6, atol=1e-6)
        except Exception:  # the user's own, at a point that no chain may ever visit
            continue
        if is_stale:
            raise ValueError(
                f"what {function.__name__} reads or calls has changed since Numba compiled it, which would go on "
                f"with the old value. Pass it in args, or define {function.__name__} again, without cache=True"
            )
    _trusted.add(function)


def _fresh_copy(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    plain, callers = function.py_func, (*callers, function)
    variables = {
        name: _fresh_copy(value, callers) if is_native(value) and value not in callers else value
        for name, value in outer_variables(plain).items()
    }
    cells = tuple(types.CellType(variables.pop(name, None)) for name in plain.__code__.co_freevars)
    twin = types.FunctionType(plain.__code__, plain.__globals__ | variables, None, plain.__defaults__, cells)
    return compiled_like(function, twin)
