"""Chains in the container of whichever ArviZ is installed."""

import contextlib
import functools
import gc
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from geosss import FORMAT_VERSION, __version__
from geosss.aliases import Array


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A large import makes little garbage, but sets off many searches for it through all that is loaded."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@functools.cache
def import_arviz() -> Any:
    with warnings.catch_warnings(), _collector_paused():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces its successor
        try:
            import arviz
        except OSError:  # and notes that it has, in a home that may be read-only or full
            from unittest.mock import patch

            with tempfile.TemporaryDirectory() as home, patch.dict(os.environ, HOME=home, XDG_CACHE_HOME=home):
                import arviz
    return arviz


def for_arviz(
    posterior: Mapping[str, Array],
    dims: Mapping[str, list[str]],
    statistics: Mapping[str, Array],
    attributes: Mapping[str, Any],
) -> Any:
    """Return the variables and the statistics, whose first axes are the chain and the draw, in ArviZ's container."""
    arviz = import_arviz()
    groups = {"posterior": dict(posterior), "sample_stats": dict(statistics)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # it doubts the axes when there are more chains than draws
        if arviz.__version__.startswith("0."):
            result = arviz.from_dict(**groups, dims=dict(dims))
        else:
            result = arviz.from_dict(groups, dims=dict(dims), sample_dims=["chain", "draw"])
    result.posterior.attrs.update(
        attributes,
        inference_library="geosss",
        inference_library_version=__version__,
        format_version=FORMAT_VERSION,
    )
    return result
