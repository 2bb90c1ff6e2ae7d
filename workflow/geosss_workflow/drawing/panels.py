"""Panels on one setting of a study. Each draws the samplers' first chains, and returns the numbers that it drew."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from geosss.diagnostics.measures import success_rate
from geosss_workflow.drawing.runs import Run
from geosss_workflow.drawing.style import colour, name
from geosss_workflow.studies.surveys import Baseline
from geosss_workflow.tables import Rows, table

_COSTS = ("iterations", "evaluations", "cpu_seconds")  # the columns of a summary's "success"


def coordinate_label(run: Run, offset: int = 0) -> str:
    first = run.job.coordinate - (run.job.coordinate > 0)
    return f"$e_{{{(first + offset) % run.job.dim + 1}}}^\\top x$"


def marginal_panel(ax: Any, run: Run, baseline: Baseline, row: int = 0) -> Rows:
    counts = run.chains.marginal_counts[0, row]
    edges = np.linspace(-1, 1, counts.size + 1)
    centres, density = (edges[1:] + edges[:-1]) / 2, counts * counts.size / (2 * counts.sum())
    exact = baseline.marginals[row] if baseline.marginals.size else np.nan
    ax.stairs(density, edges, fill=True, color=colour(run))
    if baseline.marginals.size:
        ax.plot(centres, exact, "k--", lw=0.8)
    ax.set(xlim=(-1, 1), xticks=(-1, 0, 1), xlabel=coordinate_label(run, row))
    return table(sampler=run.job.sampler, marginal=row + 1, value=centres, density=density, exact=exact)


def acf_panel(ax: Any, runs: Sequence[Run], logarithmic: bool = False) -> Rows:
    rows = []
    for run in runs:
        acf = run.chains.acf[0]
        lags = np.unique(
            np.concatenate([[0], np.geomspace(1, acf.size - 1, 300), np.linspace(0, acf.size - 1, 700)])
            .round()
            .astype(int)
        )
        # Later lines are thinner, so that two stuck chains do not hide each other.
        ax.plot(lags, acf[lags], color=colour(run), lw=max(1.6 - 0.2 * run.look.position, 0.7))
        rows += table(sampler=run.job.sampler, lag=lags, acf=acf[lags])
    ax.axhline(0, color="0.6", lw=0.5, zorder=0)
    ax.set(xlabel="Lag (steps)", ylabel="Autocorrelation")
    if logarithmic:
        ax.set_xscale("symlog", linthresh=1, linscale=0.5)
        ax.set_xlim(left=0)
    else:
        ax.locator_params(axis="x", nbins=4)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    return rows


def jump_panel(ax: Any, runs: Sequence[Run], fill: bool = False) -> Rows:
    rows = []
    for run in runs:
        counts = run.chains.jump_counts[0]
        edges = np.linspace(0, np.pi, counts.size + 1)
        density = counts * counts.size / (np.pi * counts.sum())
        ax.stairs(density, edges, color=colour(run), fill=fill, lw=0 if fill else 1.1)
        rows += table(
            sampler=run.job.sampler, low=edges[:-1], high=edges[1:], density=density, mean=run.chains.mean_jump[0]
        )
    ax.set(yscale="log", xlabel="Jump distance (rad)", ylabel="Density (1/rad)", xlim=(-0.04, np.pi))
    ax.set_xticks([0, np.pi / 2, np.pi], ["0", "π/2", "π"])
    return rows


def bar_panel(
    ax: Any,
    runs: Sequence[Any],
    value: Callable[[Any], float],
    label: str,
    logarithmic: bool = True,
    mark_disagreement: bool = False,
    least: float = 0.0,
) -> list[float]:
    """A labelled bar for each sampler. A zero has just its label, or an arrow at the `least` measurable value."""
    values = [float(value(run)) for run in runs]
    positive = [each or least for each in values if (each or least) > 0] or [1.0]
    low, high = (
        (min(positive) / 4, max(positive) * (4 * max(positive) / min(positive)) ** 0.14)
        if logarithmic
        else (0, max(positive) * 1.15)
    )
    for n, (run, each) in enumerate(zip(runs, values, strict=True)):
        hatch = "////" * bool(mark_disagreement and run.chains_disagree)
        ax.bar(n, each, color=colour(run), width=0.7, hatch=hatch, edgecolor="white", lw=0)
        text = f"{each:,.0f}" if 100 <= each < 1e4 else f"{each:.2g}" if logarithmic else f"{each:.3g}"
        if least and not each:
            ax.plot(n, least, marker=7, color=colour(run), ms=6)
            text = "none"
        ax.annotate(
            text.replace("e-0", "e−").replace("e+0", "e"),
            (n, each if each > 0 else least or low),
            (0, 7 if text == "none" else 1.5),
            textcoords="offset points",
            ha="center",
            size=6,
        )
    ax.set(
        yscale="log" if logarithmic else "linear",
        ylim=(low, high),
        ylabel=label,
        xlim=(-0.6, len(runs) - 0.4),
    )
    if logarithmic:
        tidy_log_axis(ax)
    ax.set_xticks(
        range(len(runs)),
        [name(run).removeprefix("geoSSS (").removesuffix(")") if run.look.position < 2 else name(run) for run in runs],
        rotation=35,
        ha="right",
        rotation_mode="anchor",
    )
    return values


def tidy_log_axis(ax: Any) -> None:
    """Label powers of ten, and 2 and 5 times them where the axis spans too few."""
    low, high = ax.get_ylim()
    if high < 30 * low:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())


def success_panel(ax: Any, runs: Sequence[Run], cost: str, last: float = np.inf) -> Rows:
    """Each curve ends where its first unsuccessful chain did, since nothing is known beyond."""
    rows = []
    for run in runs:
        first, spent = (
            run.chains.success[:, _COSTS.index(cost)],
            getattr(run.chains, "steps" if cost == "iterations" else cost),
        )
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
