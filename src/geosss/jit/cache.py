"""Compiled entry points, cached on disk in a way that is safe against edits and concurrent jobs.

Numba's own cache misses an edit to a callee in another file, and two processes that add different
signatures to one index can cross their files. Here each signature has an index of its own, whose name
holds the processor and a fingerprint of the source.
"""

import contextlib
import functools
import hashlib
import sys
import threading
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from numba.core.registry import cpu_target

from geosss.jit import OPTIONS
from geosss.sources import PACKAGE_PARENT, fingerprint


def _modification_times() -> list[int]:
    return [path.stat().st_mtime_ns for path in sorted((PACKAGE_PARENT / "geosss").rglob("*.py"))]


_TIMES_AT_IMPORT = _modification_times()
_compiling = threading.RLock()


def entry_point(function: Callable[..., Any], allocates: bool = False) -> Callable[..., Any]:
    """Compile `function` at its first call with each combination of argument classes.

    Arrays must always come with the same dtype, rank and C layout.
    """
    versions: dict[tuple[type, ...], Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(*args: Any) -> Any:
        classes = tuple(map(type, args))
        if classes not in versions:
            with _compiling:
                if classes not in versions:
                    versions[classes] = _compile(function, args, allocates)
        return versions[classes](*args)

    return call


def _compile(function: Any, args: tuple[Any, ...], allocates: bool) -> Callable[..., Any]:
    signature = tuple(numba.typeof(arg) for arg in args)
    classes = [type(arg) for arg in args if isinstance(arg, tuple)]
    source = fingerprint([function.__module__, *(cls.__module__ for cls in classes)])
    processor = cpu_target.target_context.codegen().magic_tuple()
    key = hashlib.sha256(repr((source, processor, signature)).encode()).hexdigest()[:16]

    renamed = types.FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    renamed.__qualname__ = "_".join([function.__name__, *(cls.__name__ for cls in classes), key])
    dispatcher = numba.njit(nogil=True, _nrt=allocates, **OPTIONS)(renamed)

    # A class made at run time wraps a user's function, whose source the fingerprint cannot see.
    wraps_user_code = any(getattr(sys.modules[cls.__module__], cls.__name__, None) is not cls for cls in classes)
    if not wraps_user_code and _modification_times() == _TIMES_AT_IMPORT:
        with contextlib.suppress(RuntimeError):  # no folder is writable: compile in each process
            dispatcher.enable_caching()
    with _turn_to_compile(dispatcher.stats.cache_path, key):
        try:
            dispatcher.compile(signature)
        except OSError:  # a full disk costs the cache, not the result
            if not dispatcher.signatures:
                raise
    dispatcher.disable_compile()
    return dispatcher


@contextlib.contextmanager
def _turn_to_compile(folder: str | None, key: str) -> Iterator[None]:
    """Let one process compile while the others wait for its result. Only a saving, so it may fail."""
    with contextlib.ExitStack() as stack:
        if folder is not None:
            with contextlib.suppress(ImportError, OSError):
                import fcntl

                fcntl.flock(stack.enter_context((Path(folder) / f"{key}.lock").open("w")), fcntl.LOCK_EX)
        yield
