"""Put chains in the container of whichever ArviZ is installed: InferenceData before 1.0, and DataTree since."""

import contextlib
import functools
import os
import tempfile
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from geosss import FORMAT_VERSION, __version__
from geosss.aliases import Array
from geosss_inference.api.announcements import ignoring
from geosss_inference.spaces.product import default_axis_names

_ANNOUNCEMENT = r"\s*ArviZ is undergoing a major refactor"
_SAMPLE_AXES = ["chain", "draw"]
_one_thread = threading.RLock()  # ArviZ and pandas swap the list of warning filters, which is not safe in threads


@functools.cache
def import_arviz() -> Any:
    """Return the module `arviz`, even where the user's cache folder cannot be written."""
    with _one_thread, ignoring(_ANNOUNCEMENT):
        try:
            import arviz
        except OSError:  # 0.23 must write the date of its announcement there, and has no setting for that
            with _scratch_cache_folder():
                import arviz
    return arviz


@contextlib.contextmanager
def _scratch_cache_folder() -> Iterator[None]:
    before = os.environ.get("XDG_CACHE_HOME")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        try:
            yield
        finally:
            if before is None:
                del os.environ["XDG_CACHE_HOME"]
            else:
                os.environ["XDG_CACHE_HOME"] = before


def for_arviz(
    posterior: Mapping[str, Array],
    dims: Mapping[str, list[str]],
    statistics: Mapping[str, Array],
    attributes: Mapping[str, Any],
    coords: Mapping[str, Array] | None = None,
    log_likelihood: Mapping[str, Array] | None = None,
) -> Any:
    """Return these groups of variables, whose first axes are the chain and the draw, in ArviZ's container."""
    arviz = import_arviz()
    with _one_thread:
        groups = {"posterior": _dataset(posterior, dims, coords), "sample_stats": _dataset(statistics, {}, None)}
        if log_likelihood:
            groups["log_likelihood"] = _dataset(log_likelihood, dims, coords)
        groups["posterior"].attrs.update(
            attributes,
            inference_library="geosss",
            inference_library_version=__version__,
            format_version=FORMAT_VERSION,
        )
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(**groups)
        tree = arviz.from_dict({})
        for name, group in groups.items():
            tree[name] = group
        return tree


def _dataset(variables: Mapping[str, Array], dims: Mapping[str, list[str]], coords: Mapping[str, Array] | None) -> Any:
    """Return one group. Its axes are spelt out, or ArviZ would doubt them where there are more chains than draws."""
    arviz, data, coords = import_arviz(), dict(variables), dict(coords or {})
    axes = {name: dims.get(name) or default_axis_names(name, values.shape[2:]) for name, values in data.items()}
    if arviz.__version__.startswith("0."):
        axes = {name: _SAMPLE_AXES + names for name, names in axes.items()}
        return arviz.dict_to_dataset(data, coords=coords, dims=axes, default_dims=[])
    return arviz.dict_to_dataset(data, coords=coords, dims=axes, sample_dims=_SAMPLE_AXES, check_conventions=False)
