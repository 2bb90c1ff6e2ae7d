"""How often unrelated clouds would fit as well as these. docs/fit-verdicts.md gives the reasoning."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from geosss.aliases import Array
from geosss_structures.files.move import Move
from geosss_structures.superposition.clouds import GAUSSIAN_WIDTH, matches, radius, resolution, spacing

_RIVAL_RANK = 10  # deep enough to pass over the echoes of a true fit, and still among the peaks that a search finds
_FEWEST_POSES = 1000  # the count by volume is too low for clouds hardly larger than the resolution
_TRUSTED_COUNT = 0.1  # of poses that fit as well. Below it, unrelated proteins do so more often than rivals foretell
_WHOLE = 0.9  # of the smaller cloud


def chance_of_fit(target: Array, source: Array, sigma: float, poses: Sequence[Move], n_tied: int) -> float:
    """The chance of a fit as good as the first pose. All are distinct peaks, and the first `n_tied` equally high."""
    log_expected = min(
        _with_heavier_tail(_log_expected_from_rivals(target, source, sigma, poses, n_tied)),
        _log_expected_copies(target, poses[0].apply(source), sigma),
    )
    return -math.expm1(-math.exp(min(log_expected, 10.0)))


def _with_heavier_tail(log_expected: float) -> float:
    """Beyond the trusted count, evidence counts half. Measured on unrelated proteins, it is worth about two thirds."""
    return max(log_expected, (log_expected + math.log(_TRUSTED_COUNT)) / 2)


def _log_expected_from_rivals(target: Array, source: Array, sigma: float, poses: Sequence[Move], n_tied: int) -> float:
    """Of N poses, N exp(-λ s) reach a score s by chance. Wrong poses of the same clouds give λ."""
    if len(poses) == n_tied:
        return math.inf
    cell = resolution(target, source, sigma)
    close, expected = _contacts(target, source, poses, cell / GAUSSIAN_WIDTH)
    # Sparse clouds match in whole pairs, so a lead of one pair says nothing.
    score = _excess(close[0] - 1, expected[0] - 1 / 8)
    rivals = sorted(map(_excess, close[n_tied:], expected[n_tied:]), reverse=True)
    rank = min(_RIVAL_RANK, (len(rivals) + 1) // 2)
    if rivals[rank - 1] == 0:
        return math.inf
    turns, shifts = 8 * math.pi**2, 4 / 3 * math.pi
    n_poses = max(turns * shifts * (radius(target) * radius(source) / cell**2) ** 3, _FEWEST_POSES)
    slope = math.log(n_poses / (n_tied - 1 + rank)) / rivals[rank - 1]
    return math.log(n_poses) - slope * score


def _contacts(target: Array, source: Array, poses: Sequence[Move], blur: float) -> tuple[Array, Array]:
    """For each pose, a soft count of the pairs within `blur`, and the count that mere overlap would give.

    The second comes from a Gaussian twice as wide, which covers eight times the volume.
    """
    if len(target) < len(source):
        target, source, poses = source, target, [pose.inverse() for pose in poses]
    tree, counts = KDTree(target), np.empty((2, len(poses)))
    for n, pose in enumerate(poses):
        distances = tree.sparse_distance_matrix(KDTree(pose.apply(source)), 8 * blur, output_type="ndarray")["v"]
        wide = np.exp(-0.5 * (distances / (2 * blur)) ** 2)
        counts[:, n] = np.sum(wide**4), np.sum(wide) / 8
    return counts[0], counts[1]


def _excess(count: float, expected: float) -> float:
    """Poisson's log likelihood ratio, for a count above the expected one."""
    return count * math.log(count / expected) - count + expected if count > expected > 0 else 0.0


def _log_expected_copies(target: Array, moved: Array, sigma: float) -> float:
    """How often one cloud would lie whole in the other, this precisely.

    A copy needs this test if it has too few points for rivals, or repeats itself so that they fit nearly as well.
    """
    pairs, rmsd = matches(target, moved, sigma)
    n_smaller, n_larger = sorted([len(target), len(moved)])
    n_matched = len(pairs)
    if n_matched < _WHOLE * n_smaller:
        return math.inf
    # Each point after the second is one coincidence of lengths at the least, as along a chain.
    coincidence = max(GAUSSIAN_WIDTH * rmsd / min(spacing(target), spacing(moved)), 1e-12)
    seatings = math.comb(n_smaller, n_matched) * n_larger**3
    return math.log(seatings) + (n_matched - 2) * math.log(coincidence)
