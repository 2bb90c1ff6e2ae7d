"""The mean and credible cone of directions. A mean of their coordinates is no unit vector, and an axis's is zero."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import number_between
from geosss_inference.api.summarised_draws import (
    names_where,
    pooled,
    radius_holding,
    stacked,
    unmasked_draws,
    variables_of,
)

_MOST_INDEPENDENT = 100  # the draws of a chain are correlated, so a test counts no more of them


@dataclass(frozen=True)
class DirectionSummary:
    """A credible cone. For several vectors, `mean`, `radius` and `axial` are arrays with their axes first."""

    mean: Array  # a unit vector
    radius: float | Array  # the angle about it, in radians, that holds the share `prob` of the draws
    prob: float
    axial: bool | Array  # whether the cone lies about -mean too


def direction_summary(draws: Any, prob: float = 0.95, axial: bool | None = None) -> DirectionSummary:
    """Return the mean direction or axis of draws, and the credible cone about it. Masked draws are left out.

    Several vectors get one cone each, and so do the columns of a frame. A plain array has the axes (draw, coordinate)
    or (chain, draw, …, coordinate), as in ArviZ.

    Args:
        draws: an array whose last axis is the direction, or a result of `sample` with one such parameter.
        prob: the share of the draws that the cone is to hold.
        axial: whether x and -x are the same. The mean is then the principal axis, with its largest element positive.
            By default they are the same if the draws gather at both ends of that axis.

    Returns:
        An object with `mean`, a unit vector, `radius`, an angle in radians, and `axial`. For several vectors, these
        are arrays with one entry for each.
    """
    prob = number_between(prob, "prob", 0.0, 1.0)
    vectors, shape = directions_of(draws)
    cones = [_cone(points, prob, axial) for points in vectors]
    return DirectionSummary(
        mean=stacked([cone.mean for cone in cones], shape),
        radius=stacked([cone.radius for cone in cones], shape),
        prob=prob,
        axial=stacked([cone.axial for cone in cones], shape),
    )


def _cone(points: Array, prob: float, axial: bool | None) -> DirectionSummary:
    """Summarise the draws of one vector."""
    resultant = points.mean(axis=0)
    length = np.linalg.norm(resultant)
    if length < 1e-12:
        if axial is None or axial:
            return _axial_cone(points, prob)
        raise ValueError("the draws cancel, so they have no mean direction: leave out axial=False")
    angles = _angles(points, resultant / length)
    if axial is None:
        # A narrower cone is judged as one of 95% is, so that all cones of the same draws have the same centre.
        axial = radius_holding(angles, max(prob, 0.95)) > math.pi / 2 and _gather_at_both_ends(points)
    if axial:
        return _axial_cone(points, prob)
    return DirectionSummary(resultant / length, radius_holding(angles, prob), prob, False)


def _axial_cone(points: Array, prob: float) -> DirectionSummary:
    axis = _principal_axis(points)
    angles = np.minimum(_angles(points, axis), _angles(points, -axis))
    return DirectionSummary(axis, radius_holding(angles, prob), prob, True)


def _gather_at_both_ends(points: Array) -> bool:
    """Say whether the draws in the emptier half of the sphere are nearer the principal axis than uniform ones are.

    The tail of a broad peak is not, and neither are scattered outliers.
    """
    cosines = points @ _principal_axis(points)
    squares = min(cosines[cosines < 0], cosines[cosines >= 0], key=len) ** 2
    if not squares.size:
        return False
    dim = points.shape[1]
    uniform_mean, uniform_sd = 1 / dim, math.sqrt(2 * (dim - 1) / (dim + 2)) / dim
    threshold = uniform_mean + 3 * uniform_sd / math.sqrt(min(squares.size, _MOST_INDEPENDENT))
    return bool(squares.mean() > min(threshold, 0.95))  # a few draws suffice if they are right on the axis


def _principal_axis(points: Array) -> Array:
    axis = np.linalg.svd(points, full_matrices=False)[2][0]
    return axis * np.sign(axis[np.abs(axis).argmax()])


def _angles(points: Array, direction: Array) -> Array:
    """Return the angle from each point to the direction, by a formula that, unlike arccos, is exact for small ones."""
    return 2 * np.arctan2(np.linalg.norm(points - direction, axis=1), np.linalg.norm(points + direction, axis=1))


def directions_of(draws: Any) -> tuple[list[Array], tuple[int, ...]]:
    """Return each vector's draws as rows of unit length, and the shape in which the vectors are arranged."""
    if (variables := variables_of(draws)) is not None:
        draws = variables[_name_of_direction(variables)]
    values = _with_frames_transposed(pooled(draws, 1))
    if values.ndim < 2 or values.shape[-1] < 2:
        raise ValueError(
            f"directions have 2 or more coordinates along the last axis, but a draw has the shape {values.shape[1:]}"
        )
    vectors = unmasked_draws(values, 1)
    if not all(points.any(axis=1).all() for points in vectors):
        raise ValueError("the draws hold the zero vector, which has no direction")
    return [points / np.linalg.norm(points, axis=1, keepdims=True) for points in vectors], values.shape[1:-1]


def _with_frames_transposed(values: np.ma.MaskedArray) -> np.ma.MaskedArray:
    """Swap the last two axes if every draw has orthonormal columns, since those are a frame's directions."""
    if values.ndim < 3 or values.shape[-1] > values.shape[-2] or values.dtype.kind not in "fiu":
        return values
    matrices = values.data[~np.ma.getmaskarray(values).any(axis=(-2, -1))]
    is_frame = np.isfinite(matrices).all() and np.allclose(matrices.mT @ matrices, np.eye(values.shape[-1]), atol=1e-6)
    return values.swapaxes(-2, -1) if matrices.size and is_frame else values


def _name_of_direction(variables: dict[str, Any]) -> str:
    """Choose the variable that holds unit vectors. A single vector goes before several, and x before other names."""
    if "x" in variables and "dim" in variables["x"].dims:  # a model's x has x_dim_0
        return "x"
    names = names_where(variables, _are_unit_vectors, 1)
    names = [name for name in names if pooled(variables[name], 1).ndim == 2] or names
    if "x" in names:
        return "x"
    if len(names) != 1:
        listed = ", ".join(map(str, variables))
        raise ValueError(f"pass the draws of one direction, as result.posterior[NAME]. The names are {listed}")
    return names[0]


def _are_unit_vectors(values: np.ma.MaskedArray) -> bool:
    squares = (_with_frames_transposed(values) ** 2).sum(axis=-1)
    return values.ndim > 1 and squares.count() > 0 and np.allclose(squares.compressed(), 1)
