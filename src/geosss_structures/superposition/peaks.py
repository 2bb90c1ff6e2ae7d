"""Finding the peaks (local maxima) of the posterior over poses, from independent starts."""

import math
from typing import NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.rotations import best_quaternion, rotation_matrix
from geosss_structures.files.motion import RigidMotion
from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.clouds import radius, resolution
from geosss_structures.superposition.pose_chain import sample_poses
from geosss_structures.superposition.pose_search import PoseSearch

_TRIANGLES_PER_START, _POSES_PER_START, _RIVALS_PER_START, _SWEEPS_PER_START = 5, 20, 4, 30
_LESSER_RIVALS, _LESSER_RANK = 30, 100  # the rank must pass the 60 copies of icosahedral symmetry
_SEARCHED_POINTS = 1000  # if the smaller cloud has more, the target is thinned in proportion
_CORNERS_PER_START = 5000  # each triangle is tried at every point of the source, so a large one gets fewer
_AGREEMENT = 2.0  # two starts agree if they place the smaller cloud within this RMS distance, in units of σ


class PosePeak(NamedTuple):
    """A local maximum of the posterior over rotation and translation."""

    log_prob: float
    quaternion: Array
    pose: RigidMotion
    landmarks: Array  # where the pose puts six points that stand for the smaller cloud


class PeakSearch:
    """A multi-start search. Each start finds one best peak, and a few lesser *rivals* that show what chance achieves.

    The peaks are those of `self.posterior`, which for large clouds has only a subset of the target's points.
    """

    def __init__(self, posterior: RigidRegistration, rng: np.random.Generator) -> None:
        self.posterior, self._rng, self._proposals = _thinned(posterior), rng, PoseSearch(posterior)
        target, source = posterior.target_points, posterior.source_points
        self._triangles = min(math.ceil(_CORNERS_PER_START / min(len(target), len(source))), _TRIANGLES_PER_START)
        self._resolution = resolution(target, source, posterior.sigma)
        self._target_is_smaller = radius(target) < radius(source)
        smaller = target if self._target_is_smaller else source
        # Six points with a cloud's mean and covariance move by the same RMS distance as it does.
        _, extents, axes = np.linalg.svd(smaller - smaller.mean(axis=0), full_matrices=False)
        arms = np.sqrt(3 / len(smaller)) * extents[:, None] * axes
        self._landmarks = smaller.mean(axis=0) + np.vstack([arms, -arms])
        self._peaks: list[PosePeak] = []
        self._best_of_starts: list[PosePeak] = []

    @property
    def n_starts(self) -> int:
        return len(self._best_of_starts)

    def n_agreeing(self, peak: PosePeak) -> int:
        """Count the starts that ended at this peak."""
        return int(np.sum(_distances(peak, self._best_of_starts) < _AGREEMENT * self.posterior.sigma))

    def start(self) -> None:
        """Run one start: climb from proposed poses by EM, explore around the best by MCMC, and climb again."""
        count = _POSES_PER_START // self._triangles
        poses = [pose for _ in range(self._triangles) for pose in self._proposals.propose(count, self._rng)]
        first, *others = sorted((self._climb(pose, rounds=2) for pose in poses), key=_log_prob, reverse=True)
        first = self._climb(first.pose, rounds=15)
        quaternions, translations = sample_poses(
            self.posterior, first.quaternion, first.pose.translation, _SWEEPS_PER_START, self._rng
        )
        explored = self._climb(RigidMotion(rotation_matrix(quaternions[-1]), translations[-1]), rounds=25)
        found = [max(first, explored, key=_log_prob)]
        for other in others:
            if len(found) <= _RIVALS_PER_START and _distances(other, self._peaks + found).min() > self._resolution:
                found.append(self._climb(other.pose, rounds=20))
        self._peaks += found
        self._best_of_starts.append(max(found, key=_log_prob))

    def add_lesser_rivals(self) -> None:
        """Add peaks from proposals that rank too low to be symmetric copies of the best."""
        for _ in range(_LESSER_RIVALS):
            self._peaks.append(self._climb(self._proposals.propose(_LESSER_RANK, self._rng)[-1], rounds=20))

    def distinct_peaks(self) -> list[PosePeak]:
        """Return the peaks, highest first, without any that lies within the resolution of a higher one."""
        distinct = [self._climb(max(self._peaks, key=_log_prob).pose, rounds=2000)]
        for peak in sorted(self._peaks, key=_log_prob, reverse=True):
            if _distances(peak, distinct).min() > self._resolution:
                distinct.append(peak)
        return distinct

    def _climb(self, pose: RigidMotion, rounds: int) -> PosePeak:
        """Return the peak that at most so many rounds of EM reach from this pose."""
        quaternion, translation = self.posterior.polish(best_quaternion(pose.rotation.T), pose.translation, rounds)
        top = RigidMotion(rotation_matrix(quaternion), translation)
        landmarks = (top.inverse() if self._target_is_smaller else top).apply(self._landmarks)
        return PosePeak(self.posterior.log_prob_of_pose(quaternion, translation), quaternion, top, landmarks)


def _thinned(posterior: RigidRegistration) -> RigidRegistration:
    """Return the posterior of a random subset of a large target. The source stays whole, so no match is lost."""
    target = posterior.target_points
    share = _SEARCHED_POINTS / min(len(target), len(posterior.source_points))
    if share >= 1:
        return posterior
    kept = np.random.default_rng(0).permutation(len(target))[: round(share * len(target))]
    return posterior.with_target(target[kept])


def _distances(peak: PosePeak, others: list[PosePeak]) -> Array:
    """Return the RMS distance between the smaller cloud's place at this peak and at each of the others."""
    shifts = np.array([other.landmarks for other in others]) - peak.landmarks
    return np.sqrt(np.sum(shifts**2, axis=(1, 2)) / len(peak.landmarks))


def _log_prob(peak: PosePeak) -> float:
    return peak.log_prob
