"""The lengths that describe point clouds, and the points that two of them share."""

import math

import numpy as np
from scipy.spatial import KDTree

from geosss.aliases import Array

GAUSSIAN_WIDTH = math.sqrt(2 * math.pi)  # of the box with a unit Gaussian's height and area


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def radius(points: Array) -> float:
    """The RMS distance from the centroid."""
    return rms(np.linalg.norm(points - points.mean(axis=0), axis=1))


def spacing(points: Array) -> float:
    """The median distance from a point to the nearest one elsewhere."""
    distinct = np.unique(points, axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=[2])[0]))


def resolution(target: Array, source: Array, sigma: float) -> float:
    """The RMS distance within which two poses count as one: the width of a Gaussian that blurs the clouds.

    A blur of half the spacing merges neighbours, so that shape counts for more than a few exact matches.
    It stays within 2 σ, since poses are only optimal at σ.
    """
    blur = max(spacing(target), spacing(source)) / 2
    return GAUSSIAN_WIDTH * min(max(blur, sigma), 2 * sigma)


def matches(target: Array, moved: Array, sigma: float) -> tuple[Array, float]:
    """Mutually nearest points within 2.5 σ, as indices into the target and the source, and their RMSD."""
    distances, nearest = KDTree(moved).query(target)
    mutual = KDTree(target).query(moved)[1][nearest] == np.arange(len(target))
    matched = np.flatnonzero(mutual & (distances < 2.5 * sigma))
    return np.column_stack([matched, nearest[matched]]), rms(distances[matched]) if matched.size else math.nan
