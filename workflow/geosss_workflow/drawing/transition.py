"""The drawing that Figures 1 and 2 share: one recorded slice sampling transition on S²."""

from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geosss.aliases import Array
from geosss_inference.api.globe import Globe
from geosss_workflow.drawing.layout import add_legend, picture_figure
from geosss_workflow.reporting.tables import Rows, coordinates, table
from geosss_workflow.studies.surveys import TransitionRecord

REJECTED: dict[str, Any] = {"marker": "X", "ms": 6, "color": "black", "mec": "white", "mew": 0.4}
ACCEPTED: dict[str, Any] = {"marker": "*", "ms": 11, "color": "white", "mec": "black", "mew": 0.8}
_TILT = np.radians(25)


def transition_figure(panels: int) -> tuple[Figure, list[Any]]:
    """Return a figure with axes for so many spheres."""
    figure, axes = picture_figure(panels, least_width=1.6)
    figure.set_layout_engine("constrained", w_pad=0.08)  # for the frames of labels, which the engine overlooks
    return figure, axes


class Transition:
    """A recorded transition, with the methods that draw it."""

    def __init__(self, path: str, colour: str, shows_v: bool) -> None:
        """Load the transition, and choose a view from just above its great circle that faces the marked points."""
        self.record, self.colour = TransitionRecord.load(path), colour
        self.x, self.v, self.tried = self.record.x, self.record.v, self.record.tried
        angles = np.append((self.tried + np.pi) % (2 * np.pi) - np.pi, [0, np.pi / 2 * shows_v])
        with_level_set = np.append(angles, self.record.angles[self.record.inside])
        angles = with_level_set if np.ptp(with_level_set) < 0.85 * np.pi else angles
        middle, self._normal = self.at((angles.min() + angles.max()) / 2), np.cross(self.x, self.v)
        right, toward = np.cross(self._normal, middle), np.cos(_TILT) * middle + np.sin(_TILT) * self._normal
        self._view = np.array([right, np.cross(toward, right), toward])

    def at(self, angles: Any) -> Array:
        """Return the points of the great circle at these angles from x."""
        return np.multiply.outer(np.cos(angles), self.x) + np.multiply.outer(np.sin(angles), self.v)

    def globe(self, ax: Any, title: str, circle: bool = True, level_set: bool = True) -> Globe:
        """Draw the sphere with x and the region p > t, and optionally the great circle and its level set."""
        globe = Globe(ax, self._view, margin=0.12)
        globe.outline(self.record.points, self.record.log_p, self.record.level, self.colour)
        points = self.at(self.record.angles)
        if circle:
            globe.line(points, color="0.25", lw=0.7)
        if level_set:
            globe.line(np.where(self.record.inside[:, None], points, np.nan), color=self.colour, lw=5.5, zorder=4.5)
        self.mark(globe, 0, "$x$")
        ax.set_title(title)
        return globe

    def mark(self, globe: Globe, angle: float, text: str = "", **style: Any) -> None:
        """Mark the point at this angle, with its label outside the ellipse that the great circle projects to."""
        across, up = self._view[:2] @ self.at(angle)
        outward = np.array([across, up / np.sin(_TILT) ** 2])
        globe.mark(self.at(angle), text, 1.75 * rcParams["font.size"] * outward / np.linalg.norm(outward), **style)

    def directions(self) -> Array:
        """Return the circle of unit vectors orthogonal to x."""
        angles = self.record.angles
        return np.outer(np.cos(angles), self.v) + np.outer(np.sin(angles), self._normal)

    def legend(self, figure: Any, extra: Line2D) -> None:
        handles = [
            Patch(color=self.colour, alpha=0.25, lw=0, label="$p > t$"),
            Line2D([], [], color="0.25", lw=0.7, label="great circle"),
            Line2D([], [], color=self.colour, lw=5.5, label="geodesic level set"),
            extra,
            Line2D([], [], ls="", label="rejected", **REJECTED),
            Line2D([], [], ls="", label="accepted", **ACCEPTED),
        ]
        add_legend(figure, handles)

    def tables(self) -> dict[str, Rows]:
        angles, tried = self.record.angles, self.tried
        roles = ["x", "v", *["rejected"] * (tried.size - 1), "accepted"]
        marked = np.concatenate([[0, np.pi / 2], tried])
        return {
            "circle": table(theta=angles, **coordinates(self.at(angles)), in_level_set=self.record.inside),
            "points": table(
                role=roles,
                theta=marked,
                **coordinates(self.at(marked)),
                log_level=self.record.level,
                step=self.record.step,
            ),
        }
