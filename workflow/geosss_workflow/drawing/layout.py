"""Arranging a figure's panels, letters and legend to suit the style's width.

Lengths here are inches of a figure with a font of 8 points. `new_figure` scales them to the style's font size.
"""

import math
import string
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from matplotlib import rcParams
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from geosss_workflow.drawing.style import Shown, colour, marker, name
from geosss_workflow.specs.figures import DESIGN_FONT_SIZE

_FULL_WIDTH = 7.0  # a wider figure has the same layout, with larger panels
_UNDER_AXES = 0.6  # of a panel's height, for its ticks, label and letter


class Grid(NamedTuple):
    rows: int
    columns: int


def room() -> float:
    """Return the width that panels have to share."""
    return min(rcParams["figure.figsize"][0] * DESIGN_FONT_SIZE / rcParams["font.size"], _FULL_WIDTH)


def new_figure(height: float) -> Figure:
    """Return an empty figure of the style's width. A legend or a note adds to its height."""
    width = rcParams["figure.figsize"][0]
    return Figure(figsize=(width, height * width / room()), dpi=rcParams["savefig.dpi"], layout="constrained")


def grid_for(panels: int, least_width: float) -> Grid:
    """Return the grid with the fewest rows in which each panel, with its labels, has at least this width."""
    rows = math.ceil(panels / max(int(room() / least_width), 1))
    return Grid(rows, math.ceil(panels / rows))


def add_panels(figure: Any, panels: int, grid: Grid) -> list[Any]:
    """Add so many axes to a figure or subfigure, row by row."""
    cells = figure.add_gridspec(*grid)
    return [figure.add_subplot(cells[n]) for n in range(panels)]


def panel_figure(panels: int, least_width: float, height: float) -> tuple[Figure, list[Any]]:
    """Return a figure and its axes, in as many rows of this height as they need."""
    grid = grid_for(panels, least_width)
    figure = new_figure(height * grid.rows)
    return figure, add_panels(figure, panels, grid)


def row_or_column(widths: Sequence[float], height: float, stacked: Sequence[float]) -> tuple[Figure, list[Any]]:
    """Return a figure with panels side by side if their least `widths` fit, and otherwise at `stacked` heights."""
    if sum(widths) <= room():
        figure = new_figure(height)
        return figure, list(figure.subplots(1, len(widths), width_ratios=widths))
    figure = new_figure(sum(stacked))
    return figure, list(figure.subplots(len(stacked), height_ratios=[each - _UNDER_AXES for each in stacked]))


def picture_figure(panels: int, least_width: float, aspect: float = 1.0) -> tuple[Figure, list[Any]]:
    """Return a figure for pictures under a title, whose height is `aspect` times their width."""
    grid = grid_for(panels, least_width)
    widest = 2.4 if grid.columns > 1 else least_width + 0.2  # or a single column would run over a page
    width = min(room() / grid.columns, widest) - 0.2  # the rest is for the panel's letter
    return panel_figure(panels, least_width, 0.35 + aspect * width)


def paired_figure(pairs: int, least_width: float, height: float) -> tuple[Figure, list[Any], list[Any]]:
    """Return a figure, the first panel of each pair, and the second of each.

    The second is under the first. In a figure too narrow for three columns, each pair has its own row.
    """
    if room() < 3 * least_width:
        figure, axes = panel_figure(2 * pairs, least_width, 0.85 * height)
        return figure, axes[::2], axes[1::2]
    rows, columns = grid_for(pairs, least_width)
    figure = new_figure(2 * rows * height)
    cells, places = figure.add_gridspec(2 * rows, columns), [divmod(n, columns) for n in range(pairs)]
    upper = [figure.add_subplot(cells[2 * row, column]) for row, column in places]
    lower = [figure.add_subplot(cells[2 * row + 1, column]) for row, column in places]
    return figure, upper, lower


def letter(axes: Iterable[Any]) -> None:
    """Letter the panels, level with the top of their titles. So set the titles first."""
    for ax, mark in zip(axes, string.ascii_uppercase, strict=False):
        anchor, lift, edge = (
            (ax.title, 1.5, "top") if ax.get_title() else ("axes fraction", rcParams["axes.titlepad"], "baseline")
        )
        ax.annotate(
            mark,
            (0, 1),
            (-4, lift),
            xycoords=("axes fraction", anchor),
            textcoords="offset points",
            ha="right",
            va=edge,
            weight="bold",
            size="large",
        )


def legend(
    figure: Any,
    runs: Iterable[Shown],
    with_markers: bool = False,
    with_option: bool = False,
    extra: Iterable[Any] = (),
) -> None:
    """Put one legend of the samplers under all panels, followed by the `extra` labelled artists."""
    lines = [
        Line2D([], [], color=colour(run), marker=marker(run) * with_markers, label=name(run, with_option))
        for run in {run.job.sampler: run for run in runs}.values()
    ]
    add_legend(figure, [*lines, *extra])


def add_legend(figure: Any, handles: Sequence[Any]) -> None:
    """Put a legend of labelled artists under all panels, in the fewest rows that fit. The figure grows by them."""
    labels = [handle.get_label() for handle in handles]
    for rows in range(1, len(handles) + 1):
        columns = math.ceil(len(handles) / rows)
        key = figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.4)
        if key.get_window_extent().width < 0.98 * figure.bbox.width or columns == 1:
            break
        key.remove()
    figure.set_figheight(figure.get_figheight() + key.get_window_extent().height / figure.dpi)
