"""Quadrature for a registration posterior: the trapezoidal rule on a cube in the tangent space at its mode."""

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.geometry.tessellation import rotation_grid
from geosss_structures.posterior.registration import RigidRegistration
from geosss_workflow.leaderboard.moments import Points

_NEGLIGIBLE = 25.0  # mass is ignored where log p is this far below its maximum
_POLISHED = 100  # local optimisation starts from this many of the best grid points
_NODES = (40, 56)  # on each axis


def coarse_and_fine_rule(target: RigidRegistration) -> list[Points]:
    """Return the weighted nodes of a coarse and a fine quadrature rule, or raise if the mass is not in one peak."""
    grid = rotation_grid(3)
    peaks = np.array([target.polish(start)[0] for start in grid[np.argsort(-target.log_prob(grid))[:_POLISHED]]])
    heights = target.log_prob(peaks)
    best, threshold = peaks[heights.argmax()], heights.max() - _NEGLIGIBLE
    frame = np.linalg.svd(best[None])[2]  # ±best, and a basis of the tangent space

    def on_sphere(tangent: Array) -> Array:
        return unit(frame[0] + tangent @ frame[1:])

    # The cube holds every peak that matters, and grows until its faces have no mass.
    rivals = peaks[heights > threshold] @ frame.T
    half_width = max(float(np.abs(rivals[:, 1:] / rivals[:, :1]).max()), 1e-4)
    faces = _cube(21)[np.abs(_cube(21)).max(axis=1) == 1]
    while half_width < 1 and target.log_prob(on_sphere(half_width * faces)).max() > threshold:
        half_width *= 1.25
    if half_width >= 1:
        raise ValueError(
            "this posterior is not confined to one peak, as quadrature needs: give a reference of your own, "
            "as docs/leaderboard.md describes"
        )

    def rule(nodes: int) -> Points:
        tangent = half_width * _cube(nodes)
        x = on_sphere(tangent)
        log_p = target.log_prob(x)
        log_weights = log_p - 2 * np.log1p((tangent**2).sum(axis=1))
        return Points(np.vstack([x, -x]), np.tile(log_p, 2), np.tile(log_weights, 2))  # −x is the same rotation

    return [rule(nodes) for nodes in _NODES]


def _cube(nodes: int) -> Array:
    return np.stack(np.meshgrid(*[np.linspace(-1, 1, nodes)] * 3), axis=-1).reshape(-1, 3)
