"""The score: the cost after which the worst b² stays below the threshold."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_workflow.leaderboard.reference import THRESHOLD, Reference, function_names
from geosss_workflow.studies.summary import Summary

_COVERAGE = 0.95


class Median(NamedTuple):
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Score:
    evaluations: Median
    cpu_seconds: Median
    runs_scored: int
    final_error: float  # the median of the worst b² at the end of a run
    worst_function: str  # the f that is most often the worst there
    curve: list[list[float]]  # median evaluations, seconds and worst b² at each checkpoint that all runs reached


def score(summary: Summary, reference: Reference) -> Score:
    costs, names = summary.chains.checkpoint_costs, function_names(summary.job.dim)
    means = summary.chains.checkpoint_means[..., [names.index(name) for name in reference.names]]
    biases = reference.squared_bias(means - reference.mean)
    errors, lengths = biases.max(axis=2), np.isfinite(costs[..., 0]).sum(axis=1)
    by_run = np.array(
        [settling_cost(costs[n, :end], errors[n, :end], summary.job.budget) for n, end in enumerate(lengths)]
    )
    final = biases[np.arange(len(lengths)), lengths - 1]
    return Score(
        evaluations=median(by_run[:, 0]),
        cpu_seconds=median(by_run[:, 1]),
        runs_scored=int(np.isfinite(by_run[:, 0]).sum()),
        final_error=float(np.median(final.max(axis=1))),
        worst_function=reference.names[np.bincount(final.argmax(axis=1)).argmax()],
        curve=np.median(np.dstack([costs[..., 1:], errors])[:, : lengths.min()], axis=0).tolist(),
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
