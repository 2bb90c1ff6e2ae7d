"""Chains in the container of whichever ArviZ is installed."""

import os
import warnings
from pathlib import Path
from typing import Any

from geosss import __version__
from geosss.aliases import Array
from geosss.files.storage import FORMAT_VERSION, check_version, unreadable


def _import_arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces its successor
        import arviz
    return arviz


def for_arviz(x: Array, log_p: Array, evaluations: Array, attributes: dict[str, Any]) -> Any:
    arviz = _import_arviz()
    groups = {"posterior": {"x": x}, "sample_stats": {"lp": log_p, "n_evals": evaluations}}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # it doubts the axes when there are more chains than draws
        if arviz.__version__.startswith("0."):
            result = arviz.from_dict(**groups, dims={"x": ["dim"]})
        else:
            result = arviz.from_dict(groups, dims={"x": ["dim"]})
    result.posterior.attrs.update(
        attributes,
        inference_library="geosss",
        inference_library_version=__version__,
        format_version=FORMAT_VERSION,
    )
    return result


def load_chains(path: str | os.PathLike[str]) -> Any:
    """Open stored chains as `arviz.from_netcdf` does, after checking that the file is whole and of a known format."""
    import h5netcdf

    with Path(path).open("rb") as stream:
        try:
            with h5netcdf.File(stream, "r") as file:
                version = file["posterior"].attrs.get("format_version")
        except (OSError, KeyError) as error:
            raise unreadable(os.fspath(path), f"is cut short or damaged ({error})") from None
    check_version(os.fspath(path), version)
    return _import_arviz().from_netcdf(os.fspath(path))
