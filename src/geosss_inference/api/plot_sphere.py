"""Plot draws and a density on a globe, as in Figure 8."""

import math
from typing import Any

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import saff_kuijlaars
from geosss_inference.api.directions import DirectionSummary, directions_of
from geosss_inference.user_code.function import as_target

_GRID_POINTS = 20_000  # about 1.4° apart
_MOST_POINTS = 20_000
_COLOUR, _CONE_COLOUR = "#D55E00", "#0072B2"


def plot_sphere(
    result_or_points: Any,
    target: Any = None,
    ax: Any = None,
    *,
    view: tuple[float, float] | None = None,
    summary: DirectionSummary | None = None,
) -> Any:
    """Draw points of the ordinary sphere on a globe, with those on its far side faint, and return the axes.

    Args:
        result_or_points: any draws that `direction_summary` takes, of one vector or several. Over 20,000 are thinned.
        target: a density to shade, from white at zero to black at its maximum. Any that `sample` takes.
        ax: plain, two-dimensional axes. By default, those of a new figure.
        view: the elevation and azimuth in degrees. By default, the side with the most points.
        summary: a result of `direction_summary`, whose means and cones are then drawn.
    """
    from matplotlib import pyplot

    from geosss_inference.api.globe import Globe, view_from

    points = _points(result_or_points)
    if summary is not None and not (isinstance(summary, DirectionSummary) and summary.mean.shape[-1] == 3):
        raise ValueError("summary must be a result of direction_summary, for directions with 3 coordinates")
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
    if summary is not None:
        cones = zip(summary.mean.reshape(-1, 3), np.ravel(summary.radius), np.ravel(summary.axial), strict=True)
        for mean, radius, axial in cones:
            _draw_cone(globe, mean, radius, axial)
    return globe.ax


def _draw_cone(globe: Any, mean: Array, radius: float, axial: bool) -> None:
    across = np.linalg.svd(mean[None])[2][1:]
    turn = np.linspace(0, 2 * math.pi, 181)
    rim = math.cos(radius) * mean + math.sin(radius) * np.c_[np.cos(turn), np.sin(turn)] @ across
    for sign in (1, -1) if axial else (1,):
        globe.line(sign * rim, color=_CONE_COLOUR, lw=1.2, zorder=5)
        globe.line(sign * mean[None], color=_CONE_COLOUR, marker="+", ms=8, zorder=5)


def _points(result_or_points: Any) -> Array:
    vectors, _ = directions_of(result_or_points)
    points = np.concatenate(vectors)  # one vector after another, so that thinning skips none of them
    if points.shape[1] != 3:
        raise ValueError(f"a globe shows points with 3 coordinates, but these have {points.shape[1]}")
    return points[:: math.ceil(len(points) / _MOST_POINTS)]


def _best_view(points: Array) -> tuple[float, float]:
    """Return the elevation and azimuth that show the points best. Their mean would miss two opposite modes."""
    directions = saff_kuijlaars(500)
    some = points[:: math.ceil(len(points) / 2000)]
    x, y, z = directions[np.sqrt(np.maximum(directions @ some.T, 0)).sum(axis=1).argmax()]
    return math.degrees(math.asin(z)), math.degrees(math.atan2(y, x))
