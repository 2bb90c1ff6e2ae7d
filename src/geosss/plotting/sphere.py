"""Draws and a density on a globe, as in Figure 8."""

import math
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.checks import finite_array
from geosss.geometry.sphere import saff_kuijlaars, unit
from geosss.targets.function import as_target

_GRID_POINTS = 20_000  # about 1.4° apart
_MOST_POINTS = 20_000
_COLOUR = "#D55E00"


def plot_sphere(
    result_or_points: Any, target: Any = None, ax: Any = None, *, view: tuple[float, float] | None = None
) -> Any:
    """Draw points of the ordinary sphere on a globe, with those on its far side faint. Returns the axes.

    Args:
        result_or_points: a result of `sample`, or unit vectors along the last axis. Over 20,000 are thinned.
        target: a density to shade, from white at zero to black at its maximum. Any that `sample` takes.
        ax: plain, two-dimensional axes. By default, those of a new figure.
        view: the elevation and azimuth in degrees. By default, the side with the most points.
    """
    from matplotlib import pyplot

    from geosss.plotting.globe import Globe, view_from

    points = _points(result_or_points)
    if ax is not None and ax.name != "rectilinear":
        raise ValueError(f"ax must be plain axes, not {ax.name!r}: the globe brings its own projection")
    grid = saff_kuijlaars(_GRID_POINTS)
    log_p = None if target is None else as_target(target).log_prob(grid)
    if log_p is not None and log_p.max() == -math.inf:
        raise ValueError("the target's support is too small to be seen on a globe: leave out target")

    globe = Globe(ax or pyplot.subplots(figsize=(4, 4))[1], view_from(*(view or _best_view(points))))
    globe.graticule()
    if log_p is not None:
        globe.paint_density(grid, log_p)
    size = float(np.clip(8000 / len(points), 1.2, 20))
    globe.cloud(points, _COLOUR, size, far_alpha=0.025 * math.sqrt(size))
    return globe.ax


def _points(result_or_points: Any) -> Array:
    values = np.asarray(result_or_points.posterior["x"] if hasattr(result_or_points, "posterior") else result_or_points)
    if values.shape[-1:] != (3,) or not values.size:
        raise ValueError(f"a globe shows points with 3 coordinates, but these have the shape {values.shape}")
    rows = values.reshape(-1, 3)
    points = finite_array(rows[:: math.ceil(len(rows) / _MOST_POINTS)], "the points", 2)
    if not points.any(axis=1).all():
        raise ValueError("the points hold the zero vector, which has no direction")
    return unit(points)


def _best_view(points: Array) -> tuple[float, float]:
    """From where the points seem largest, which their mean would miss for opposite modes."""
    directions = saff_kuijlaars(500)
    some = points[:: math.ceil(len(points) / 2000)]
    x, y, z = directions[np.sqrt(np.maximum(directions @ some.T, 0)).sum(axis=1).argmax()]
    return math.degrees(math.asin(z)), math.degrees(math.atan2(y, x))
