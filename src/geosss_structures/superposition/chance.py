"""Estimating how often unrelated clouds would fit as well as these. docs/fit-verdicts.md gives the method."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from geosss.aliases import Array
from geosss_structures.files.motion import RigidMotion
from geosss_structures.superposition.clouds import GAUSSIAN_WIDTH, matches, radius, resolution, spacing

_RIVAL_RANK = 10  # low enough to skip near copies of a true fit, and still among the peaks that a search finds
_FEWEST_POSES = 1000  # the count by volume is too low for clouds hardly larger than the resolution
_TRUSTED_COUNT = 0.1  # below this E-value, unrelated proteins fit more often than the rivals predict
_COPY_SHARE = 0.9  # of the smaller cloud must be matched for it to count as a copy


def chance_of_fit(target: Array, source: Array, sigma: float, poses: Sequence[RigidMotion], n_tied: int) -> float:
    """Return the probability that unrelated clouds fit as well as these do in the first pose.

    The poses are distinct peaks, highest first. The first `n_tied` are about equally high, and the rest are rivals.
    """
    log_expected = min(
        _with_heavier_tail(_log_expected_from_rivals(target, source, sigma, poses, n_tied)),
        _log_expected_copies(target, poses[0].apply(source), sigma),
    )
    return -math.expm1(-math.exp(min(log_expected, 10.0)))


def _with_heavier_tail(log_expected: float) -> float:
    """Halve a log E-value's distance below the trusted count. On unrelated proteins, about two thirds of it holds."""
    return max(log_expected, (log_expected + math.log(_TRUSTED_COUNT)) / 2)


def _log_expected_from_rivals(
    target: Array, source: Array, sigma: float, poses: Sequence[RigidMotion], n_tied: int
) -> float:
    """Return the log E-value of the best pose, from an exponential tail N exp(-λ s) fitted to the scores of rivals."""
    if len(poses) == n_tied:
        return math.inf
    cell = resolution(target, source, sigma)
    close, expected = _contacts(target, source, poses, cell / GAUSSIAN_WIDTH)
    # Sparse clouds match in whole pairs, so a lead of one pair says nothing.
    score = _poisson_score(close[0] - 1, expected[0] - 1 / 8)
    rivals = sorted(map(_poisson_score, close[n_tied:], expected[n_tied:]), reverse=True)
    rank = min(_RIVAL_RANK, (len(rivals) + 1) // 2)
    if rivals[rank - 1] == 0:
        return math.inf
    rotation_volume, ball_volume = 8 * math.pi**2, 4 / 3 * math.pi
    n_poses = max(rotation_volume * ball_volume * (radius(target) * radius(source) / cell**2) ** 3, _FEWEST_POSES)
    slope = math.log(n_poses / (n_tied - 1 + rank)) / rivals[rank - 1]
    return math.log(n_poses) - slope * score


def _contacts(target: Array, source: Array, poses: Sequence[RigidMotion], blur: float) -> tuple[Array, Array]:
    """Return, for each pose, a Gaussian-weighted count of pairs within `blur`, and the count expected from overlap.

    The second is the count under a Gaussian twice as wide, divided by the eightfold volume that this covers.
    """
    if len(target) < len(source):
        target, source, poses = source, target, [pose.inverse() for pose in poses]
    tree, counts = KDTree(target), np.empty((2, len(poses)))
    for n, pose in enumerate(poses):
        distances = tree.sparse_distance_matrix(KDTree(pose.apply(source)), 8 * blur, output_type="ndarray")["v"]
        wide = np.exp(-0.5 * (distances / (2 * blur)) ** 2)
        counts[:, n] = np.sum(wide**4), np.sum(wide) / 8
    return counts[0], counts[1]


def _poisson_score(count: float, expected: float) -> float:
    """Return the Poisson log likelihood ratio of a count against its expectation, or 0 if it is no higher."""
    return count * math.log(count / expected) - count + expected if count > expected > 0 else 0.0


def _log_expected_copies(target: Array, moved: Array, sigma: float) -> float:
    """Return the log of the expected number of chance copies of one cloud in the other that are this precise.

    This test serves clouds with no useful rivals: those with few points, and those that repeat themselves.
    """
    pairs, rmsd = matches(target, moved, sigma)
    n_smaller, n_larger = sorted([len(target), len(moved)])
    n_matched = len(pairs)
    if n_matched < _COPY_SHARE * n_smaller:
        return math.inf
    # Even along a chain, each point after the second needs one more distance to agree by chance.
    coincidence = max(GAUSSIAN_WIDTH * rmsd / min(spacing(target), spacing(moved)), 1e-12)
    assignments = math.comb(n_smaller, n_matched) * n_larger**3
    return math.log(assignments) + (n_matched - 2) * math.log(coincidence)
