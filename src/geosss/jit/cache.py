"""Compiled entry points, cached on disk in a way that is safe against edits and concurrent jobs."""

import contextlib
import functools
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from geosss.jit import IS_ENABLED, internals
from geosss.jit.names import named_for_cache

_compiling = threading.RLock()


def entry_point(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile `function` at its first call with each combination of argument classes.

    It may not create arrays, and those it is given must always come with the same dtype, rank and C layout.
    """
    if not IS_ENABLED:
        return function
    versions: dict[tuple[type, ...], Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        classes = _classes(args)
        if classes not in versions:
            with _compiling:
                if classes not in versions:
                    versions[classes] = _compile(function, args, classes)
        return versions[classes](*args)

    return call


def _classes(values: tuple[Any, ...]) -> tuple[type, ...]:
    """Those of the named tuples among the values, and within them."""
    found: tuple[type, ...] = ()
    for value in values:
        if isinstance(value, tuple):
            found += (type(value), *_classes(value))
    return found


def _compile(function: Any, args: tuple[Any, ...], classes: tuple[type, ...]) -> Callable[..., Any]:
    signature = tuple(numba.typeof(arg) for arg in args)
    renamed = named_for_cache(function, classes, signature, internals.processor())
    dispatcher = numba.njit(**internals.options(allocates=False), **internals.ENTRY)(renamed or function)
    if renamed:
        with _turn_to_compile(internals.cache_on_disk(dispatcher), renamed.__qualname__):
            internals.compile_only(dispatcher, signature)
    return dispatcher


@contextlib.contextmanager
def _turn_to_compile(folder: str | None, name: str) -> Iterator[None]:
    """Let one process compile while the others wait for its result. Only a saving, so it may fail."""
    with contextlib.ExitStack() as stack:
        if folder is not None:
            with contextlib.suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(stack.enter_context((Path(folder) / f"{name}.lock").open("w")), fcntl.LOCK_EX)
        yield
