"""Chains in the container of whichever ArviZ is installed."""

import warnings
from typing import Any

from geosss import FORMAT_VERSION, __version__
from geosss.aliases import Array


def import_arviz() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # 0.23 announces its successor
        import arviz
    return arviz


def for_arviz(x: Array, log_p: Array, evaluations: Array, attributes: dict[str, Any]) -> Any:
    arviz = import_arviz()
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
