"""Panels of autocorrelation and success rate at one setting of a study. Each returns the numbers that it drew."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import StrMethodFormatter

from geosss.diagnostics.measures import success_rate
from geosss_workflow.drawing.inputs import Run
from geosss_workflow.drawing.style import colour
from geosss_workflow.reporting.tables import Rows, table

_COSTS = ("iterations", "evaluations", "cpu_seconds")  # the columns of a summary's "success"
_DECORRELATED = 0.05


def acf_panel(ax: Any, runs: Sequence[Run], logarithmic: bool = False) -> Rows:
    """Draw the autocorrelation of each sampler's first chain, up to three times the longest decorrelation lag.

    The lag axis becomes logarithmic if at least two samplers decorrelate within its first 3%.
    """
    rows, longest = [], max(run.chains.acf.shape[1] for run in runs) - 1
    decays = [int(np.argmax(np.append(run.chains.acf[0], 0) < _DECORRELATED)) for run in runs]
    end = min(longest, max(3 * max(decays), 10))
    for n, run in enumerate(runs):
        acf = run.chains.acf[0]
        spreads = [np.linspace(0, min(last, acf.size - 1), 700) for last in (end, longest)]
        lags = np.unique(np.concatenate([np.geomspace(1, acf.size - 1, 300), *spreads]).round().astype(int))
        # Later lines are thinner, so that two stuck chains do not hide each other.
        shown = lags[lags <= end]
        ax.plot(shown, acf[shown], color=colour(run), lw=1.6 - 0.9 * n / max(len(runs) - 1, 1))
        rows += table(sampler=run.job.sampler, lag=lags, acf=acf[lags])
    ax.axhline(0, color="0.6", lw=0.5, zorder=0)
    ax.set(xlabel="Lag (steps)", ylabel="Autocorrelation")
    if logarithmic or max(sorted(decays)[:2]) < 0.03 * end:
        ax.set_xscale("symlog", linthresh=1, linscale=0.5)
        ax.set_xlim(0, end)
    else:
        ax.locator_params(axis="x", nbins=4, integer=True)
        ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return rows


def success_panel(ax: Any, runs: Sequence[Run], cost: str, last: float = np.inf) -> Rows:
    """Draw each sampler's success rate against a cost: "iterations", "evaluations" or "cpu_seconds".

    A curve stops at the least cost at which an unsuccessful chain ended, since the rate is unknown beyond it.
    """
    rows = []
    for run in runs:
        first = run.chains.success[:, _COSTS.index(cost)]
        spent = getattr(run.chains, "steps" if cost == "iterations" else cost)
        failed = ~np.isfinite(first)
        end = min(last, spent[failed].min() if failed.any() else max(np.median(spent), first.max()))
        start = (spent / run.chains.steps).min() if cost == "cpu_seconds" else 1
        budgets = np.unique(np.concatenate([[min(start, first.min()), end], first[first <= end]]))
        rates = success_rate(first, budgets)
        ax.step(budgets, 100 * rates, where="post", color=colour(run))
        rows += table(sampler=run.job.sampler, cost=cost, budget=budgets, success_rate=rates)
    labels = {"iterations": "Iterations", "evaluations": "Evaluations", "cpu_seconds": "CPU time (s)"}
    ax.set(xscale="log", xlabel=labels[cost], ylabel="Success rate (%)", ylim=(-3, 103))
    return rows
