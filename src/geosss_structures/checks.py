"""Checking a user's point cloud."""

from typing import Any

from geosss.aliases import Array
from geosss.checks import finite_array


def point_cloud(values: Any, name: str) -> Array:
    """Return the values as a finite (n, 3) array, or raise an error that calls them `name`."""
    points = finite_array(values, name, 2)
    if points.shape[1] != 3 or len(points) == 0:
        raise ValueError(f"{name} must have one row of x, y, z for each point, but has shape {points.shape}")
    return points
