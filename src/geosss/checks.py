"""Checks of users' arguments, with messages that name the argument and the remedy."""

import math
import numbers
from typing import Any

import numpy as np

from geosss.aliases import Array


def finite_array(values: Any, name: str, ndim: int) -> Array:
    """Return the values as a new C-ordered float array, or raise unless they are finite and have `ndim` axes."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("complex numbers are not coordinates")
        array = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.ndim != ndim:
        raise ValueError(f"{name} must be a {'vector' if ndim == 1 else 'matrix'}, but has shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array


def whole_number(value: Any, name: str, least: int) -> int:
    """Return the value as an int, or raise unless it is a whole number of at least `least`. 1e6 counts as one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not float(value).is_integer() or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)  # type: ignore[call-overload]


def number_between(value: Any, name: str, low: float, high: float = math.inf, ends: bool = False) -> float:
    """Return the value as a float, or raise unless it is finite and in (low, high), or with `ends` in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not (math.isfinite(number) and (low <= number <= high if ends else low < number < high)):
        limits = f"{'at least' if ends else 'above'} {low:g} and "
        limits += "finite" if high == math.inf else f"{'at most' if ends else 'below'} {high:g}"
        raise ValueError(f"{name} must be {limits}, not {value!r}")
    return number


def describe_point(x: Array) -> str:
    """Format a point for an error message, with only the ends of a long vector."""
    return np.array2string(np.asarray(x), separator=", ", precision=8, threshold=12, max_line_width=200)
