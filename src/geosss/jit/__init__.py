"""How one source runs both as plain Python and inside compiled loops.

Mark a function or a NamedTuple `@jitable`, and the loop that Python calls `@entry_point` (in cache.py).
"""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import types
from numba.extending import models, overload, overload_method, register_jitable, register_model, typeof_impl

F = TypeVar("F", bound=Callable[..., Any])

IS_ENABLED = not numba.config.DISABLE_JIT
# Fused multiply-add only: full fastmath would assume away the infinities that mark a zero density.
_ARITHMETIC = {"error_model": "numpy", "fastmath": {"contract"}}
_INLINED = _ARITHMETIC | {"forceinline": True, "no_cfunc_wrapper": True}
_method_names: set[str] = set()


def compiled(function: Callable[..., Any], allocates: bool = True, **options: Any) -> Any:
    """Apply `numba.njit` with this project's floating-point options. `allocates=False` turns off reference counting."""
    return numba.njit(**_ARITHMETIC | _references(allocates) | options)(function)


def jitable(definition: F, allocates: bool | None = None, inline: bool = True) -> F:
    """Let compiled code call a function, or a NamedTuple's public methods. Python callers still run plain Python.

    For a function this is Numba's `register_jitable`. A NamedTuple needs at least one field, and must be instantiated
    in Python. Across all such classes, methods of one name must have the same parameters, and no field may have a
    method's name.
    """
    if not isinstance(definition, type):
        return register_jitable(**_INLINED | {"forceinline": inline} | _references(allocates))(definition)
    typeof_impl.register(definition)(_type_of_record)
    for name, member in vars(definition).items():
        if inspect.isfunction(member) and not name.startswith("_") and name not in _method_names:
            _method_names.add(name)
            _register_method(member)
    return definition


def compiled_form_of(plain: Callable[..., Any], inline: bool = True) -> Callable[[F], F]:
    """Return a decorator that registers a loop as what compiled code runs in place of the function `plain`."""

    def register(loop: F) -> F:
        overload(plain, jit_options=_INLINED | {"forceinline": inline}, strict=False)(
            _signed_as(loop, lambda *args: loop)
        )
        return loop

    return register


def _references(allocates: bool | None) -> dict[str, bool]:
    """Return the Numba option that turns reference counting on or off. With None, the caller's setting is inherited.

    Code that creates no array needs no reference counts, and they would cost more than a sampler's arithmetic.
    """
    return {} if allocates is None else {"_nrt": allocates}


class _Record(types.NamedTuple):
    """The Numba type of `@jitable` named tuples, which keeps their methods off all other named tuples."""


register_model(_Record)(models.TupleModel)


def _type_of_record(record: Any, context: Any) -> _Record:
    return _Record([numba.typeof(field) for field in record], type(record))


def _register_method(method: Any) -> None:
    """Make compiled calls of this method's name dispatch on the class of the named tuple."""
    name = method.__name__
    choose = _signed_as(method, lambda self, *args: getattr(self.instance_class, name, None))
    overload_method(_Record, name, strict=False, jit_options=_INLINED)(choose)


def _signed_as(model: Any, function: Any) -> Any:
    function.__signature__ = inspect.signature(model)
    return function
