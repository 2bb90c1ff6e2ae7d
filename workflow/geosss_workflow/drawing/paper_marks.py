"""Marks for the numbers in the paper's text, which stand beside ours and never enter our tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from matplotlib.lines import Line2D

from geosss_workflow.drawing.style import Shown, colour
from geosss_workflow.specs.figures import PaperNumber

# Above our lines and below our markers, so that neither number hides the other.
_OUTLINED: dict[str, Any] = {"ls": "", "mfc": "white", "mec": "black", "mew": 0.8, "zorder": 2.6}
_MARKS: dict[str, dict[str, Any]] = {
    "number": _OUTLINED | {"marker": "*", "ms": 10},
    "lower bound": _OUTLINED | {"marker": "^", "ms": 6},
    "range": _OUTLINED | {"marker": "_", "ms": 7, "ls": "-", "lw": 0.8, "color": "black"},
}
_I_BEAM = [(-1, 1), (1, 1), (0, 1), (0, -1), (-1, -1), (1, -1), (0, -1), (0, 1)]
_KEYS = _MARKS | {"range": _OUTLINED | {"marker": _I_BEAM, "ms": 6}}


def mark_numbers(ax: Any, numbers: Iterable[PaperNumber], runs: Iterable[Shown], scale: float = 1.0) -> None:
    """Mark each number, times `scale`, above its place on the x axis: in its sampler's colour, or black for several."""
    colours, by_place = {run.job.sampler: colour(run) for run in runs}, defaultdict(list)
    for number in numbers:
        by_place[number.at, number.low, number.high].append(number)
    for number, *others in by_place.values():
        values = [scale * value for value in {number.low, number.high} if value is not None]
        edge = "black" if others else colours[str(number.sampler)]
        ax.plot([number.at] * len(values), values, clip_on=False, **_MARKS[_kind(number)] | {"mec": edge})


def mark_point(ax: Any, x: float, y: float) -> None:
    """Mark one of the paper's numbers in a panel where no colour is needed to tell whose it is."""
    ax.plot(x, y, clip_on=False, **_MARKS["number"])


def marks_key(numbers: Iterable[PaperNumber]) -> list[Line2D]:
    """Return a legend's entry for each kind of mark that these numbers have."""
    origins = {_kind(number): "paper" if number.published else "draft" for number in numbers}
    return [Line2D([], [], label=f"the {origin}'s {kind}", **_KEYS[kind]) for kind, origin in origins.items()]


def _kind(number: PaperNumber) -> str:
    if number.high is None:
        return "lower bound"
    return "number" if number.low == number.high else "range"
