"""How one source runs both as plain Python and inside compiled loops.

Inner functions allocate nothing and return no arrays: they write into their arguments.
"""

import inspect
import itertools
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import overload, overload_method, register_jitable

from geosss.jit.internals import RecordType, class_of, options, type_as_record

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

IS_ENABLED = not numba.config.DISABLE_JIT
_registered_methods: dict[str, bool] = {}  # whether each may allocate
_class_numbers = itertools.count()


def inlined(function: F) -> F:
    """Leave a function plain for Python callers, and compile it into compiled ones."""
    return register_jitable(**options(allocates=False, inline=True))(function)


def not_inlined(function: F) -> F:
    """Like `inlined`, for a long function that is seldom called, and from many places."""
    return register_jitable(**options(allocates=False, inline=True) | {"forceinline": False})(function)


def allocating(function: F) -> F:
    """Like `inlined`, for a function that creates arrays."""
    return register_jitable(**options(allocates=True, inline=True))(function)


def compiled(function: Callable[..., Any], **changes: Any) -> Any:
    """Compile a function that is, or calls, a user's code, which may create arrays."""
    return numba.njit(**options(allocates=True) | changes)(function)


def compiled_form_of(plain: Callable[..., Any]) -> Callable[[F], F]:
    """Give a NumPy one-liner the loop that compiled callers use in its place."""

    def register(loop: F) -> F:
        choose = _signed_as(loop, lambda *args: loop)
        overload(plain, jit_options=options(allocates=False, inline=True), strict=False)(choose)
        return loop

    return register


def with_methods(cls: type[T], allocates: bool = False) -> type[T]:
    """Make the public methods of a NamedTuple callable from compiled code. It needs at least one field.

    Make its instances in Python. In all such classes, methods of one name must have the same parameters
    and the same `allocates`, and no field may have a method's name.
    """
    type_as_record(cls)
    for name, member in vars(cls).items():
        if inspect.isfunction(member) and not name.startswith("_"):
            if name not in _registered_methods:
                _register_method(member, allocates)
            if _registered_methods.setdefault(name, allocates) != allocates:
                raise TypeError(f"{cls.__name__}.{name} must have allocates={not allocates}, as all of that name do")
    return cls


def _register_method(method: Any, allocates: bool) -> None:
    name = method.__name__
    choose = _signed_as(method, lambda self, *args: getattr(class_of(self), name, None))
    overload_method(RecordType, name, strict=False, jit_options=options(allocates, inline=True))(choose)


def _signed_as(model: Any, function: Any) -> Any:
    function.__signature__ = inspect.signature(model)
    return function


def named_apart(cls: type[T]) -> type[T]:
    """Numba tells named tuples apart by class name, so a class made at run time needs a new one."""
    cls.__name__ = f"{cls.__name__}{next(_class_numbers)}"
    return cls
