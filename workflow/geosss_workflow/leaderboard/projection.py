"""Extrapolating runs that did not score within their budget: how fast their error falls, and when they would score.

b is the error of a test function's estimated mean, in standard deviations of that function under the target.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from geosss.aliases import Array
from geosss_workflow.leaderboard.reference import THRESHOLD
from geosss_workflow.studies.checkpoints import PER_OCTAVE

# Slopes of log b² against log n. That of a chain which mixes is -1, give or take 0.2 in the median of 20 runs.
FALLING, LEVEL = -0.7, -0.1
_FITTED = 3 * PER_OCTAVE + 1  # the checkpoints of a run's last three doublings
_CONFIDENCE = 0.975


class ErrorTrace(NamedTuple):
    """One chain's costs and errors, with a row for each checkpoint."""

    costs: Array  # steps, evaluations and seconds
    biases: Array  # b, for each test function

    @property
    def errors(self) -> Array:
        """Return the greatest b² over the test functions, at each checkpoint."""
        return np.square(self.biases).max(axis=1)


def final_slope(runs: Sequence[ErrorTrace]) -> float:
    """Return the median slope of log b² against log steps at the runs' ends, or NaN if a run is too short for one."""
    if min(len(run.costs) for run in runs) <= PER_OCTAVE:
        return math.nan
    slopes = []
    for run in runs:
        log_steps, log_errors = np.log([run.costs[-_FITTED:, 0], run.errors[-_FITTED:].clip(min=1e-300)])
        slopes.append(np.polyfit(log_steps, log_errors, 1)[0])
    return float(np.median(slopes))


def shows_no_floor(runs: Sequence[ErrorTrace]) -> bool:
    """Return whether the runs together show that their error is Monte Carlo noise, which more draws would remove.

    The error of a biased sampler also falls as 1/n at first, while noise hides the bias. So the confidence interval of
    the pooled runs must rule out a bias above the threshold. Runs stuck in different modes may have biases that cancel,
    so each run's errors in its last half and in the quarter before must also have a small mean product.
    """
    half = np.array([run.biases[-1] for run in runs])
    quarter = np.array([run.biases[-1 - PER_OCTAVE] for run in runs])
    both = (2 * half + quarter) / 3
    margin = stdtrit(len(runs) - 1, _CONFIDENCE) * both.std(axis=0, ddof=1) / math.sqrt(len(runs))
    shared = (np.abs(both.mean(axis=0)) + margin) ** 2
    lasting = (half * quarter).mean(axis=0)
    return bool((shared < THRESHOLD).all() and (lasting < THRESHOLD).all())


def projected_cost(run: ErrorTrace, budget: int) -> tuple[float, float]:
    """Return the evaluations and seconds that a run would need to score, if its b² falls as 1/n.

    If it would just have scored within its budget against a threshold k times as high, it needs k budgets.
    """
    last_within = max(int(np.count_nonzero(run.costs[:, 1] <= budget)) - 1, 0)
    evaluations = budget * run.errors[last_within:].max() / THRESHOLD
    return evaluations, evaluations * run.costs[-1, 2] / run.costs[-1, 1]
