"""The data that a density gets in `args`: what compiled code can take, each thread's copy, and where a NaN is."""

import contextlib
import copy
import inspect
from collections.abc import Mapping, MutableSequence, MutableSet
from typing import Any, TypeAlias

import numba
import numpy as np

from geosss.jit.cache import kind_of
from geosss_inference.user_code.surroundings import outer_variables

Args: TypeAlias = tuple[Any, ...]


def checked_args(args: Any) -> Args:
    if not isinstance(args, tuple | list):
        raise TypeError(f"args must be a tuple, as in args=(data,), not a {type(args).__name__}")
    return tuple(args)


def for_compiled_code(value: Any, name: str = "args") -> Any:
    """Return args with the columns and tables of pandas as arrays. Refuse what compiled code cannot take."""
    if isinstance(value, tuple):
        return _like(value, [for_compiled_code(part, f"{name}[{n}]") for n, part in enumerate(value)])
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if isinstance(value, np.ma.MaskedArray):
        raise TypeError(
            f"{name} is a masked array, whose mask a compiled density would ignore: "
            "pass its .compressed() values, or its data and its mask as two arrays"
        )
    if isinstance(value, np.ndarray) and value.dtype == object:
        raise TypeError(
            f"{name} holds text or other objects, which a compiled density cannot take: pass only numbers, "
            "such as .astype(float) or the codes of categories"
        )
    if not (isinstance(value, np.ndarray | float) or _can_be_passed(value)):
        raise TypeError(
            f"{name} is a {type(value).__name__}, which a compiled density cannot take: pass numbers and NumPy arrays"
        )
    return value


def are_of_one_kind(args: Args, checked: Args) -> bool:
    """Return whether code that was compiled for the `checked` args takes these too."""
    try:
        return kind_of(args) == kind_of(checked)
    except (ValueError, numba.NumbaError):  # Numba has no type for them
        return False


def own_copy(value: Any, copies: dict[int, Any]) -> Any:
    """Return args with a copy of each writable array. An array that is passed twice is still one array."""
    if isinstance(value, tuple):
        return _like(value, [own_copy(part, copies) for part in value])
    if isinstance(value, np.ndarray | np.void) and value.flags.writeable:
        return copy.deepcopy(value, copies)
    return value


def data_with_nan(function: Any, parameters: int, args: Args) -> str | None:
    """Return the name of the first of a function's args, or of the global arrays that it reads, to hold a NaN.

    The function takes so many parameters before its args.
    """
    plain = getattr(function, "py_func", function)
    names = plain.__code__.co_varnames[parameters : plain.__code__.co_argcount] if inspect.isfunction(plain) else ()
    data = {f"args[{n}] ({names[n]})" if n < len(names) else f"args[{n}]": value for n, value in enumerate(args)}
    if inspect.isfunction(plain):
        data |= {name: value for name, value in outer_variables(plain).items() if not isinstance(value, float)}
    return next((name for name, value in data.items() if _holds_nan(value)), None)


def _holds_nan(value: Any) -> bool:
    if isinstance(value, Mapping | tuple):
        return any(map(_holds_nan, value.values() if isinstance(value, Mapping) else value))
    with contextlib.suppress(Exception):  # it is no array of numbers
        return bool(np.any(value.isna().to_numpy() if hasattr(value, "isna") else np.isnan(value)))
    return False


def _like(original: Args, parts: list[Any]) -> Args:
    """Return the parts as a tuple, which is a named one if the original is."""
    return original._make(parts) if hasattr(original, "_make") else tuple(parts)


def _can_be_passed(value: Any) -> bool:
    """Return whether Numba takes the value without reference counting, which containers and instances need."""
    if isinstance(value, MutableSequence | MutableSet | Mapping):
        return False
    try:
        return not isinstance(numba.typeof(value), numba.types.ClassInstanceType)
    except ValueError:
        return False
