"""Histograms of each sampler's first chain, zoomed to the range that holds the mass."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from geosss.aliases import Array
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.style import colour, short_name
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
        rows += table(
            sampler=run.job.sampler, marginal=row + 1, value=centres, density=density, exact=exact, low=low, high=high
        )
    _share_y_label(axes, "Density")
    return rows


def jump_panels(axes: Sequence[Any], runs: Sequence[Run]) -> Rows:
    """Draw each sampler's jump distances in its own panel, or all in a single one. Return the plotted numbers."""
    jumps, apart = _Jumps(runs), len(axes) > 1
    for n, (run, density) in enumerate(zip(runs, jumps.densities, strict=True)):
        axes[n * apart].stairs(density, jumps.bins.edges, color=colour(run), fill=apart, lw=0 if apart else 1.1)
    for ax in axes:
        jumps.label_distances(ax)
        ax.set(yscale="log", ylim=jumps.density_limits)
    _share_y_label(axes, "Density (1/rad)")
    return jumps.rows()


def jump_strips(ax: Any, runs: Sequence[Run]) -> Rows:
    """Draw the jump distances in one panel, with a strip for each sampler. Return the plotted numbers."""
    jumps, pitch = _Jumps(runs), 1 / len(runs)
    jumps.label_distances(ax)
    ax.set_yticks([])
    ax.spines.left.set_visible(False)
    ax.set_ylabel("Density (1/rad)", labelpad=3.4 * rcParams["font.size"])  # beyond the strips' tick labels
    low, high = np.log10(jumps.density_limits)
    ticks = 10 ** np.unique([np.ceil(low + 0.1 * (high - low)), np.floor(high - 0.1 * (high - low))])
    for n, (run, density) in enumerate(zip(runs, jumps.densities, strict=True), 1):
        strip = ax.inset_axes((0, 1 - n * pitch, 1, 0.82 * pitch))
        strip.stairs(density, jumps.bins.edges, color=colour(run), fill=True, lw=0)
        strip.set(yscale="log", xticks=[], yticks=ticks, xlim=ax.get_xlim(), ylim=jumps.density_limits)
        strip.tick_params(labelsize="x-small")
        strip.minorticks_off()
        strip.text(1, 1, short_name(run), transform=strip.transAxes, ha="right", va="top", size="small")
    return jumps.rows()


class _Jumps:
    """Each sampler's density of jump distances, in common bins."""

    def __init__(self, runs: Sequence[Run]) -> None:
        counts = [run.chains.fine_jump_counts[0] for run in runs]
        self._runs = runs
        self.bins = Bins(runs[0].job.measures.jump_bins, 0, np.pi, counts)
        self.densities = np.array(list(map(self.bins.density, counts)))
        self.density_limits = self.densities[self.densities > 0].min() / 2, self.densities.max() * 2

    def label_distances(self, ax: Any) -> None:
        ax.set(xlabel="Jump distance (rad)", xlim=_padded(*self.bins.limits))
        if np.ptp(self.bins.limits) > 2.4:
            ax.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])
        else:
            ax.locator_params(axis="x", nbins=3)

    def rows(self) -> Rows:
        low, high, rows = self.bins.edges[:-1], self.bins.edges[1:], []
        for run, density in zip(self._runs, self.densities, strict=True):
            rows += table(sampler=run.job.sampler, low=low, high=high, density=density, mean=run.chains.mean_jump[0])
        return rows


def _padded(low: float, high: float) -> tuple[float, float]:
    """Widen axis limits by 2%, so that a peak at either end stands clear of the frame."""
    return low - 0.02 * (high - low), high + 0.02 * (high - low)


def _share_y_label(axes: Sequence[Any], label: str) -> None:
    """Label the common y axis of these panels on the leftmost of them alone."""
    columns = [ax.get_subplotspec().colspan.start for ax in axes]
    for ax, column in zip(axes, columns, strict=True):
        is_leftmost = column == min(columns)
        ax.set_ylabel(label * is_leftmost)
        ax.tick_params(which="both", labelleft=is_leftmost)
