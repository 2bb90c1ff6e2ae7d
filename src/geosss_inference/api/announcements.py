"""Silence what a library announces when it is imported, with no lasting change to the process."""

import contextlib
import re
import warnings
from collections.abc import Iterator


@contextlib.contextmanager
def ignoring(announcement: str) -> Iterator[None]:
    """Ignore the warnings whose text starts with this regular expression.

    One filter is added and taken out again. `warnings.catch_warnings` would swap the whole list, under other threads.
    """
    warnings.filterwarnings("ignore", announcement)
    try:
        yield
    finally:
        ours = ("ignore", re.compile(announcement, re.IGNORECASE), Warning, None, 0)
        with contextlib.suppress(ValueError):  # another thread has taken it out
            warnings.filters.remove(ours)  # type: ignore[attr-defined]
