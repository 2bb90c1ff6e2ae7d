"""The shape of a registration posterior, from its values on a grid of rotations."""

import numpy as np

from geosss.aliases import Array
from geosss.geometry.rotations import rotation_matrix
from geosss.geometry.sphere import great_circle, tangent_direction
from geosss.geometry.tessellation import rotation_grid
from geosss_structures.posterior.registration import RigidRegistration
from geosss_workflow.studies.surveys import Survey

_POLISHED = 50  # local optimisation starts from this many of the best grid points
_SHARE_OF_GAIN = 0.7  # about where the paper's threshold lies, between no match at all and the best one


def best_rotation(target: RigidRegistration, grid: Array, log_p: Array) -> Array:
    """Return the best rotation by local optimisation from the top grid points. A peak can be narrower than a cell."""
    peaks = np.array([target.polish(start)[0] for start in grid[np.argsort(-log_p, kind="stable")[:_POLISHED]]])
    return peaks[np.argmax(target.log_prob(peaks))]


def success_threshold(target: RigidRegistration, setting: float | str) -> float:
    """Return the log p that counts as success: the config's number, or 70% of the way from no match to the best."""
    if not isinstance(setting, str):
        return setting
    grid = rotation_grid(3)
    best = target.log_prob(best_rotation(target, grid, target.log_prob(grid)))
    return _SHARE_OF_GAIN * best + (1 - _SHARE_OF_GAIN) * target.log_prob_of_no_match


def survey(target: RigidRegistration, grid: Array, threshold: float, rng: np.random.Generator) -> Survey:
    """Evaluate the posterior on the grid, and summarise it for Figures 3 and 4 and their claims."""
    log_p = target.log_prob(grid)
    best = best_rotation(target, grid, log_p)
    moved = target.source_points @ rotation_matrix(best).T
    angles = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    weights = np.exp(log_p - log_p.max())
    counts, edges = np.histogram(log_p, bins=100)
    return Survey(
        box_volume=target.box_volume,
        grid_size=len(grid),
        grid_maximum=log_p.max(),
        grid_minimum=log_p.min(),
        grid_median=float(np.median(log_p)),
        threshold=threshold,
        volume_above=float(np.mean(log_p > threshold)),
        mass_below=weights[log_p <= threshold].sum() / weights.sum(),
        counts=counts,
        edges=edges,
        best_rotation=best,
        maximum=target.log_prob(best),
        angles=angles,
        slice=target.log_prob(great_circle(best, tangent_direction(best, rng), angles)),
        target=target.target_points,
        source=target.source_points,
        moved=moved,
        responsibilities=target.responsibilities(moved),
    )
