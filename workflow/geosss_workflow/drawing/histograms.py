"""Histograms of each sampler's first chain, zoomed to the range that holds the mass."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from geosss.aliases import Array
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.style import colour
from geosss_workflow.reporting.tables import Rows, table
from geosss_workflow.specs.looks import last_axis_is_mode
from geosss_workflow.studies.surveys import Baseline

_TAIL = 1e-3  # the mass that a marginal's panel may leave out at each end


class Bins:
    """The bins of a plotted histogram: `count` from `low` to `high`, or narrower ones around a sharp peak."""

    def __init__(self, count: int, low: float, high: float, weights: Sequence[Array], tail: float = 0.0) -> None:
        """`weights` are the fine histograms that share the axis. A share `tail` may be cut from each end."""
        finest = min(each.size for each in weights)
        sums = [np.cumsum(each.reshape(finest, -1).sum(axis=1)) for each in weights]
        first = min(int(np.searchsorted(each, tail * each[-1], side="right")) for each in sums)
        last = max(int(np.searchsorted(each, (1 - tail) * each[-1])) for each in sums) + 1
        margin = (last - first) // 10 + 2
        first, last = max(first - margin, 0), min(last + margin, finest)
        if last - first > 0.6 * finest:
            places = np.arange(0, finest + 1, finest // count)
        else:
            width = math.ceil((last - first) / count)
            first = min(first, finest - math.ceil((last - first) / width) * width)
            places = np.arange(first, last + width, width)
        self._finest, self._places = finest, places
        self.edges = low + (high - low) * places / finest
        self.limits = (low + (high - low) * first / finest, low + (high - low) * last / finest)

    def density(self, weights: Array) -> Array:
        """Merge a fine histogram into these bins, and normalise it to a probability density."""
        below = np.cumsum(np.append(0.0, weights.reshape(self._finest, -1).sum(axis=1)))
        return np.diff(below[self._places]) / (below[-1] * np.diff(self.edges))


def coordinate_label(run: Run, offset: int = 0) -> str:
    """Return the axis label of the study's coordinate, or of the one `offset` places after it."""
    index = (run.job.coordinate - (run.job.coordinate > 0) + offset) % run.job.dim + 1
    is_mode = last_axis_is_mode(run.job.target) and index == run.job.dim
    return "$u^\\top x$" if is_mode else f"$e_{{{index}}}^\\top x$"


def marginal_panels(axes: Sequence[Any], runs: Sequence[Run], baseline: Baseline, row: int = 0) -> Rows:
    """Draw each sampler's marginal and the exact one, in panels on common scales. Return the plotted numbers."""
    counts = [run.chains.fine_marginal_counts[0, row] for run in runs]
    masses = baseline.fine_masses[row : row + 1]
    bins = Bins(runs[0].job.measures.marginal_bins, -1, 1, [*counts, *masses], _TAIL)
    low, high, centres = bins.edges[:-1], bins.edges[1:], (bins.edges[:-1] + bins.edges[1:]) / 2
    exact = bins.density(masses[0]) if masses.size else np.full(centres.size, np.nan)
    most_ticks = 6 if len(axes) < 3 else 3 if np.ptp(bins.limits) > 0.1 else 2
    densities, rows = list(map(bins.density, counts)), []
    for ax, run, density in zip(axes, runs, densities, strict=True):
        ax.stairs(density, bins.edges, fill=True, color=colour(run))
        ax.plot(centres, exact, "k--", lw=0.8, path_effects=[withStroke(linewidth=1.4, foreground="white")])
        ax.set(xlim=_padded(*bins.limits), ylim=(0, 1.05 * np.nanmax([*densities, exact])))
        ax.set_xlabel(coordinate_label(run, row))
        ax.xaxis.set_major_locator(MaxNLocator(most_ticks, steps=(1, 2, 4, 5, 10)))
        ax.ticklabel_format(axis="x", useOffset=False)
        _share_y_label(ax, "Density")
        rows += table(
            sampler=run.job.sampler, marginal=row + 1, value=centres, density=density, exact=exact, low=low, high=high
        )
    return rows


def jump_panels(axes: Sequence[Any], runs: Sequence[Run]) -> Rows:
    """Draw each sampler's jump distances in its own panel, or all in a single one. Return the plotted numbers."""
    counts = [run.chains.fine_jump_counts[0] for run in runs]
    bins, apart = Bins(runs[0].job.measures.jump_bins, 0, np.pi, counts), len(axes) > 1
    densities, rows = np.array(list(map(bins.density, counts))), []
    for n, (run, density) in enumerate(zip(runs, densities, strict=True)):
        axes[n * apart].stairs(density, bins.edges, color=colour(run), fill=apart, lw=0 if apart else 1.1)
        rows += table(
            sampler=run.job.sampler,
            low=bins.edges[:-1],
            high=bins.edges[1:],
            density=density,
            mean=run.chains.mean_jump[0],
        )
    for ax in axes:
        ax.set(yscale="log", xlabel="Jump distance (rad)", ylabel="Density (1/rad)")
        ax.set(xlim=_padded(*bins.limits), ylim=(densities[densities > 0].min() / 2, densities.max() * 2))
        if np.ptp(bins.limits) > 2.4:
            ax.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])
        else:
            ax.locator_params(axis="x", nbins=3)
        if apart:
            _share_y_label(ax, "Density (1/rad)")
    return rows


def _padded(low: float, high: float) -> tuple[float, float]:
    """Widen axis limits by 2%, so that a peak at either end stands clear of the frame."""
    return low - 0.02 * (high - low), high + 0.02 * (high - low)


def _share_y_label(ax: Any, label: str) -> None:
    is_first = ax.get_subplotspec().is_first_col()
    ax.set_ylabel(label * is_first)
    ax.tick_params(which="both", labelleft=is_first)
