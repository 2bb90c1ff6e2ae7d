"""What a user's function reads besides its arguments: globals, enclosed variables, and their attributes.

Numba takes these for constants, and all chains share them. Either way, a change has to be noticed.
"""

import contextlib
import dis
import functools
import hashlib
import inspect
import itertools
import numbers
import sys
import types
from collections import deque
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numba.extending import is_jitted

_Lookups = tuple[tuple[str, str], ...]  # each `owner.attribute` in a function's text
_MODULE_ATTRIBUTES = ("__name__", "__package__", "__builtins__")  # a copy keeps no other global alive


def outer_variables(function: Any) -> dict[str, Any]:
    """Return the globals and enclosed variables that a function names, in its inner functions too."""
    names = _global_names(function.__code__)
    variables = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with contextlib.suppress(ValueError):  # it has no value yet
            variables[name] = cell.cell_contents
    return variables


def rebuilt(function: Any, variables: dict[str, Any]) -> Any:
    """Return a copy that has these as its outer variables, and no bare * in its signature, which Numba misreads."""
    code, keyword_defaults = function.__code__, function.__kwdefaults__ or {}
    count = code.co_argcount + code.co_kwonlyargcount
    defaults = (*(function.__defaults__ or ()), *map(keyword_defaults.get, code.co_varnames[code.co_argcount : count]))
    code = code.replace(co_argcount=count, co_kwonlyargcount=0)
    module = {name: value for name, value in function.__globals__.items() if name in _MODULE_ATTRIBUTES}
    copy = types.FunctionType(code, module, None, defaults, tuple(types.CellType(None) for _ in code.co_freevars))
    rebind(copy, variables)
    return copy


def rebind(copy: Any, variables: dict[str, Any]) -> None:
    """Set outer variables of a copy that `rebuilt` made."""
    cells = dict(zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True))
    for name, value in variables.items():
        if name in cells:
            cells[name].cell_contents = value
        else:
            copy.__globals__[name] = value


def attribute_names(function: Any) -> frozenset[str]:
    """Return the names that follow a dot in a function's text."""
    return frozenset(name for _, name in _lookups(function.__code__))


def is_from_library(value: Any) -> bool:
    """Return whether this is a module or a function of the standard library, NumPy, SciPy, Numba or geosss."""
    if inspect.ismodule(value):
        return _is_library(value.__name__)
    return isinstance(value, np.ufunc) or (callable(value) and _is_library(getattr(value, "__module__", None)))


def surroundings(function: Any) -> dict[str, Any]:
    """Return, by dotted names, all that a function reads itself or through the user's other functions."""
    found: dict[str, Any] = {}
    visited: set[tuple[int, _Lookups]] = set()

    def visit(path: str, value: Any, lookups: _Lookups) -> None:
        found[path] = value
        if is_jitted(value):
            value = value.py_func
        if inspect.isfunction(value):
            if value is not function and _is_library(value.__module__):
                return
            lookups = _lookups(value.__code__)
        if (id(value), lookups) not in visited:
            visited.add((id(value), lookups))
            for name, part in _parts(value, path.rpartition(".")[2], lookups):
                visit(f"{path}.{name}" if path else name, part, lookups)

    visit("", function, ())
    return found


def snapshot(function: Any) -> dict[str, Hashable]:
    """Return the present values of a function's surroundings, in a form that later changes leave alone."""
    return {path: _frozen(value) for path, value in surroundings(function).items() if path}


def changes(function: Any, earlier: dict[str, Hashable]) -> list[str]:
    """Return the names of the variables that have changed since the `earlier` snapshot."""
    now = snapshot(function)
    return [path for path in earlier | now if earlier.get(path) != now.get(path)]


def _parts(value: Any, known_as: str, lookups: _Lookups) -> Iterator[tuple[str, Any]]:
    if inspect.isfunction(value):
        yield from outer_variables(value).items()
        yield from vars(value).items()
        yield "defaults", (value.__defaults__, value.__kwdefaults__)
    elif inspect.ismethod(value):
        yield from (("self", value.__self__), (value.__name__, value.__func__))
    elif inspect.ismodule(value) and _is_library(value.__name__):
        # Only what is plainly asked of it: rng.random is not np.random.
        yield from ((name, getattr(value, name, None)) for owner, name in lookups if owner == known_as)
    elif isinstance(value, type | types.ModuleType | types.SimpleNamespace):
        yield from ((name, vars(value)[name]) for _, name in lookups if name in vars(value))
    elif not _is_library(type(value).__module__):
        yield from getattr(value, "__dict__", {}).items()
        yield from ((name, member) for name, member in vars(type(value)).items() if inspect.isfunction(member))


def _is_library(module: str | None) -> bool:
    """Return whether this module is a library's, whose variables are caches and not a user's data."""
    package = (module or "").partition(".")[0]
    return package in ("geosss", "geosss_inference", "numba", "numpy", "scipy") or package in sys.stdlib_module_names


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


@functools.lru_cache(maxsize=256)  # a Gibbs sampler asks at each step
def _global_names(code: types.CodeType) -> tuple[str, ...]:
    return tuple(each.argval for each in _instructions(code) if each.opname.endswith("_GLOBAL"))


@functools.lru_cache(maxsize=256)
def _lookups(code: types.CodeType) -> _Lookups:
    pairs = itertools.pairwise(_instructions(code))
    return tuple(
        (str(first.argval), then.argval) for first, then in pairs if then.opname.endswith(("_ATTR", "_METHOD"))
    )


def _frozen(value: Any, depth: int = 4) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, np.random.Generator):
        return repr(value.bit_generator.state)
    if isinstance(value, numbers.Number | np.generic | str | bytes | None):
        return repr(value)
    if isinstance(value, list | tuple | set | dict | deque) and depth:
        items = value.items() if isinstance(value, dict) else value
        return type(value), *(_frozen(item, depth - 1) for item in items)
    if inspect.isfunction(value):
        return value, value.__code__
    return value if callable(value) and isinstance(value, Hashable) else id(value)
