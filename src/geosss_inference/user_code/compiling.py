"""Compile a user's plain function as it stands now, with the plain helpers of its own file."""

import inspect
import weakref
from collections.abc import Hashable
from typing import Any

from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numba.extending import is_jitted

from geosss.jit import compiled
from geosss_inference.user_code.surroundings import changes, outer_variables, rebuilt, snapshot, surroundings

COMPILE_ERRORS = (NumbaError, UnsupportedBytecodeError)
_first_seen: weakref.WeakKeyDictionary[Any, dict[str, Hashable]] = weakref.WeakKeyDictionary()


def is_native(function: Any) -> bool:
    """Return whether Numba compiles this function to machine code, which it does not in object mode."""
    return is_jitted(function) and not function.targetoptions.get("forceobj")


def compile_with_helpers(function: Any, callers: tuple[Any, ...] = (), **options: Any) -> Any:
    """Return a compiled copy of a plain function, which checks its indices and divisions as Python would."""
    callers = (*callers, function)

    def in_compiled_form(value: Any) -> Any:
        is_helper = inspect.isfunction(value) and value.__module__ == function.__module__ and value not in callers
        return compile_with_helpers(value, callers) if is_helper else value

    variables = {name: in_compiled_form(value) for name, value in outer_variables(function).items()}
    return compiled(rebuilt(function, variables), forceinline=True, boundscheck=True, error_model="python", **options)


def refuse_stale_helpers(function: Any) -> None:
    """Refuse a step that calls a compiled helper whose globals have changed, since Numba keeps their old values."""
    for helper in filter(is_native, surroundings(function).values()):
        if helper not in _first_seen or not helper.signatures:
            _first_seen[helper] = snapshot(helper)
        elif changed := changes(helper, _first_seen[helper]):
            raise ValueError(
                f"{changed[0]} has changed since Numba compiled {helper.__name__}, which would go on with the old "
                f"value. Pass it as an argument, or define {helper.__name__} again"
            )


def gist(error: Exception) -> str:
    """Return the line of Numba's long message that gives the reason."""
    lines = [line.strip() for line in str(error).splitlines()]
    return next((line for line in lines if line and not line.startswith("Failed in")), "")
