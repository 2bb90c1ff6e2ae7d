"""The compiled loops that Python calls, in Numba's cache on disk.

That cache misses an edit to a callee in another file, two processes that add to one index can cross their files, and a
damaged file can crash the process. So each version of a loop has files of its own, named after all that it depends on,
and a checksum of them.
"""

import contextlib
import contextvars
import functools
import hashlib
import os
import pickle
import re
import sys
import threading
import types
from collections.abc import Callable, Hashable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding

from geosss.jit import IS_ENABLED, compiled

_PACKAGES = ("geosss", "geosss_inference", "geosss_structures")
_FOLDERS = [Path(__file__).resolve().parents[2] / package for package in _PACKAGES]
_IRRELEVANT_SETTING = re.compile("CACHE|THREAD|CUDA|GDB|COLOR|WARN")  # of Numba's; any other may change the code
# Called with a loop's name before it is compiled, but not if it comes from the cache.
ON_COMPILE: contextvars.ContextVar[Callable[[str], None]] = contextvars.ContextVar("on_compile", default=lambda _: None)
_compiling = threading.RLock()
_types: dict[Hashable, Any] = {}


def _digest(files: Iterable[Path]) -> str:
    # An editor's lock may be a link to nothing.
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(files) if path.exists())).hexdigest()


def _digest_of_source() -> str:
    return _digest(path for folder in _FOLDERS for path in folder.rglob("[!.]*.py"))


_SOURCE = _digest_of_source()


class _Version(NamedTuple):
    code: Callable[..., Any]
    dispatcher: Any  # it owns constants that the code refers to


class EntryPoint:
    """A loop that Python calls, compiled as by `njit(cache=True, nogil=True)`. Arguments go by position.

    It may create arrays only if `allocates` is set.
    """

    def __init__(self, function: Callable[..., Any], allocates: bool = False) -> None:
        self._function, self._allocates = function, allocates
        self._versions: dict[Hashable, _Version] = {}
        functools.update_wrapper(self, function)

    def __call__(self, *args: Any) -> Any:
        return self.version_for(*args)(*args)

    def version_for(self, *args: Any) -> Callable[..., Any]:
        """Return the code compiled for these arguments' types. It skips Numba's dispatch, which outlasts a step."""
        if not IS_ENABLED:
            return self._function
        kind = kind_of(args)
        if kind not in self._versions:
            with _compiling:
                if kind not in self._versions:
                    self._versions[kind] = _compile(self._function, tuple(map(numba.typeof, args)), self._allocates)
        return self._versions[kind].code


entry_point = EntryPoint


def kind_of(value: Any) -> Any:
    """Return a key that two values share only if Numba gives them one type, in a tenth of the time of `typeof`."""
    if isinstance(value, np.ndarray):
        flags = value.flags  # a single row is in Fortran's order too, but for Numba in C's
        return type(value), value.dtype, value.ndim, flags.c_contiguous, flags.fnc, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(kind_of, value)
    if isinstance(value, int):
        return type(value), value < 2**63
    if isinstance(value, float | np.number | np.random.Generator | None):
        return type(value)
    return numba.typeof(value)


def type_of(value: Any) -> Any:
    """Return `numba.typeof(value)`, which is computed once for each kind of value."""
    kind = kind_of(value)
    if kind not in _types:
        _types[kind] = numba.typeof(value)
    return _types[kind]


def _compile(function: Any, signature: tuple[Any, ...], allocates: bool) -> _Version:
    options: dict[str, Any] = {"allocates": allocates, "nogil": True, "no_cfunc_wrapper": True}
    if renamed := _named_for_cache(function, signature):
        # With no folder to write to, or a full disk, we lose the cache and not the result.
        with contextlib.suppress(RuntimeError, OSError, EOFError, pickle.UnpicklingError):
            cached = compiled(renamed, cache=True, **options)
            with _verified_files(Path(cached.stats.cache_path), renamed.__qualname__) as is_cached:
                if not is_cached:
                    ON_COMPILE.get()(function.__name__)
                return _Version(cached.compile(signature), cached)
    uncached = compiled(function, **options)
    return _Version(uncached.compile(signature), uncached)


def _named_for_cache(function: Any, signature: tuple[Any, ...]) -> Any:
    """Return a copy of the function, named by a digest of all that its code depends on, or None if that is unknown."""
    definitions = [function, *_classes_in(signature)]
    if not all(map(is_ours, definitions)) or _digest_of_source() != _SOURCE:
        return None
    names = [(each.__module__, each.__qualname__) for each in definitions]
    facts = _SOURCE, names, signature, binding.get_host_cpu_name(), _numba_settings(), numba.__version__, sys.version
    copy = types.FunctionType(function.__code__, function.__globals__, None, function.__defaults__)
    copy.__qualname__ = f"{function.__name__}_{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"
    return copy


def _numba_settings() -> list[str]:
    """Return the settings that may change compiled code, such as NUMBA_OPT, which Numba's own cache ignores."""
    # Numba reads the environment again when it compiles, so a variable set since its import counts too.
    settings = vars(numba.config) | {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    names = [name for name in sorted(settings) if name.isupper() and not _IRRELEVANT_SETTING.search(name)]
    return [f"{name}={settings[name]!r}" for name in names]


def _classes_in(signature: Any) -> Iterator[type]:
    for each in signature:
        if isinstance(each, numba.types.BaseNamedTuple):
            yield each.instance_class
        if isinstance(each, numba.types.BaseTuple):
            yield from _classes_in(each)
        elif isinstance(each, numba.types.Dispatcher):
            yield type(each)


def is_ours(definition: Any) -> bool:
    """Return whether our source defines this function or class. One made at run time may wrap a user's function."""
    return definition.__module__.partition(".")[0] in _PACKAGES and "<locals>" not in definition.__qualname__


@contextlib.contextmanager
def _verified_files(folder: Path, name: str) -> Iterator[bool]:
    """Remove a version's cache files if their checksum fails, and yield whether any are left.

    It holds a lock, so that only one process compiles.
    """
    pattern = f"*.{name}-*.nb[ic]"
    with (folder / f"{name}.sha256").open("a+b") as checksum:
        with contextlib.suppress(ImportError, OSError):  # only a saving, and some systems have no locks
            import fcntl

            fcntl.flock(checksum, fcntl.LOCK_EX)
        checksum.seek(0)
        expected = checksum.read()
        if _digest(folder.glob(pattern)).encode() != expected:
            for path in folder.glob(pattern):
                path.unlink(missing_ok=True)
        yield any(folder.glob(pattern))
        if (found := _digest(folder.glob(pattern)).encode()) != expected:
            checksum.truncate(0)
            checksum.write(found)
