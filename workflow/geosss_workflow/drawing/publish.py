"""Running a figure's script as a job: it draws in the config's style, and saves the figure with its numbers."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from geosss.storage import atomically
from geosss_workflow.drawing.fitting import lay_out, wrap
from geosss_workflow.drawing.inputs import Inputs
from geosss_workflow.drawing.style import use_style
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import Rows, write_csv

Drawing: TypeAlias = tuple[Figure, dict[str, Rows]]
Draw: TypeAlias = Callable[[Inputs], Drawing]

_GAP = 0.04  # inches, around each of the texts above the panels
# Without a date, the same figure gives the same file.
_UNDATED: dict[str, Any] = {"pdf": {"metadata": {"CreationDate": None}}, "svg": {"metadata": {"Date": None}}}


class Finished(NamedTuple):
    """A figure that is ready to save."""

    figure: Figure
    box: Bbox  # the part to save, in inches
    tables: dict[str, Rows]


def publish(draw: Draw) -> Draw:
    """Run a drawing function as the job, and save its figure in each format, and its numbers as CSV."""

    @script
    @functools.wraps(draw)
    def main(job: Snakemake) -> None:
        figure, box, tables = finished(draw, job)
        formats = job.params.style.formats
        if {f"data_{part}" for part in tables} | {*formats, "record"} != set(job.output.keys()):
            raise ValueError(f"the outputs of the figure's rule must list its tables: {', '.join(tables)}")
        for suffix in formats:
            figure.set_rasterized(suffix == "eps" and _is_translucent(figure))  # EPS would paint those parts opaque
            with atomically(job.output[suffix]) as partial:
                figure.savefig(partial, bbox_inches=box, **_UNDATED.get(suffix, {}))
        for part, rows in tables.items():
            write_csv(job.output[f"data_{part}"], rows)

    return draw


def finished(draw: Draw, job: Snakemake) -> Finished:
    """Draw a job's figure in its style, print its notes on it, and lay it out."""
    style = job.params.style
    use_style(style)
    figure, tables = draw(Inputs(job))
    stamp(figure, job.params.note if style.notes else "", job.params.source)
    return Finished(figure, lay_out(figure), tables)


def stamp(figure: Any, note: str, source: str) -> None:
    """Make room above the panels, and print there the note in red and the source in grey."""
    texts, depths = [], [_GAP]
    for words, ink in ((note, "#B00020"), (source, "0.35")):
        if words:
            text = figure.text(0, 0, words, ha="right", va="top", color=ink, size="small", parse_math=False)
            wrap(text, figure.bbox.width - 2 * _GAP * figure.dpi)
            texts.append(text)
            depths.append(depths[-1] + text.get_window_extent().height / figure.dpi + _GAP)
    if texts:
        height = figure.get_figheight() + depths[-1]
        figure.set_figheight(height)
        figure.get_layout_engine().set(rect=(0, 0, 1, 1 - depths[-1] / height))
        for text, depth in zip(texts, depths, strict=False):
            text.set_position((1 - _GAP / figure.get_figwidth(), 1 - depth / height))


def _is_translucent(figure: Figure) -> bool:
    return any((artist.get_alpha() or 1) < 1 for ax in figure.axes for artist in ax.get_children())
