"""How one source runs both as plain Python and inside compiled loops.

Inner functions are compiled without Numba's reference counting, which would cost more than a
sampler's arithmetic. So they allocate nothing and return no arrays: they write into their arguments.
"""

import inspect
import itertools
from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.extending import overload, overload_method, register_jitable

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# Fused multiply-add only: full fastmath would assume away the infinities that mark a zero density.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
_INNER = {**OPTIONS, "forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_registered_methods: set[str] = set()
_class_numbers = itertools.count()


def inlined(function: F) -> F:
    """Leave a function plain for Python callers, and compile it into compiled ones."""
    return register_jitable(_nrt=False, **_INNER)(function)


def allocating(function: F) -> F:
    """Like `inlined`, for a function that creates arrays."""
    return register_jitable(_nrt=True, **_INNER)(function)


def compiled_form_of(plain: Callable[..., Any]) -> Callable[[F], F]:
    """Give a NumPy one-liner the loop that compiled callers use in its place."""

    def register(loop: F) -> F:
        choose = _signed_as(loop, lambda *args: loop)
        overload(plain, jit_options={"_nrt": False, **_INNER}, strict=False)(choose)
        return loop

    return register


def with_methods(cls: type[T], allocates: bool = False) -> type[T]:
    """Make the public methods of a NamedTuple callable from compiled code. It needs at least one field."""
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and not name.startswith("_") and name not in _registered_methods:
            _registered_methods.add(name)
            _register_method(member, allocates)
    return cls


def _register_method(method: Any, allocates: bool) -> None:
    # Numba has one type class for all named tuples, so one overload serves every method of this name.
    name = method.__name__
    choose = _signed_as(method, lambda self, *args: getattr(self.instance_class, name, None))
    overload_method(types.BaseNamedTuple, name, strict=False, jit_options={"_nrt": allocates, **_INNER})(choose)


def _signed_as(model: Any, function: Any) -> Any:
    function.__signature__ = inspect.signature(model)
    return function


def named_apart(cls: type[T]) -> type[T]:
    """Numba tells named tuples apart by class name, so a class made at run time needs a new one."""
    cls.__name__ = f"{cls.__name__}{next(_class_numbers)}"
    return cls
