"""The peaks of a registration's posterior that independent starts find."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.rotations import best_quaternion, rotation_matrix
from geosss_structures.files.move import Move
from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.clouds import radius, resolution
from geosss_structures.superposition.pose_chain import sample_poses
from geosss_structures.superposition.pose_search import PoseSearch

_TRIANGLES_A_START, _POSES_A_START, _RIVALS_A_START, _SWEEPS_A_START = 5, 20, 4, 30
_LESSER_RIVALS, _LESSER_RANK = 30, 100  # an icosahedron has 60 copies
_SEARCHED_POINTS = 1000  # of the smaller cloud. Beyond so many, the same share of the target stands for it
_CORNERS_A_START = 5000  # each triangle is tried at every point of the source, so a large one gets fewer
_AGREEMENT = 2.0  # σ of RMS distance between two placements of the smaller cloud


class Peak(NamedTuple):
    log_prob: float
    quaternion: Array
    pose: Move
    markers: Array  # where the pose puts six points that stand for the smaller cloud


class PeakSearch:
    """Each start ends at one peak, and climbs a few more on the side: these rivals show what chance achieves.

    The peaks are those of `self.posterior`, which for large clouds has a sample of the target's points.
    """

    def __init__(self, posterior: RigidRegistration, rng: np.random.Generator) -> None:
        self.posterior, self._rng, self._proposals = _thinned(posterior), rng, PoseSearch(posterior)
        target, source = posterior.target_points, posterior.source_points
        self._triangles = min(math.ceil(_CORNERS_A_START / min(len(target), len(source))), _TRIANGLES_A_START)
        self._resolution = resolution(target, source, posterior.sigma)
        self._target_is_smaller = radius(target) < radius(source)
        smaller = target if self._target_is_smaller else source
        # Six points with a cloud's mean and covariance move by the same RMS distance as it does.
        _, extents, axes = np.linalg.svd(smaller - smaller.mean(axis=0), full_matrices=False)
        arms = np.sqrt(3 / len(smaller)) * extents[:, None] * axes
        self._markers = smaller.mean(axis=0) + np.vstack([arms, -arms])
        self._peaks: list[Peak] = []
        self._ends: list[Peak] = []

    @property
    def n_starts(self) -> int:
        return len(self._ends)

    def n_agreeing(self, peak: Peak) -> int:
        return int(np.sum(_distances(peak, self._ends) < _AGREEMENT * self.posterior.sigma))

    def start(self) -> None:
        count = _POSES_A_START // self._triangles
        poses = [pose for _ in range(self._triangles) for pose in self._proposals.propose(count, self._rng)]
        first, *others = sorted((self._climb(pose, rounds=2) for pose in poses), key=_height, reverse=True)
        first = self._climb(first.pose, rounds=15)
        quaternions, translations = sample_poses(
            self.posterior, first.quaternion, first.pose.translation, _SWEEPS_A_START, self._rng
        )
        explored = self._climb(Move(rotation_matrix(quaternions[-1]), translations[-1]), rounds=25)
        found = [max(first, explored, key=_height)]
        for other in others:
            if len(found) <= _RIVALS_A_START and _distances(other, self._peaks + found).min() > self._resolution:
                found.append(self._climb(other.pose, rounds=20))
        self._peaks += found
        self._ends.append(max(found, key=_height))

    def add_lesser_rivals(self) -> None:
        """Climb from poses too far down the ranking to be symmetric copies of the best."""
        for _ in range(_LESSER_RIVALS):
            self._peaks.append(self._climb(self._proposals.propose(_LESSER_RANK, self._rng)[-1], rounds=20))

    def distinct_peaks(self) -> list[Peak]:
        """Highest first, and the first at its very top. A peak's shoulders are no rivals, and are left out."""
        distinct = [self._climb(max(self._peaks, key=_height).pose, rounds=2000)]
        for peak in sorted(self._peaks, key=_height, reverse=True):
            if _distances(peak, distinct).min() > self._resolution:
                distinct.append(peak)
        return distinct

    def _climb(self, pose: Move, rounds: int) -> Peak:
        quaternion, translation = self.posterior.polish(best_quaternion(pose.rotation.T), pose.translation, rounds)
        top = Move(rotation_matrix(quaternion), translation)
        markers = (top.inverse() if self._target_is_smaller else top).apply(self._markers)
        return Peak(self.posterior.log_prob_of_pose(quaternion, translation), quaternion, top, markers)


def _thinned(posterior: RigidRegistration) -> RigidRegistration:
    """The source stays whole, so that each point that is kept still has its match."""
    target = posterior.target_points
    share = _SEARCHED_POINTS / min(len(target), len(posterior.source_points))
    if share >= 1:
        return posterior
    kept = np.random.default_rng(0).permutation(len(target))[: round(share * len(target))]
    return posterior.with_target(target[kept])


def _distances(peak: Peak, others: list[Peak]) -> Array:
    """The RMS distance between the smaller cloud's place at this peak and at each of the others."""
    shifts = np.array([other.markers for other in others]) - peak.markers
    return np.sqrt(np.sum(shifts**2, axis=(1, 2)) / len(peak.markers))


def _height(peak: Peak) -> float:
    return peak.log_prob
