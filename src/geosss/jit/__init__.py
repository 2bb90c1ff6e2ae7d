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
    """`numba.njit`, with our arithmetic."""
    return numba.njit(**_ARITHMETIC | _references(allocates) | options)(function)


def jitable(definition: F, allocates: bool | None = None, inline: bool = True) -> F:
    """Numba's `register_jitable`: plain for Python callers, and compiled into compiled ones.

    On a NamedTuple, that goes for its public methods. It needs at least one field, and its instances are made in
    Python. In all such classes, methods of one name have the same parameters, and no field has a method's name.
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
    """Numba's `overload`, for this folder: it gives a NumPy one-liner the loop that compiled callers use."""

    def register(loop: F) -> F:
        overload(plain, jit_options=_INLINED | {"forceinline": inline}, strict=False)(
            _signed_as(loop, lambda *args: loop)
        )
        return loop

    return register


def _references(allocates: bool | None) -> dict[str, bool]:
    """Code that creates no array need count no references, which would cost more than a sampler's arithmetic.

    With None, a function does as its caller does.
    """
    return {} if allocates is None else {"_nrt": allocates}


class _Record(types.NamedTuple):
    """Our named tuples have a type of their own, so that their methods do not appear on anyone else's."""


register_model(_Record)(models.TupleModel)


def _type_of_record(record: Any, context: Any) -> _Record:
    return _Record([numba.typeof(field) for field in record], type(record))


def _register_method(method: Any) -> None:
    name = method.__name__
    choose = _signed_as(method, lambda self, *args: getattr(self.instance_class, name, None))
    overload_method(_Record, name, strict=False, jit_options=_INLINED)(choose)


def _signed_as(model: Any, function: Any) -> Any:
    function.__signature__ = inspect.signature(model)
    return function
