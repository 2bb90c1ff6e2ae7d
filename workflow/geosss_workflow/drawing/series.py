"""Panels of named scalar series: a model's parameters, a user's quantities, or functions that ignore x's sign."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.style import colour, marker, tidy_log_axis
from geosss_workflow.reporting.tables import Rows, table

MOST_SERIES_SHOWN = 20  # so that the alphabet suffices for the panels. The tables have every series.
_TAIL = 0.002  # the share of draws that a panel may leave out at each end


def series_panels(axes: Sequence[Any], runs: Sequence[Run]) -> Rows:
    """Draw the marginal of one series in each panel, with a line for each sampler. Return the plotted numbers."""
    rows = []
    for n, (ax, name) in enumerate(zip(axes, runs[0].series, strict=False)):
        draws = [run.chains.draws_by_series[n] for run in runs]
        low, high = np.quantile(np.concatenate(draws), [_TAIL, 1 - _TAIL])
        edges = np.histogram_bin_edges([low, high], runs[0].job.measures.marginal_bins // 2 + 1)
        for run, values in zip(runs, draws, strict=True):
            density = np.histogram(values, edges)[0] / (values.size * np.diff(edges))
            ax.stairs(density, edges, color=colour(run), lw=0.9)
            centres = (edges[:-1] + edges[1:]) / 2
            rows += table(
                sampler=run.job.sampler,
                marginal=name,
                value=centres,
                density=density,
                exact=np.nan,
                low=edges[:-1],
                high=edges[1:],
            )
        ax.set_xlabel(name, parse_math=False)
        ax.set_yticks([])
        ax.locator_params(axis="x", nbins=2)
        ax.ticklabel_format(axis="x", useOffset=False)
    return rows


def series_ess_panel(ax: Any, runs: Sequence[Run]) -> None:
    """Draw each sampler's relative ESS for each series. Of too many series, show those that mix worst."""
    count = len(runs[0].series)
    ess = np.array([run.chains.mixing_by_series[:count, 0] for run in runs])
    shown = np.sort(np.argsort(ess.min(axis=0))[:MOST_SERIES_SHOWN])
    for run, values in zip(runs, ess, strict=True):
        ax.plot(values[shown], ls="", marker=marker(run), ms=3, color=colour(run))
    ax.set_ylabel("Relative ESS")
    if (ess > 0).any():
        ax.set(yscale="log", ylim=(ess[ess > 0].min() / 2, 2 * ess[ess > 0].max()))
        tidy_log_axis(ax.yaxis)
    ax.set_xticks(range(shown.size), [runs[0].series[n] for n in shown], rotation=90, size="small", parse_math=False)


def series_rows(runs: Sequence[Run]) -> Rows:
    """Return a table of the mean, standard deviation, ESS and R-hat of each series under each sampler."""
    rows = []
    for run in runs:
        for n, (ess, error, r_hat) in enumerate(run.chains.mixing_by_series):
            mean, sd = run.chains.moments_by_series[n] if run.series else (np.nan, np.nan)
            rows += table(
                sampler=run.job.sampler,
                series=run.series_name(n),
                mean=mean,
                sd=sd,
                relative_ess=ess,
                ess_error=error,
                r_hat=r_hat,
            )
    return rows
