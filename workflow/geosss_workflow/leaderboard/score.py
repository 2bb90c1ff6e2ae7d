"""The score: the cost after which the worst b² stays below the threshold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_workflow.leaderboard.projection import FALLING, LEVEL, Run, final_slope, projected_cost, shows_no_floor
from geosss_workflow.leaderboard.reference import THRESHOLD, Reference, function_names
from geosss_workflow.studies.summary import Summary

_COVERAGE = 0.95


class Median(NamedTuple):
    value: float
    low: float
    high: float


NEVER = Median(math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Score:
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
        if self.evaluations.value < math.inf:
            return "scored"
        if self.projected_evaluations.value < math.inf:
            return "projected"
        return "stuck" if self.slope > LEVEL else "slow"


def score(summary: Summary, reference: Reference, variant: int = 0) -> Score:
    return score_runs(runs_of(summary, reference, variant), summary.job.budget, reference.names)


def runs_of(summary: Summary, reference: Reference, variant: int = 0) -> list[Run]:
    chains, names = summary.variants[variant], function_names(summary.series_names)
    means = chains.checkpoint_means[..., [names.index(name) for name in reference.names]]
    biases = (means - reference.mean) / reference.spread
    lengths = np.isfinite(chains.checkpoint_costs[..., 0]).sum(axis=1)
    return [Run(chains.checkpoint_costs[n, :end], biases[n, :end]) for n, end in enumerate(lengths)]


def score_runs(runs: Sequence[Run], budget: int, names: Sequence[str]) -> Score:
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
    """One run's evaluations and seconds, at the first checkpoint from which it stays below the threshold.

    A run goes on to twice the steps of any checkpoint within the budget, so a lucky end does not score.
    """
    above = np.flatnonzero(~(errors < THRESHOLD))
    first = above[-1] + 1 if above.size else 0
    if first == len(costs) or costs[first, 1] > budget:
        return math.inf, math.inf
    return costs[first, 1], costs[first, 2]


def median(values: Array) -> Median:
    """With an interval between order statistics, which holds for any distribution and needs no finite values."""
    ordered, count = np.sort(values), len(values)
    misses = 2 * np.cumsum([math.comb(count, below) / 2**count for below in range(count)])
    rank = int(np.count_nonzero(misses <= 1 - _COVERAGE))
    low, high = (ordered[rank - 1], ordered[-rank]) if rank else (0.0, math.inf)
    return Median(float(np.median(ordered)), float(low), float(high))
