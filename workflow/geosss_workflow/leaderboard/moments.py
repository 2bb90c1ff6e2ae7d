"""Means and variances of weighted points, and the pooling of independent sets of them."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss_workflow.leaderboard.reference import Reference


class Points(NamedTuple):
    """Points with their log densities, and their unnormalised log weights from importance sampling or quadrature."""

    x: Array
    log_p: Array
    log_weights: Array


class WeightedMoments(NamedTuple):
    """The weighted mean and variance of each test function over a set of points, and the set's total log weight."""

    log_weight: float
    mean: Array
    variance: Array


def moments_of(values: Array, log_weights: Array) -> WeightedMoments:
    """Return the weighted moments of `values`, which has a row for each point and a column for each function."""
    top = float(log_weights.max())
    weights = np.exp(log_weights - top)
    mean = values[0] + weights @ (values - values[0]) / weights.sum()
    return WeightedMoments(top + math.log(weights.sum()), mean, weights @ (values - mean) ** 2 / weights.sum())


def merged(parts: Iterable[WeightedMoments]) -> WeightedMoments:
    """Return the moments of the union of several sets of points, by the law of total variance."""
    log_weights, means, variances = map(np.array, zip(*parts, strict=True))
    between, within = moments_of(means, log_weights), moments_of(variances, log_weights)
    return between._replace(variance=between.variance + within.mean)


def pooled(independent: Sequence[WeightedMoments], names: Sequence[str]) -> Reference:
    """Merge independent estimates into a reference, whose standard errors come from the scatter between them.

    The errors therefore also reflect uneven weights, and chains that disagree.
    """
    whole = merged(independent)
    log_weights, means, _ = map(np.array, zip(*independent, strict=True))
    shares = np.exp(log_weights - whole.log_weight)
    with np.errstate(divide="ignore", invalid="ignore"):  # one part may have all the weight
        error = np.sqrt(shares @ (means - whole.mean) ** 2 / (1 / (shares @ shares) - 1))
    return Reference(tuple(names), whole.mean, whole.variance, error)
