"""Drawing point clouds as the paper's Figure 3 does."""

import contextlib
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context, rcdefaults, rcParams
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

from geosss.aliases import Array

_GREY = (0.74, 0.74, 0.74)
_CHAINBOW = colormaps["turbo"]
_PIECES_PER_BOND = 8


@contextlib.contextmanager
def saved_figure(path: Path) -> Iterator[Figure]:
    """Yield a figure for a superposition, unaffected by any matplotlibrc, and then write it to `path` in place."""
    with rc_context():
        rcdefaults()
        rcParams.update({"font.size": 8, "axes.titlesize": 8})
        figure = Figure(figsize=(7.2, 2.7), layout="constrained")
        yield figure
        picture = io.BytesIO()  # a failure in drawing must not cost the file that is there
        figure.savefig(picture, format=path.suffix[1:].lower(), dpi=250)
    path.write_bytes(picture.getvalue())


def draw_superposition(
    axes: Sequence[Any],
    target: Array,
    source: Array,
    moved: Array,
    responsibilities: Array,
    names: tuple[str, str],
    bonds: Sequence[Array | None] = (),
    ends: tuple[str, str] = ("N-terminus", "C-terminus"),
) -> None:
    """Draw the target, the source, and the moved source with its unmatched points in grey, on three axes.

    `bonds` says for each cloud which points join the next, or None for loose points. By default both are Cα traces.
    """
    bonds = bonds or [np.linalg.norm(np.diff(cloud, axis=0), axis=1) < 4.5 for cloud in (target, source)]
    view = np.linalg.svd(target - target.mean(axis=0), full_matrices=False)[2]
    view[2] = np.cross(view[0], view[1])  # never a mirror image
    seen = [
        (cloud - centre.mean(axis=0)) @ view.T
        for cloud, centre in ((target, target), (source, source), (moved, target))
    ]
    low, high = np.vstack(seen)[:, :2].min(axis=0), np.vstack(seen)[:, :2].max(axis=0)
    span = float((high - low).max())
    matched = responsibilities >= 0.5
    titles = (
        f"Target: {names[0]}",
        f"Source: {names[1]}",
        f"Source, moved: {matched.sum()} of {matched.size} match",
    )

    for n, (ax, points, title) in enumerate(zip(axes, seen, titles, strict=True)):
        colours = _CHAINBOW(np.linspace(0.05, 0.95, len(points)))[:, :3]
        if n == 2:
            colours[~matched] = _GREY
            _draw_outline(ax, seen[0], bonds[0])
            ax.plot([], [], color=_GREY, lw=3, label="no match")
        _draw_backbone(ax, points, colours, bonds[min(n, 1)])
        ax.set(
            xlim=(low[0] - 0.04 * span, high[0] + 0.04 * span),
            ylim=(low[1] - 0.14 * span, high[1] + 0.04 * span),
            aspect=1,
        )
        ax.set_title(title, parse_math=False)
        ax.set_axis_off()
    axes[2].legend(loc="lower right", ncols=2, frameon=False, fontsize="small", borderpad=0, handlelength=1.5)

    length, height = 10 ** np.floor(np.log10(span / 2)), low[1] - 0.1 * span
    axes[0].plot([low[0], low[0] + length], [height, height], color="black", lw=1.5)
    unit = "" if all(each is None for each in bonds) else " Å"
    axes[0].text(low[0] + length + 0.02 * span, height, f"{length:g}{unit}", va="center", fontsize="small")
    bar = axes[1].figure.colorbar(
        ScalarMappable(cmap=_CHAINBOW),
        cax=axes[1].inset_axes((0.2, 0.05, 0.6, 0.025)),
        orientation="horizontal",
        boundaries=np.linspace(0.05, 0.95, 200),
    )
    bar.set_ticks([0.05, 0.95], labels=ends, fontsize="small")


def _fog(colours: Array, depth: Array) -> Array:
    """Return the colours faded towards white with distance from the viewer, which gives the picture depth."""
    nearness = (depth - depth.min()) / (np.ptp(depth) or 1.0)
    return 1 - (1 - colours) * (0.55 + 0.45 * nearness[:, None])


def _draw_points(ax: Any, points: Array, colours: Array) -> None:
    order = np.argsort(points[:, 2])
    size = min(20.0, 4000 / len(points) + 0.5)
    faded = _fog(colours, points[:, 2])
    ax.scatter(*points[order, :2].T, c=faded[order], s=size, lw=0, rasterized=len(points) > 2000)


def _draw_outline(ax: Any, points: Array, bonded: Array | None) -> None:
    style: dict[str, Any] = {"ls": "", "marker": ".", "ms": 1}
    if bonded is not None and bonded.any():
        points, style = np.insert(points, np.flatnonzero(~bonded) + 1, np.nan, axis=0), {"lw": 0.4}
    ax.plot(*points[:, :2].T, color="0.15", zorder=0, label="target", **style)


def _draw_backbone(ax: Any, points: Array, colours: Array, bonded: Array | None) -> None:
    """Draw a tube through the points, broken at gaps in the chain, and painted from back to front."""
    if bonded is None or not bonded.any():
        _draw_points(ax, points, colours)
        return
    runs = [run for run in np.split(np.arange(len(points)), np.flatnonzero(~bonded) + 1) if len(run) > 1]
    stretches, places = [], []
    for run in runs:  # one spline across a gap would overshoot at its ends
        along = run[0] + np.arange(_PIECES_PER_BOND * (len(run) - 1) + 1) / _PIECES_PER_BOND
        curve = CubicSpline(run, points[run], bc_type="natural")(along)
        stretches.append(np.stack([curve[:-1], curve[1:]], axis=1))
        places.append((along[1:] + along[:-1]) / 2)
    pieces = np.concatenate(stretches)
    pieces, depth = pieces[:, :, :2], pieces[:, :, 2].mean(axis=1)
    fill = _fog(colours[np.concatenate(places).round().astype(int)], depth)
    # Each outline lies a little behind its fill, so it shows at crossings but not between neighbours.
    order = np.argsort(np.concatenate([depth - 1.2, depth]))
    width = 2.8 * min(1.0, (250 / len(points)) ** (1 / 3))
    widths = np.repeat([1.35 * width, width], len(depth))
    ax.add_collection(
        LineCollection(
            list(np.vstack([pieces, pieces])[order]),
            colors=np.vstack([0.45 * fill, fill])[order],
            linewidths=widths[order],
            capstyle="round",
        )
    )
