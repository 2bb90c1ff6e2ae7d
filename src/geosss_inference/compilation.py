"""Three marks that keep a deep loop quick to compile.

At each level of calls, LLVM optimises all that is below it again. So the small functions of such a loop are spliced
into their callers, which removes their levels, and the large ones are kept apart, so that there is one copy of each.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import types

from geosss.jit import compiled
from geosss.jit.intrinsics import define

F = TypeVar("F", bound=Callable[..., Any])


def spliced(function: F) -> F:
    """Mark a function whose body Numba is to copy into its compiled callers."""
    return compiled(function, inline="always")


def compiled_once(function: F) -> F:
    """Mark a function that creates no array, so that all its compiled callers share one compilation of it."""
    return compiled(function, allocates=False, forceinline=False, no_cfunc_wrapper=True)


def keep_apart() -> None:
    """Tell LLVM not to inline the compiled function that calls this, as it would any with many arguments."""


define(keep_apart, lambda: types.none, lambda builder: builder.function.attributes.add("noinline"))
