"""Length scales of point clouds, and the pairs of points that two superposed clouds share."""

import math

import numpy as np
from scipy.spatial import KDTree

from geosss.aliases import Array

GAUSSIAN_WIDTH = math.sqrt(2 * math.pi)  # of the box with a unit Gaussian's height and area


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def radius(points: Array) -> float:
    """Return the radius of gyration: the RMS distance from the centroid."""
    return rms(np.linalg.norm(points - points.mean(axis=0), axis=1))


def spacing(points: Array) -> float:
    """Return the median distance from a point to its nearest neighbour, ignoring duplicates."""
    distinct = np.unique(points, axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=[2])[0]))


def resolution(target: Array, source: Array, sigma: float) -> float:
    """Return the RMS distance within which two poses count as one, which is the width of a Gaussian blur.

    A blur of half the spacing merges neighbours, so that shape counts for more than a few exact matches. It is kept
    between σ and 2 σ, since the poses were optimised at σ.
    """
    blur = max(spacing(target), spacing(source)) / 2
    return GAUSSIAN_WIDTH * min(max(blur, sigma), 2 * sigma)


def matches(target: Array, moved: Array, sigma: float) -> tuple[Array, float]:
    """Return the index pairs (target, source) of mutually nearest points within 2.5 σ, and their RMSD."""
    distances, nearest = KDTree(moved).query(target)
    mutual = KDTree(target).query(moved)[1][nearest] == np.arange(len(target))
    matched = np.flatnonzero(mutual & (distances < 2.5 * sigma))
    return np.column_stack([matched, nearest[matched]]), rms(distances[matched]) if matched.size else math.nan
