"""One look for all figures, and one colour and marker for each sampler."""

import functools
import logging
import math
import string
import textwrap
import warnings
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.storage import atomically
from geosss_workflow.drawing.inputs import Inputs, Run
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import Rows, write_csv
from geosss_workflow.specs.looks import Look
from geosss_workflow.studies.diagnostics import Diagnosis

Drawing: TypeAlias = tuple[Figure, dict[str, Rows]]
Shown: TypeAlias = Run | Diagnosis
WIDEST_SHOWN = 4.0  # the factor beyond which an axis does not stretch for an error bar

_WIDTH = 7.0  # inches
_MARKERS = "osv^DPX<>ph*"
_MOST_COLUMNS = 5
_LINE = 0.13  # inches, of the words above a figure
_MARGIN = 0.025  # inches, the least between anything and the edge

logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the dates inside Matplotlib's own fonts
matplotlib.rcdefaults()  # whatever a matplotlibrc says
matplotlib.rcParams.update(
    {
        "font.size": 8,
        "axes.titlesize": 8,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "legend.fontsize": 7,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.linewidth": 0.6,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "pdf.fonttype": 42,
        "savefig.dpi": 250,
    }
)


def colour(run: Shown) -> str:
    return run.look.colour


def marker(run: Shown) -> str:
    return _MARKERS[run.look.position % len(_MARKERS)]


def label_of(look: Look, width: int = 60) -> str:
    """Return a sampler's label, wrapped to `width`. Its $...$ is mathematics only if its config entry says so."""
    if look.is_math and _is_sound_math(look.label):
        return look.label
    return textwrap.fill(look.label, width).replace("$", r"\$")


def name(run: Shown, with_option: bool = False, width: int = 60) -> str:
    return ", ".join(filter(None, [label_of(run.look, width), option(run) * with_option]))


def option(run: Shown) -> str:
    """Return the swept option and the value that is shown, as in "α = 0.5", or "" if there is none."""
    if run.alpha is not None and run.job.swept_option in (None, "alpha"):
        return f"α = {run.alpha:g}"
    return f"{run.job.swept_option} = {run.option_value:g}" if run.job.swept_option else ""


@functools.cache
def _is_sound_math(label: str) -> bool:
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        warnings.warn(f"Matplotlib cannot set the label {label} as mathematics, so it is shown as text", stacklevel=1)
        return False
    return True


def new_figure(height: float) -> Figure:
    return Figure(figsize=(_WIDTH, height), layout="constrained")


def rows_for(panels: int) -> int:
    return math.ceil(panels / _MOST_COLUMNS)


def panel_grid(figure: Any, panels: int, depth: int = 1) -> Any:
    """Return an array of axes, with `depth` stacked axes for each panel. Panels wrap into further rows."""
    rows = rows_for(panels)
    columns = math.ceil(panels / rows)
    grid = figure.add_gridspec(rows * depth, columns)
    places = [divmod(n, columns) for n in range(panels)]
    return np.array(
        [[figure.add_subplot(grid[depth * row + k, column]) for row, column in places] for k in range(depth)]
    )


def error_range(values: ArrayLike, errors: ArrayLike, widest: float = 1e20) -> list[Array]:
    """Return the ends of error bars of two standard errors, on the log scale so that they stay positive."""
    values = np.asarray(values, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        factor = np.exp(np.nan_to_num(2 * np.asarray(errors) / values).clip(0, np.log(widest)))
    return [values / factor, values * factor]


def tidy_log_axis(axis: Any, most_ticks: int = 7) -> None:
    """Label powers of ten, or plain numbers between them where the axis spans too few."""
    low, high = axis.get_view_interval()
    powers = np.floor(np.log10(high)) - np.floor(np.log10(low))
    if powers >= 2 and high > 25 * low:
        axis.set_major_locator(LogLocator(numticks=most_ticks + 2))
    else:
        between = LogLocator(subs=(1, 2, 5) if most_ticks > 4 else (1, 3))
        axis.set_major_locator(
            between if high > (6 if most_ticks > 4 else 10) * low else MaxNLocator(most_ticks - 2, steps=(1, 2, 5, 10))
        )
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}" if low > 1000 else "{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def letter(axes: Iterable[Any]) -> None:
    for ax, mark in zip(axes, string.ascii_uppercase, strict=False):
        lift = 5 + 10 * ax.get_title().count("\n")
        ax.annotate(
            mark,
            (0, 1),
            (-4, lift),
            xycoords="axes fraction",
            textcoords="offset points",
            ha="right",
            weight="bold",
            size=10,
        )


def legend(
    figure: Any,
    runs: Iterable[Shown],
    with_markers: bool = False,
    with_option: bool = False,
    extra: Iterable[Any] = (),
) -> None:
    """Put one legend of the samplers under all panels."""
    distinct = {run.job.sampler: run for run in runs}.values()
    handles = [Line2D([], [], color=colour(run), marker=marker(run) * with_markers) for run in distinct] + [*extra]
    labels = [name(run, with_option) for run in distinct] + [handle.get_label() for handle in handles[len(distinct) :]]
    # Rows are added until it fits, and the figure grows by them.
    whole = figure.get_figure(root=True)
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        key = figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.4)
        if key.get_window_extent().width < 0.98 * whole.bbox.width or rows == len(labels):
            break
        key.remove()
    whole.set_figheight(whole.get_figheight() + 0.15 * (rows - 1))


def stamp(figure: Any, note: str, source: str) -> None:
    """Make room above the panels, and print there the note in red and the source in grey."""
    lines = [(line, "#B00020") for line in textwrap.wrap(note, 125, break_on_hyphens=False)]
    if source:
        lines.append((source, "0.35"))
    room = _LINE * len(lines) + 0.04 * bool(lines)
    height = figure.get_figheight() + room
    figure.set_figheight(height)
    figure.get_layout_engine().set(rect=(0, 0, 1, 1 - room / height))
    for n, (line, ink) in enumerate(lines):
        place = (0.995, 1 - (0.03 + _LINE * n) / height)
        figure.text(*place, line, ha="right", va="top", color=ink, size=7, parse_math=False)


def lay_out(figure: Any) -> Bbox:
    """Fix the figure's layout, and return the box to save, in inches.

    The layout engine is removed, since with one Matplotlib would draw the figure twice for each format. The box grows
    for what the engine overlooks: a label's frame, and the width of a title, a legend or a stamp.
    """
    figure.set_dpi(matplotlib.rcParams["savefig.dpi"])
    figure.get_layout_engine().execute(figure)
    figure.set_layout_engine(None)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [figure.get_tightbbox(renderer)]
    for text in figure.findobj(Text):
        if text.get_text() and (frame := text.get_bbox_patch()):
            text.update_bbox_position_size(renderer)
            boxes.append(frame.get_window_extent().transformed(figure.dpi_scale_trans.inverted()))
    return Bbox.union([figure.bbox_inches, Bbox.union(boxes).padded(_MARGIN)])


def publish(draw: Callable[[Inputs], Drawing]) -> Callable[[Inputs], Drawing]:
    """Run a drawing function as the job, and save its figure as PDF and PNG, and its numbers as CSV."""

    @script
    @functools.wraps(draw)
    def main(job: Snakemake) -> None:
        figure, tables = draw(Inputs(job))
        if {f"data_{part}" for part in tables} | {"pdf", "png", "record"} != set(job.output.keys()):
            raise ValueError(f"the outputs of the figure's rule must list its tables: {', '.join(tables)}")
        stamp(figure, job.params.note, job.params.source)
        box = lay_out(figure)
        for path, metadata in ((job.output.png, {}), (job.output.pdf, {"CreationDate": None})):
            with atomically(path) as partial:
                figure.savefig(partial, bbox_inches=box, metadata=metadata)
        for part, rows in tables.items():
            write_csv(job.output[f"data_{part}"], rows)

    return draw
