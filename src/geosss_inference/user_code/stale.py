"""Whether a function that a user compiled still computes with the values that its variables have now.

Numba takes them for constants. From our first sight of a function on, a snapshot shows any change.
For what happened before, there is only the comparison with a fresh copy.
"""

import inspect
import time
import weakref
from typing import Any

import numba
import numpy as np

from geosss.aliases import Array
from geosss_inference.user_code.compiling import is_native, refuse_stale_helpers
from geosss_inference.user_code.surroundings import outer_variables, rebuilt, surroundings

_trusted: weakref.WeakSet[Any] = weakref.WeakSet()  # up to date when we first saw them
_self_contained: weakref.WeakSet[Any] = weakref.WeakSet()  # spares a Gibbs sampler the look at each step
_LIBRARY_CONSTANTS = (".pi", ".e", ".inf", ".nan", ".tau")
_QUICK = 5e-5  # seconds for a call. Python may take 100 times as long, and still beat a compilation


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
    return function not in _trusted and bool(function.signatures or function.stats.cache_path)


def compare(function: Any, points: list[Array], args: tuple[Any, ...]) -> None:
    """Refuse a function whose values at these points are not those of a fresh copy."""
    plain, fresh = (_fresh_copy(function, is_compiled) for is_compiled in (False, True))
    for point in points:
        try:
            old, started = function(point.copy(), *args), time.thread_time()
            again, seconds = function(point.copy(), *args), time.thread_time() - started
            if not np.array_equal(old, again) or (seconds < _QUICK and _python_agrees(plain, point, args, old)):
                continue
            is_stale = not _are_close(old, fresh(point.copy(), *args))
        except Exception:  # the user's own, at a point that no chain may ever visit
            continue
        if is_stale:
            raise ValueError(
                f"what {function.__name__} reads or calls has changed since Numba compiled it, which would go on "
                f"with the old value. Pass it in args, or define {function.__name__} again, without cache=True"
            )
    _trusted.add(function)


def _python_agrees(plain: Any, x: Array, args: tuple[Any, ...], value: Any) -> bool:
    """That spares a compilation. To disagree proves nothing, since Python and Numba differ in small ways."""
    try:
        with np.errstate(all="ignore"):
            return _are_close(value, plain(x.copy(), *args))
    except Exception:
        return False


def _are_close(old: Any, new: Any) -> bool:
    return np.allclose(old, new, rtol=1e-6, atol=1e-6)


def _fresh_copy(function: Any, is_compiled: bool, callers: tuple[Any, ...] = ()) -> Any:
    plain, callers = function.py_func, (*callers, function)
    variables = {
        name: _fresh_copy(value, is_compiled, callers) if is_native(value) and value not in callers else value
        for name, value in outer_variables(plain).items()
    }
    twin = rebuilt(plain, variables)
    return numba.jit(locals=function.locals, **function.targetoptions)(twin) if is_compiled else twin
