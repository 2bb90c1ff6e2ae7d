"""Superposing two point clouds with no known correspondence, from any starting pose."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from geosss.aliases import Array, Seed
from geosss.checks import point_cloud
from geosss.geometry.rotations import best_quaternion, rotation_matrix
from geosss.mcmc.chain import make_rng
from geosss.registration.pose_chain import sample_poses
from geosss.registration.pose_search import Pose, PoseSearch
from geosss.targets.registration import RigidRegistration

MOST_POINTS = 200_000
_STARTS, _TRIANGLES_A_START, _SWEEPS_A_START, _SWEEPS_FOR_SPREAD, _RIVALS = 16, 5, 30, 600, 12
_MOST_PAIRS = 2e7  # of points within reach of each other; a fit then takes some 20 minutes
_SAME_POSE = 2.0  # σ of RMS distance between two placements of the source
_BEATS_CHANCE = 1.35  # times the gain of a typical wrong peak


class FitWarning(UserWarning):
    """The best fit is not convincing, or not the only one."""


@dataclass(frozen=True)
class Fit:
    """The moved source is `source_points @ rotation.T + translation`. Lengths are in the points' unit."""

    rotation: Array
    translation: Array
    log_prob: float
    rotation_spread: float  # the posterior's RMS angle from `rotation`, in degrees
    translation_spread: float  # the posterior's RMS distance of the source's centroid from its best place
    n_matched: int  # pairs of mutually nearest points within 2.5 σ
    rmsd: float  # of those pairs
    n_starts: int
    n_agreeing: int  # independent starts that ended at this fit
    verdict: str  # "convincing", "ambiguous" or "unconvincing"
    message: str
    responsibilities: Array  # for each source point, the expected number of target points that it generated
    pairs: Array  # (n_matched, 2): indices into the target and the source, in the target's order


class _Peak(NamedTuple):
    log_prob: float
    quaternion: Array
    pose: Pose


def register(
    target_points: ArrayLike,
    source_points: ArrayLike,
    sigma: float = 1.0,
    omega: float = 0.4,
    seed: Seed = None,
) -> Fit:
    """Find the rotation and translation that best bring the source onto the target.

    `sigma` is how far matching points may lie apart, and `omega` the share of target points with no match.
    Warns with a FitWarning if the fit is no better than chance, or if another is as good.
    """
    target, source = _checked(target_points, "target_points"), _checked(source_points, "source_points")
    target_centre, source_centre = target.mean(axis=0), source.mean(axis=0)
    posterior = RigidRegistration(target - target_centre, source - source_centre, sigma, omega)
    _check_sigma(posterior)
    search, rng = PoseSearch(posterior), make_rng(seed)

    ends, proposals = [], []
    for _ in range(_STARTS):
        found = [proposal for _ in range(_TRIANGLES_A_START) for proposal in search.propose(6, rng)]
        start = _climb(posterior, max(found, key=lambda proposal: proposal[0])[1], rounds=10)
        quaternions, translations = sample_poses(
            posterior, start.quaternion, start.pose.translation, _SWEEPS_A_START, rng
        )
        ends.append(
            max(
                start,
                _climb(posterior, Pose(rotation_matrix(quaternions[-1]), translations[-1])),
                key=_height,
            )
        )
        proposals += found
    peaks = _distinct_peaks(posterior, ends, [pose for _, pose in sorted(proposals, key=lambda proposal: -proposal[0])])
    best = _climb(posterior, peaks[0].pose, rounds=2000)

    quaternions, translations = sample_poses(posterior, best.quaternion, best.pose.translation, _SWEEPS_FOR_SPREAD, rng)
    angles = 2 * np.arccos(np.minimum(np.abs(quaternions @ best.quaternion), 1.0))
    moved = best.pose.move(posterior.source_points)
    pairs, distances = _matched_pairs(posterior, moved)
    verdict, message = _judge(posterior, [best, *peaks[1:]], distances)
    if verdict != "convincing":
        warnings.warn(message, FitWarning, stacklevel=2)
    return Fit(
        rotation=best.pose.rotation,
        translation=target_centre + best.pose.move(-source_centre),
        log_prob=best.log_prob,
        rotation_spread=float(np.degrees(_rms(angles))),
        translation_spread=_rms(np.linalg.norm(translations - best.pose.translation, axis=1)),
        n_matched=distances.size,
        rmsd=_rms(distances) if distances.size else float("nan"),
        n_starts=_STARTS,
        n_agreeing=sum(_same(posterior, end.pose, best.pose) for end in ends),
        verdict=verdict,
        message=message,
        responsibilities=posterior.responsibilities(moved),
        pairs=pairs,
    )


def _checked(points: ArrayLike, name: str) -> Array:
    cloud = point_cloud(points, name)
    if len(cloud) > MOST_POINTS:
        raise ValueError(f"{name} has {len(cloud):,} points, over the limit of {MOST_POINTS:,}: thin it out")
    extents = np.linalg.svd(cloud - cloud.mean(axis=0), compute_uv=False)
    if len(cloud) < 3 or extents[1] <= 1e-9 * extents[0]:
        raise ValueError(f"{name} lie on one line, which fixes no rotation: give at least three points that do not")
    return cloud


def _check_sigma(posterior: RigidRegistration) -> None:
    """A σ that blurs the whole cloud decides nothing, and makes every pair of points a neighbour."""
    sigma, target, source = posterior.sigma, posterior.target_points, posterior.source_points
    tree, some = KDTree(source), source[:: len(source) // 200 + 1]
    radius = min(_rms(np.linalg.norm(cloud, axis=1)) for cloud in (target, source))
    pairs = len(target) * tree.query_ball_point(some, 8 * sigma, return_length=True).mean()
    if sigma > radius / 2 or pairs > _MOST_PAIRS:
        spacing = np.median(tree.query(some, k=[2])[0])
        raise ValueError(
            f"sigma = {sigma:g} is too large for clouds with a radius of {radius:.3g} and points {spacing:.3g} apart. "
            f"It is in the points' unit: try {min(spacing or radius, radius) / 4:.2g}, or thin the clouds out"
        )


def _height(peak: _Peak) -> float:
    return peak.log_prob


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _climb(posterior: RigidRegistration, pose: Pose, rounds: int = 60) -> _Peak:
    quaternion, translation = posterior.polish(best_quaternion(pose.rotation.T), pose.translation, rounds)
    return _Peak(
        posterior.log_prob_of_pose(quaternion, translation),
        quaternion,
        Pose(rotation_matrix(quaternion), translation),
    )


def _same(posterior: RigidRegistration, first: Pose, second: Pose) -> bool:
    points = posterior.source_points[:: len(posterior.source_points) // 100 + 1]
    return _rms(np.linalg.norm(first.move(points) - second.move(points), axis=1)) < _SAME_POSE * posterior.sigma


def _distinct_peaks(posterior: RigidRegistration, ends: list[_Peak], poses: list[Pose]) -> list[_Peak]:
    """The starts' ends and the best of their rivals, highest first. The rivals show what chance achieves."""
    peaks: list[_Peak] = []

    def is_new(pose: Pose) -> bool:
        return not any(_same(posterior, pose, peak.pose) for peak in peaks)

    for end in sorted(ends, key=_height, reverse=True):
        if is_new(end.pose):
            peaks.append(end)
    enough, climbs = len(peaks) + _RIVALS, 0
    for pose in poses:
        if len(peaks) < enough and climbs < 5 * _RIVALS and is_new(pose):
            peak, climbs = _climb(posterior, pose), climbs + 1
            if is_new(peak.pose):
                peaks.append(peak)
    return sorted(peaks, key=_height, reverse=True)


def _matched_pairs(posterior: RigidRegistration, moved: Array) -> tuple[Array, Array]:
    """The indices of mutually nearest points within 2.5 σ, and their distances."""
    distances, nearest = KDTree(moved).query(posterior.target_points)
    mutual = KDTree(posterior.target_points).query(moved)[1][nearest] == np.arange(len(nearest))
    matched = np.flatnonzero(mutual & (distances < 2.5 * posterior.sigma))
    return np.column_stack([matched, nearest[matched]]), distances[matched]


def _judge(posterior: RigidRegistration, peaks: list[_Peak], distances: Array) -> tuple[str, str]:
    gains = np.array([peak.log_prob for peak in peaks]) - posterior.log_prob_of_no_match
    tied = gains > gains[0] - max(3.0, 0.01 * gains[0])
    smaller = min(len(posterior.target_points), len(posterior.source_points))
    nearly_exact = distances.size >= 0.9 * smaller and _rms(distances) < 0.6 * posterior.sigma
    stands_out = not tied.all() and gains[0] > _BEATS_CHANCE * np.median(gains[~tied])
    # Any three points match some triangle.
    if not (nearly_exact or (stands_out and distances.size > 4)):
        return "unconvincing", (
            "No convincing fit: the best is little better than other, unrelated poses. The clouds may share no "
            "rigid part, or sigma may not suit their unit and noise."
        )
    if tied.sum() > 1:
        return "ambiguous", (
            f"At least {tied.sum()} different poses fit equally well, as when a cloud is symmetric or repeats a "
            "part. This is one of them."
        )
    return "convincing", "One fit stands clear of all others."
