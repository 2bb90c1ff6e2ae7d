"""The summary that suits directions. A mean of their coordinates is no unit vector, and that of an axis is zero."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import finite_array, number_between

_USE_AXIAL = "If x and -x are the same, pass axial=True"
_AXES_OF_DRAWS = ("chain", "draw", "sample")  # as ArviZ labels them


@dataclass(frozen=True)
class DirectionSummary:
    mean: Array  # a unit vector
    radius: float  # the angle about it, in radians, that holds the share `prob` of the draws
    prob: float
    axial: bool  # whether the cone lies about -mean too


def direction_summary(draws: Any, prob: float = 0.95, axial: bool = False) -> DirectionSummary:
    """The mean direction or axis of draws, and the credible cone about it.

    Args:
        draws: any array whose last axis is the direction, or a result of `sample` with one direction.
        prob: the share of the draws that the cone is to hold.
        axial: whether x and -x are the same. The mean is then the principal axis, with its largest element positive.

    Returns:
        An object with `mean`, a unit vector, and `radius`, an angle in radians.
    """
    prob, points = number_between(prob, "prob", 0.0, 1.0), directions_of(draws)
    if len(axes := _axes_of_a_draw(draws)) > 1:
        warnings.warn(
            f"the vectors along {', '.join(map(str, axes[:-1]))} are pooled into one cone. "
            "Select one direction, such as one of several spheres or a column of a frame",
            stacklevel=2,
        )
    axis = np.linalg.svd(points, full_matrices=False)[2][0]
    axis *= np.sign(axis[np.abs(axis).argmax()])
    to_axis = _angles(points, axis)
    axial_radius = _quantile(np.minimum(to_axis, math.pi - to_axis), prob)
    if axial:
        return DirectionSummary(axis, axial_radius, prob, True)

    resultant = points.mean(axis=0)
    if (length := np.linalg.norm(resultant)) < 1e-12:
        raise ValueError(f"the draws cancel, so they have no mean direction. {_USE_AXIAL}")
    radius = _quantile(_angles(points, resultant / length), prob)
    if radius > math.pi / 2 > 2 * axial_radius:
        warnings.warn(f"the draws lie about both ends of an axis. {_USE_AXIAL}", stacklevel=2)
    return DirectionSummary(resultant / length, radius, prob, False)


def directions_of(draws: Any) -> Array:
    """Unit vectors, one to a row."""
    if hasattr(draws, "posterior"):
        draws = _the_direction(draws.posterior)
    values = np.asarray(draws)
    if not values.size or not values.ndim or values.shape[-1] < 2:
        raise ValueError(f"directions have 2 or more coordinates along the last axis, but the shape is {values.shape}")
    if hasattr(draws, "dims") and draws.dims[-1] in _AXES_OF_DRAWS:
        raise ValueError(
            f"the last axis must hold a direction's coordinates, but the axes are {draws.dims}. "
            "Pass a parameter that is a direction, and transpose what az.extract gives"
        )
    points = finite_array(values.reshape(-1, values.shape[-1]), "the points", 2)
    lengths = np.linalg.norm(points, axis=1, keepdims=True)
    if not lengths.all():
        raise ValueError("the points hold the zero vector, which has no direction")
    return points / lengths


def _the_direction(posterior: Any) -> Any:
    """x on one sphere. In a model, the variable that is a unit vector, or x if it is one of several."""
    if "x" in posterior and "dim" in posterior["x"].dims:  # a model's x has x_dim_0
        return posterior["x"]
    directions = [
        name
        for name, values in posterior.data_vars.items()
        if len(_axes_of_a_draw(values)) == 1 and np.allclose(np.linalg.norm(values, axis=-1), 1)
    ]
    if "x" in directions:
        return posterior["x"]
    if len(directions) != 1:
        names = ", ".join(map(str, posterior.data_vars))
        raise ValueError(f"pass the draws of one direction, as result.posterior[NAME]. The names are {names}")
    return posterior[directions[0]]


def _axes_of_a_draw(values: Any) -> list[str]:
    """Those that ArviZ has labelled. A plain array has none."""
    return [axis for axis in getattr(values, "dims", ()) if axis not in _AXES_OF_DRAWS]


def _angles(points: Array, direction: Array) -> Array:
    """Unlike arccos, this is exact for small ones."""
    return 2 * np.arctan2(np.linalg.norm(points - direction, axis=1), np.linalg.norm(points + direction, axis=1))


def _quantile(angles: Array, prob: float) -> float:
    return float(np.quantile(angles, prob, method="inverted_cdf"))
