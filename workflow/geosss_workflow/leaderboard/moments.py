"""Means and variances of weighted points, and how independent sets of them add up."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_workflow.leaderboard.reference import Reference


class Points(NamedTuple):
    x: Array
    log_p: Array
    log_weights: Array


class Moments(NamedTuple):
    """Of each f."""

    log_weight: float
    mean: Array
    variance: Array


def moments_of(values: Array, log_weights: Array) -> Moments:
    """`values` has a row for each point."""
    top = float(log_weights.max())
    weights = np.exp(log_weights - top)
    mean = values[0] + weights @ (values - values[0]) / weights.sum()
    return Moments(top + math.log(weights.sum()), mean, weights @ (values - mean) ** 2 / weights.sum())


def merged(parts: Iterable[Moments]) -> Moments:
    log_weights, means, variances = map(np.array, zip(*parts, strict=True))
    between, within = moments_of(means, log_weights), moments_of(variances, log_weights)
    return between._replace(variance=between.variance + within.mean)


def pooled(independent: Sequence[Moments], names: Sequence[str]) -> Reference:
    """The error comes from the scatter of the parts, so it also shows uneven weights, and chains that disagree."""
    whole = merged(independent)
    log_weights, means, _ = map(np.array, zip(*independent, strict=True))
    shares = np.exp(log_weights - whole.log_weight)
    with np.errstate(divide="ignore", invalid="ignore"):  # one part may have all the weight
        error = np.sqrt(shares @ (means - whole.mean) ** 2 / (1 / (shares @ shares) - 1))
    return Reference(tuple(names), whole.mean, whole.variance, error)
