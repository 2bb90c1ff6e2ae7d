"""Drawing on the sphere S² in orthographic projection, with the far side faint."""

from typing import Any

import numpy as np
from matplotlib.patches import Circle
from matplotlib.tri import Triangulation

from geosss.aliases import Array


def view_from(elevation: float, azimuth: float) -> Array:
    """Return the view matrix for Matplotlib's angles in degrees. Its rows point right, up and at the viewer."""
    e, a = np.radians([elevation, azimuth])
    toward = np.array([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)])
    right = np.array([-np.sin(a), np.cos(a), 0])
    return np.array([right, np.cross(toward, right), toward])


class Globe:
    """A shaded sphere on Matplotlib axes, on which to draw. `view` is a matrix such as `view_from` returns."""

    def __init__(self, ax: Any, view: Array, margin: float = 0.04) -> None:
        self.ax, self.view = ax, view
        x, y = np.meshgrid(*[np.linspace(-1, 1, 200)] * 2)
        light = (-0.35 * x + 0.45 * y + 0.82 * np.sqrt(np.maximum(1 - x**2 - y**2, 0))).clip(0, 1)
        shadow = np.dstack([np.zeros((*x.shape, 3)), 0.02 + 0.26 * (1 - light) ** 1.3])
        disc = ax.add_patch(Circle((0, 0), 1, fill=False, lw=0.6, color="0.35", zorder=3))
        image = ax.imshow(shadow, extent=(-1, 1, -1, 1), origin="lower", zorder=2, interpolation="bilinear")
        image.set_clip_path(disc)
        ax.set(xlim=(-1 - margin, 1 + margin), ylim=(-1 - margin, 1 + margin), aspect=1)
        ax.set_axis_off()

    def graticule(self) -> None:
        """Draw meridians and parallels every 30 degrees."""
        turn = np.linspace(0, 2 * np.pi, 181)
        cos, sin = np.cos(turn), np.sin(turn)
        for angle in np.radians(np.arange(0, 180, 30)):
            meridian = np.column_stack([cos * np.cos(angle), cos * np.sin(angle), sin])
            parallel = np.column_stack([cos * np.sin(angle), sin * np.sin(angle), np.full(turn.size, np.cos(angle))])
            for points in (meridian, parallel):
                self.line(points, color="0.7", lw=0.3, zorder=2.5, far_alpha=0)

    def paint_density(self, points: Array, log_p: Array) -> Any:
        """Colour the near side by p / max p, from white to black, given log p at evenly spread points."""
        mesh, near = self._mesh(points)
        shades = np.exp(log_p - log_p.max())[near]
        return self.ax.tripcolor(
            mesh, shades, shading="gouraud", cmap="bone_r", vmin=0, vmax=1, rasterized=True, zorder=1
        )

    def outline(self, points: Array, values: Array, level: float, colour: str) -> None:
        """Shade and outline the part of the near side where the values exceed `level`."""
        mesh, near = self._mesh(points)
        self.ax.tricontourf(
            mesh, values[near], levels=[level, values.max() + 1], colors=[colour], alpha=0.2, zorder=1.5
        )
        self.ax.tricontour(
            mesh, values[near], levels=[level], colors=[colour], linewidths=0.5, linestyles="-", zorder=1.5
        )

    def line(self, points: Array, far_alpha: float = 0.22, zorder: float = 4, **style: Any) -> None:
        """Draw a line through the points. A row of NaN leaves a gap."""
        x, y, depth = self.view @ points.T
        style["solid_capstyle"] = "butt"
        self.ax.plot(np.where(depth >= 0, x, np.nan), y, zorder=zorder, **style)
        if far_alpha:
            self.ax.plot(np.where(depth < 0.01, x, np.nan), y, zorder=1.8, alpha=far_alpha, **style)

    def cloud(self, points: Array, colour: str, size: float = 1.2, far_alpha: float = 0.03) -> None:
        """Draw the points as small dots."""
        x, y, depth = self.view @ points.T
        for side, alpha, zorder in ((depth < 0, far_alpha, 1.8), (depth >= 0, 0.5, 4)):
            self.ax.scatter(x[side], y[side], s=size, lw=0, color=colour, alpha=alpha, zorder=zorder, rasterized=True)

    def mark(self, point: Array, text: str, offset: Array, **style: Any) -> None:
        """Draw a marker at a point, with its label `offset` typographic points away."""
        x, y, depth = self.view @ point
        alpha = 1.0 if depth >= 0 else 0.45
        self.ax.plot(x, y, ls="", zorder=6, alpha=alpha, **({"marker": "o", "ms": 5, "color": "black"} | style))
        self.ax.annotate(
            text,
            (x, y),
            offset,
            textcoords="offset points",
            ha="center",
            va="center",
            zorder=7,
            alpha=alpha,
            bbox={"boxstyle": "circle,pad=0.22", "fc": "white", "ec": "0.5", "lw": 0.4},  # lines may pass behind
        )

    def _mesh(self, points: Array) -> tuple[Triangulation, Array]:
        """Return a triangulation of the projected points on the near side, and the mask that selects them."""
        x, y, depth = self.view @ points.T
        return Triangulation(x[depth > 0], y[depth > 0]), depth > 0
