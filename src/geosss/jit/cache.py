"""Compiled entry points, cached on disk in a way that is safe against edits and concurrent jobs.

Numba's own cache misses an edit to a callee in another file, and two processes that add different
signatures to one index can cross their files. Here each signature has an index of its own, whose name
holds the processor and a digest of the source.
"""

import contextlib
import functools
import hashlib
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba

from geosss.jit import IS_ENABLED, internals

_PACKAGE = Path(__file__).resolve().parent.parent


def _digest_of_source() -> str:
    """Of the whole package, which is quicker than following imports. An editor's lock may be a link to nothing."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(_PACKAGE.rglob("[!.]*.py")))).hexdigest()


_SOURCE = _digest_of_source()
_compiling = threading.RLock()


def entry_point(function: Callable[..., Any], allocates: bool = False) -> Callable[..., Any]:
    """Compile `function` at its first call with each combination of argument classes.

    Arrays must always come with the same dtype, rank and C layout.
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
                    versions[classes] = _compile(function, args, classes, allocates)
        return versions[classes](*args)

    return call


def _classes(values: tuple[Any, ...]) -> tuple[type, ...]:
    """Those of the named tuples among the values, and within them."""
    found: tuple[type, ...] = ()
    for value in values:
        if isinstance(value, tuple):
            found += (type(value), *_classes(value))
    return found


def _compile(function: Any, args: tuple[Any, ...], classes: tuple[type, ...], allocates: bool) -> Callable[..., Any]:
    signature = tuple(numba.typeof(arg) for arg in args)
    dispatcher_options = internals.options(allocates) | internals.ENTRY
    if not all(map(_is_ours, (function, *classes))) or _digest_of_source() != _SOURCE:
        return numba.njit(**dispatcher_options)(function)

    key = hashlib.sha256(repr((_SOURCE, internals.processor(), signature, classes)).encode()).hexdigest()[:16]
    renamed = types.FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    renamed.__qualname__ = f"{function.__name__}_{key}"
    dispatcher = numba.njit(**dispatcher_options)(renamed)
    with _turn_to_compile(internals.cache_on_disk(dispatcher), key):
        internals.compile_only(dispatcher, signature)
    return dispatcher


def _is_ours(definition: Any) -> bool:
    """A class made at run time wraps a user's function, whose source the digest cannot see."""
    is_at_top_level = definition.__qualname__ == definition.__name__
    return definition is tuple or (is_at_top_level and definition.__module__.startswith("geosss."))


@contextlib.contextmanager
def _turn_to_compile(folder: str | None, key: str) -> Iterator[None]:
    """Let one process compile while the others wait for its result. Only a saving, so it may fail."""
    with contextlib.ExitStack() as stack:
        if folder is not None:
            with contextlib.suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(stack.enter_context((Path(folder) / f"{key}.lock").open("w")), fcntl.LOCK_EX)
        yield
