"""Bar charts with a bar for each sampler. The bars are horizontal, so that any number of labels fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from geosss.aliases import Array
from geosss_workflow.drawing.style import WIDEST_SHOWN, Shown, colour, error_range, short_name, tidy_log_axis

_DOT: dict[str, Any] = {"ls": "", "marker": "o", "ms": 2.2, "mfc": "white", "mec": "0.1", "mew": 0.45}
REPEAT = Line2D([], [], label="a repeat", **_DOT)
_DIAMOND: dict[str, Any] = {"ls": "", "marker": "D", "ms": 3.2, "mfc": "black", "mec": "white", "mew": 0.4}
SHOWN_CHAIN = Line2D([], [], label="the chain of A and C", **_DIAMOND)
_DASHED: dict[str, Any] = {"color": "black", "ls": "--", "lw": 0.8}
EXACT = Line2D([], [], label="exact draws", **_DASHED)
HATCHED = Patch(facecolor="0.4", edgecolor="white", hatch="////", lw=0, label="chains disagree")


def height_for(runs: Sequence[Shown]) -> float:
    """Return the least height of a panel with a bar for each run, in which no two names touch."""
    lines = max(short_name(run).count("\n") + 1 for run in runs)
    return 0.7 + (0.12 + 0.1 * lines) * len(runs)


def bar_panel(
    ax: Any,
    runs: Sequence[Shown],
    values: Sequence[float],
    label: str,
    *,
    logarithmic: bool = True,
    errors: Sequence[float] = (),
    repeats: Sequence[Array] = (),
    singles: Sequence[float] = (),
    hatched: Sequence[bool] = (),
    reference: float | None = None,
) -> None:
    """Draw a bar for each run, with optional error bars, dots for repeats and a dashed reference line.

    `singles` has one run of each sampler to set off from the repeats. Each bar's value is also printed at the right,
    since a zero has no bar on a logarithmic axis.
    """
    places = np.arange(len(runs))
    for n, (run, value) in enumerate(zip(runs, values, strict=True)):
        hatch = "////" if hatched and hatched[n] else None
        ax.barh(n, value, color=colour(run), height=0.7, hatch=hatch, edgecolor="white", lw=0)
        ax.annotate(
            _number(value), (1, n), (3, 0), xycoords=("axes fraction", "data"), textcoords="offset points", va="center"
        ).set_size("small")
    shown = [np.array(values), np.array(singles), *repeats]
    if errors:
        ax.hlines(places, *error_range(values, errors), color="0.1", lw=0.8, zorder=3)
        shown += error_range(values, errors, widest=WIDEST_SHOWN)
    for n, dots in enumerate(repeats):
        ax.plot(dots, n + np.linspace(-0.27, 0.27, dots.size + 2)[1:-1], **_DOT)
    ax.plot(singles, places[: len(singles)], **_DIAMOND)
    if reference is not None:
        ax.axvline(reference, **_DASHED)
        shown.append(np.array([reference]))

    positive = [each for each in np.concatenate(shown) if 0 < each < np.inf]
    if logarithmic and positive:
        ax.set(xscale="log", xlim=(min(positive) / 3, max(positive) * 1.4))
        tidy_log_axis(ax.xaxis, most_ticks=4)
    else:
        ax.set_xlim(0, max(positive, default=1) * 1.05)
        ax.locator_params(axis="x", nbins=3)
    ax.set(xlabel=label, ylim=(len(runs) - 0.4, -0.6))
    ax.set_yticks(places, [short_name(run) for run in runs])
    ax.tick_params(axis="y", length=0)


def _number(value: float) -> str:
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}".replace("e-0", "e−")
