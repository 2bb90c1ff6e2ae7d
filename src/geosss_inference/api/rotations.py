"""The mean and credible ball of rotations. The means of their nine elements are no rotation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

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

_ROUNDING = 0.02  # the most that rounding a rotation to two decimals changes an element of RᵀR


@dataclass(frozen=True)
class RotationSummary:
    """A credible ball of rotations. For several rotations, `mean` and `radius` are arrays with their axes first."""

    mean: Array  # a rotation matrix
    radius: float | Array  # the angle of rotation from it, in radians, that holds the share `prob` of the draws
    prob: float


def rotation_summary(draws: Any, prob: float = 0.95) -> RotationSummary:
    """Return the mean of draws of a rotation, and the angle from it that holds most. Masked draws are left out.

    The mean is the rotation nearest to the mean of the matrices. Several rotations get one summary each. A plain array
    has the axes (draw, 3, 3) or (chain, draw, …, 3, 3), as in ArviZ.

    Args:
        draws: an array whose last two axes are 3 × 3, or a result of `sample` with one such parameter.
        prob: the share of the draws that are to be within the radius.

    Returns:
        An object with `mean`, a rotation matrix, and `radius`, an angle in radians. For several rotations, these are
        arrays with one entry for each.
    """
    prob = number_between(prob, "prob", 0.0, 1.0)
    if (variables := variables_of(draws)) is not None:
        draws = variables[_name_of_rotation(variables)]
    values = pooled(draws, 2)
    if values.shape[1:][-2:] != (3, 3):
        raise ValueError(
            f"rotations are 3 × 3 in the last two axes, but a draw has the shape {values.shape[1:]}. "
            "scipy.spatial.transform.Rotation converts quaternions and angles to matrices"
        )
    means, radii = [], []
    for matrices in unmasked_draws(values, 2):
        if not _are_rotations(matrices):
            raise ValueError("the draws must be rotations, with orthonormal columns and the determinant 1")
        rotations = Rotation.from_matrix(matrices)
        mean = rotations.mean()
        means.append(mean.as_matrix())
        radii.append(radius_holding((mean.inv() * rotations).magnitude(), prob))
    return RotationSummary(stacked(means, values.shape[1:-2]), stacked(radii, values.shape[1:-2]), prob)


def _are_rotations(matrices: Array) -> bool:
    return np.allclose(matrices.mT @ matrices, np.eye(3), atol=_ROUNDING) and bool((np.linalg.det(matrices) > 0).all())


def _name_of_rotation(variables: dict[str, Any]) -> str:
    """Choose the only variable whose draws are rotations."""

    def is_rotation(values: np.ma.MaskedArray) -> bool:
        if values.shape[1:][-2:] != (3, 3):
            return False
        matrices = values.data[~np.ma.getmaskarray(values).any(axis=(-2, -1))]
        return matrices.size > 0 and _are_rotations(matrices)

    names = names_where(variables, is_rotation, 2)
    if len(names) != 1:
        listed = ", ".join(map(str, variables))
        raise ValueError(f"pass the draws of one rotation, as result.posterior[NAME]. The names are {listed}")
    return names[0]
