"""The names under which compiled code is cached.

Numba's own cache misses an edit to a callee in another file, and two processes that add different
signatures to one index can cross their files. Here each signature has an index of its own, whose name
holds a digest of the source.
"""

import hashlib
import types
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# The whole package, which is quicker than following imports. An editor's lock may be a link to nothing.
_FILES = sorted(Path(__file__).resolve().parent.parent.rglob("[!.]*.py"))


def _digest_of_source() -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in _FILES if path.exists())).hexdigest()


_SOURCE = _digest_of_source()


def named_for_cache(function: Any, classes: Sequence[type], *facts: Any) -> Any:
    """A copy named after all that its code depends on, or None if the digest cannot vouch for that."""
    if not all(map(_is_ours, (function, *classes))) or _digest_of_source() != _SOURCE:
        return None
    key = hashlib.sha256(repr((_SOURCE, function.__module__, function.__qualname__, classes, facts)).encode())
    copy = types.FunctionType(function.__code__, function.__globals__, None, function.__defaults__)
    copy.__qualname__ = f"{function.__name__}_{key.hexdigest()[:16]}"
    return copy


def _is_ours(definition: Any) -> bool:
    """What is made at run time may wrap a user's function, whose source the digest cannot see."""
    is_made_at_import = "<locals>" not in definition.__qualname__
    return definition is tuple or (is_made_at_import and definition.__module__.startswith("geosss."))
