"""Call a function of a model's parameters with one flat state, which holds them all."""

import functools
import inspect
import math
from collections.abc import Callable
from typing import Any, TypeAlias

from geosss.jit import compiled

Shapes: TypeAlias = tuple[tuple[int, ...], ...]


def of_one_state(function: Callable[..., Any], shapes: Shapes) -> Callable[..., Any]:
    """Turn a function of parameters with these shapes, and of args, into one of a flat state and args.

    It is written out, as in `function(x[0:3].reshape((3,)), x[3], *args)`, since Numba cannot loop to make a call.
    """
    parameters, start = [], 0
    for shape in shapes:
        end = start + math.prod(shape)
        parameters.append(f"x[{start}:{end}].reshape({shape})" if shape else f"x[{start}]")
        start = end
    return eval(f"lambda x, *args: function({', '.join(parameters)}, *args)", {"function": function})


@functools.lru_cache(maxsize=64)  # so that a second run compiles nothing
def compiled_of_one_state(function: Callable[..., Any], shapes: Shapes) -> Callable[..., Any]:
    """Return `of_one_state` of a compiled function, itself compiled."""
    of_state = of_one_state(function, shapes)
    of_state.__name__ = function.__name__  # for messages
    return compiled(of_state)


def check_arguments(function: Callable[..., Any], what: str, names: list[str], extra: int = 0) -> None:
    """Refuse a function that cannot take these parameters and `extra` args, or has their names in another order."""
    if not callable(function):
        raise TypeError(f"{what} must be a function of {', '.join(names)}, not a {type(function).__name__}")
    try:
        signature = inspect.signature(getattr(function, "py_func", function))
    except ValueError:  # one written in C
        return
    try:
        signature.bind(*names, *range(extra))
    except TypeError:
        args = f", and then {extra} from args" if extra else ", and no args"
        raise TypeError(
            f"{what} takes {signature}, but gets {', '.join(names)}{args}: give it one argument for each, in order"
        ) from None
    for name, taken in zip(names, signature.parameters, strict=False):
        if name != taken and name in signature.parameters:
            raise TypeError(
                f"{what} takes {signature}, so it would get {name} as its {taken}: "
                "put its arguments in the order of `space`, before any others"
            )
