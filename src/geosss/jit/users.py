"""Compile a user's plain function as it stands now, with the plain helpers of its own file."""

import inspect
import types
import weakref
from collections.abc import Hashable
from typing import Any

from geosss.jit import compiled
from geosss.jit.internals import INNER, is_native
from geosss.jit.surroundings import changes, outer_variables, snapshot, surroundings

_first_seen: weakref.WeakKeyDictionary[Any, dict[str, Hashable]] = weakref.WeakKeyDictionary()


def compile_with_helpers(function: Any, callers: tuple[Any, ...] = (), **options: Any) -> Any:
    """A compiled copy, which checks its indices and divisions as Python would."""
    callers = (*callers, function)

    def in_compiled_form(value: Any) -> Any:
        is_helper = inspect.isfunction(value) and value.__module__ == function.__module__ and value not in callers
        return compile_with_helpers(value, callers) if is_helper else value

    variables = {name: in_compiled_form(value) for name, value in outer_variables(function).items()}
    cells = tuple(types.CellType(variables.pop(name, None)) for name in function.__code__.co_freevars)
    code, defaults = _without_keyword_only(function)
    twin = types.FunctionType(code, function.__globals__ | variables, None, defaults, cells)
    return compiled(twin, **INNER, boundscheck=True, error_model="python", **options)


def _without_keyword_only(function: Any) -> tuple[types.CodeType, tuple[Any, ...]]:
    """Its code and defaults, as if the signature had no bare *, which Numba misreads."""
    code, keyword_defaults = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    defaults = (*(function.__defaults__ or ()), *map(keyword_defaults.get, code.co_varnames[code.co_argcount : count]))
    return code.replace(co_argcount=count, co_kwonlyargcount=0), defaults


def refuse_stale_helpers(function: Any) -> None:
    """A helper that the user compiled keeps the values that it first read, and it is not ours to compile again."""
    for helper in filter(is_native, surroundings(function).values()):
        if helper not in _first_seen or not helper.signatures:
            _first_seen[helper] = snapshot(helper)
        elif changed := changes(helper, _first_seen[helper]):
            raise ValueError(
                f"{changed[0]} has changed since Numba compiled {helper.__name__}, which would go on with the old "
                f"value. Pass it as an argument, or define {helper.__name__} again"
            )


def gist(error: Exception) -> str:
    """The line of Numba's long message that gives the reason."""
    lines = [line.strip() for line in str(error).splitlines()]
    return next((line for line in lines if line and not line.startswith("Failed in")), "")
