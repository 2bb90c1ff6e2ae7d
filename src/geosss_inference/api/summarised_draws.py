"""How the summaries read their input: which axes count draws, which tell quantities apart, and what is masked."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import finite_array

_AXES_OF_DRAWS = ("chain", "draw", "sample")  # as ArviZ labels them
_FEWEST_TO_COMPARE = 20  # with fewer rows, the columns of an array may differ by chance


def variables_of(draws: Any) -> dict[str, Any] | None:
    """Return the variables of a result's posterior or of a dataset. An array gives None."""
    dataset = getattr(draws, "posterior", draws)
    return dict(dataset.data_vars) if hasattr(dataset, "data_vars") else None


def pooled(draws: Any, ndim: int) -> np.ma.MaskedArray:
    """Return the draws along one first axis. The last `ndim` axes hold a vector or a matrix.

    Where ArviZ has named the axes, those of the draws are known. Otherwise they are the first two, as in ArviZ, or
    the first if there is only one. In a labelled array NaN counts as masked, since that is how xarray masks.
    """
    is_labelled = hasattr(draws, "dims")
    values = np.ma.asarray(draws.values if is_labelled else draws)
    if is_labelled and values.dtype.kind == "f":
        values = np.ma.masked_where(np.isnan(values.data), values)

    if is_labelled and {"draw", "sample"} & {*draws.dims, *draws.coords}:
        leading = [n for n, name in enumerate(draws.dims) if name in _AXES_OF_DRAWS]
        values = values.transpose(leading + [n for n in range(values.ndim) if n not in leading])
        count = len(leading)
    else:
        count = min(max(values.ndim - ndim, 0), 2)
        if count == 2 and values.ndim == 2 + ndim:
            _refuse_quantities_in_place_of_draws(values)
    return values.reshape(math.prod(values.shape[:count]), *values.shape[count:])


def _refuse_quantities_in_place_of_draws(values: np.ma.MaskedArray) -> None:
    """Refuse an array with the axes (draw, quantity, …), which would be pooled as if they were (chain, draw, …)."""
    rows, columns = values.shape[:2]
    if rows < max(columns, _FEWEST_TO_COMPARE) or not values.size or values.dtype.kind != "f":
        return
    values = np.ma.masked_invalid(values)
    between, within = values.mean(axis=0).var(axis=0).sum(), values.var(axis=0).mean(axis=0).sum()
    if between > within / 2 + 1e-24:
        raise ValueError(
            f"an array of shape {values.shape} counts as {rows} chains of {columns} draws, but its {columns} columns "
            "differ. For a summary of each column, pass draws[None]. To pool them, reshape them into one axis"
        )


def unmasked_draws(values: np.ma.MaskedArray, ndim: int) -> list[Array]:
    """Return the draws of each vector or matrix in a pooled array, without those that have a masked element."""
    if not values.size:
        raise ValueError("there are no draws")
    shape = values.shape[-ndim:]
    quantities = values.reshape(len(values), -1, math.prod(shape)).swapaxes(0, 1)
    kept = [each.data[~np.ma.getmaskarray(each).any(axis=1)] for each in quantities]
    if not all(map(len, kept)):
        raise ValueError("every draw of a vector or matrix is masked, so nothing is left of it")
    return [finite_array(each, "the draws", 2).reshape(-1, *shape) for each in kept]


def names_where(variables: dict[str, Any], is_suitable: Callable[[np.ma.MaskedArray], bool], ndim: int) -> list[str]:
    """Return the names of the numeric variables whose pooled draws are suitable."""
    numeric = {name: values for name, values in variables.items() if values.dtype.kind in "fiu"}
    return [name for name, values in numeric.items() if is_suitable(pooled(values, ndim))]


def stacked(values: list[Any], shape: tuple[int, ...]) -> Any:
    """Return the only value if `shape` is empty, and otherwise an array of the values with these leading axes."""
    return np.reshape(values, shape + np.shape(values[0])) if shape else values[0]


def radius_holding(angles: Array, prob: float) -> float:
    """Return the least angle that at least the share `prob` of these do not exceed."""
    return float(np.quantile(angles, prob, method="inverted_cdf"))
