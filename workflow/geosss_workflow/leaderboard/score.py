"""A sampler's score: the cost after which the worst squared standardised error of its means, b², stays low."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_workflow.leaderboard.projection import (
    FALLING,
    LEVEL,
    ErrorTrace,
    final_slope,
    projected_cost,
    shows_no_floor,
)
from geosss_workflow.leaderboard.reference import THRESHOLD, Reference, function_names
from geosss_workflow.studies.summary import Summary

_COVERAGE = 0.95


class Median(NamedTuple):
    """A median over runs, with its 95% confidence interval."""

    value: float
    low: float
    high: float


NEVER = Median(math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Score:
    """One sampler's result on one target. A cost is infinite if it was not reached, or not projected."""

    evaluations: Median
    cpu_seconds: Median
    runs_scored: int
    final_error: float  # the median of the worst b² at the end of a run
    worst_function: str  # the f that is most often the worst there
    curve: list[list[float]]  # median evaluations, seconds and worst b² at each checkpoint that all runs reached
    slope: float = math.nan  # of log b² against log n, at the end
    projected_evaluations: Median = NEVER
    projected_cpu_seconds: Median = NEVER

    @property
    def status(self) -> Literal["scored", "projected", "slow", "stuck"]:
        """Return "scored" or "projected" if there is such a cost, else "slow" if the error still falls, or "stuck"."""
        if self.evaluations.value < math.inf:
            return "scored"
        if self.projected_evaluations.value < math.inf:
            return "projected"
        return "stuck" if self.slope > LEVEL else "slow"


def score(summary: Summary, reference: Reference, variant: int = 0) -> Score:
    """Score one variant of a job's sampler against the target's reference."""
    return score_runs(runs_of(summary, reference, variant), summary.job.budget, reference.names)


def runs_of(summary: Summary, reference: Reference, variant: int = 0) -> list[ErrorTrace]:
    """Return each chain's costs and standardised errors at its checkpoints."""
    chains, names = summary.variants[variant], function_names(summary.series_names)
    means = chains.checkpoint_means[..., [names.index(name) for name in reference.names]]
    biases = (means - reference.mean) / reference.spread
    lengths = np.isfinite(chains.checkpoint_costs[..., 0]).sum(axis=1)
    return [ErrorTrace(chains.checkpoint_costs[n, :end], biases[n, :end]) for n, end in enumerate(lengths)]


def score_runs(runs: Sequence[ErrorTrace], budget: int, names: Sequence[str]) -> Score:
    """Return the median cost over the runs. If they did not score but show no bias, project the cost."""
    costs = np.array([settling_cost(run.costs, run.errors, budget) for run in runs])
    evaluations, seconds = map(median, costs.T)
    slope, projected = final_slope(runs), (NEVER, NEVER)
    if evaluations.value == math.inf and slope < FALLING and shows_no_floor(runs):
        ahead = np.array([projected_cost(run, budget) for run in runs])
        projected = median(ahead[:, 0]), median(ahead[:, 1])
    final = np.square([run.biases[-1] for run in runs])
    shortest = min(len(run.costs) for run in runs)
    curves = [np.column_stack([run.costs[:, 1:], run.errors])[:shortest] for run in runs]
    return Score(
        evaluations=evaluations,
        cpu_seconds=seconds,
        runs_scored=int(np.isfinite(costs[:, 0]).sum()),
        final_error=float(np.median(final.max(axis=1))),
        worst_function=names[int(np.bincount(final.argmax(axis=1)).argmax())],
        curve=np.median(curves, axis=0).tolist(),
        slope=slope,
        projected_evaluations=projected[0],
        projected_cpu_seconds=projected[1],
    )


def settling_cost(costs: Array, errors: Array, budget: int) -> tuple[float, float]:
    """Return a run's evaluations and seconds at the first checkpoint from which b² stays below the threshold.

    Both are infinite if that is beyond the budget. A run continues to twice the steps of any checkpoint within the
    budget, so a lucky dip at the end does not score.
    """
    above = np.flatnonzero(~(errors < THRESHOLD))
    first = above[-1] + 1 if above.size else 0
    if first == len(costs) or costs[first, 1] > budget:
        return math.inf, math.inf
    return costs[first, 1], costs[first, 2]


def median(values: Array) -> Median:
    """Return the median with a distribution-free 95% interval between order statistics. Values may be infinite."""
    ordered, count = np.sort(values), len(values)
    misses = 2 * np.cumsum([math.comb(count, below) / 2**count for below in range(count)])
    rank = int(np.count_nonzero(misses <= 1 - _COVERAGE))
    low, high = (ordered[rank - 1], ordered[-rank]) if rank else (0.0, math.inf)
    return Median(float(np.median(ordered)), float(low), float(high))
