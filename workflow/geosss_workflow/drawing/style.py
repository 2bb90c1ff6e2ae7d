"""One look for all figures, and one colour and marker for each sampler."""

import string
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from geosss.files.storage import atomically
from geosss_workflow.diagnostics import Diagnosis
from geosss_workflow.drawing.runs import Run
from geosss_workflow.job import run
from geosss_workflow.tables import Rows, write_csv

Drawing: TypeAlias = tuple[Figure, dict[str, Rows]]
Shown: TypeAlias = Run | Diagnosis
TEXT_WIDTH = 7.0  # inches

_MARKERS = "osv^DPX<>ph*"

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
        "figure.constrained_layout.use": True,
    }
)


def colour(run: Shown) -> str:
    return run.look.colour


def marker(run: Shown) -> str:
    return _MARKERS[run.look.position % len(_MARKERS)]


def name(run: Shown, with_alpha: bool = False) -> str:
    """The sampler's label, safe from being read as mathematics unless its entry asks for that."""
    label = run.look.label if run.look.is_math else run.look.label.replace("$", r"\$")
    return label + (f", α = {run.alpha:g}" if with_alpha and run.alpha is not None else "")


def new_figure(height: float, width: float = TEXT_WIDTH) -> Figure:
    return Figure(figsize=(width, height))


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
    with_alpha: bool = False,
    extra: Iterable[Any] = (),
) -> None:
    """One legend under all panels."""
    distinct = {run.job.sampler: run for run in runs}.values()
    handles = [Line2D([], [], color=colour(run), marker=marker(run) * with_markers) for run in distinct] + [*extra]
    labels = [name(run, with_alpha) for run in distinct] + [handle.get_label() for handle in handles[len(distinct) :]]
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=len(handles) if len(handles) <= 6 else 4,
        columnspacing=1.4,
    )


def publish(draw: Callable[[Any], Drawing], job: Any) -> None:
    """Run a figure's script: save the figure as PDF and PNG, and its numbers as CSV."""

    def main(job: Any) -> None:
        figure, tables = draw(job)
        if job.params.note:
            figure.suptitle(job.params.note, x=0.995, ha="right", color="#B00020", size=7, parse_math=False)
        for path, metadata in ((job.output.png, {}), (job.output.pdf, {"CreationDate": None})):
            with atomically(path) as partial:
                figure.savefig(partial, metadata=metadata)
            figure.set_layout_engine("none")  # the first layout serves both
        for part, rows in tables.items():
            write_csv(job.output[f"data_{part}"], rows)

    run(main, job)
