"""Superposing two point clouds with no known correspondence, from any starting pose."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from geosss.aliases import Array, Seed
from geosss.geometry.rotations import rotation_matrix
from geosss.samplers.chain import make_rng
from geosss_inference.api.progress import progress_bar
from geosss_structures.checks import point_cloud
from geosss_structures.files.motion import RigidMotion
from geosss_structures.posterior.registration import RigidRegistration
from geosss_structures.superposition.clouds import matches, radius, rms
from geosss_structures.superposition.peaks import PeakSearch, PosePeak
from geosss_structures.superposition.pose_chain import sample_poses
from geosss_structures.superposition.verdict import SearchOutcome, assess, is_mirror_image, judge

MOST_POINTS = 200_000
_STARTS_PER_ROUND, _FEWEST_PER_ROUND, _MOST_STARTS = 16, 4, 48
_POINTS_PER_ROUND = 160_000  # a start's cost grows with the clouds, so large ones are assessed after fewer starts
_MIRROR_SHARE = 3 / 8  # of a round's starts
_MOST_POLISHED, _SWEEPS_FOR_SPREAD = 4, 600
_MOST_PAIRS = 2e7  # of points within reach of each other


class FitWarning(UserWarning):
    """The best fit is not convincing, or is not the only one."""


@dataclass(frozen=True)
class Fit:
    """The result of `register`. The moved source is `source_points @ rotation.T + translation`.

    Lengths are in the points' unit.
    `responsibilities` has, for each source point, the expected number of target points that it generated.
    The other fields are those of the report of `geosss register`.
    """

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
    responsibilities: Array
    pairs: Array  # indices into the target and the source
    chance: float  # estimated probability that unrelated clouds like these fit as well


def register(
    target_points: ArrayLike,
    source_points: ArrayLike,
    sigma: float = 1.0,
    omega: float = 0.4,
    seed: Seed = None,
    *,
    progress: bool | None = None,
) -> Fit:
    """Find the rotation and translation that best bring the source onto the target.

    `sigma` is how far matching points may lie apart, and `omega` the share of target points with no match.
    `progress` says whether to show a bar: by default, on long fits in a terminal or notebook.
    Warns with a FitWarning if the fit is no better than chance or than a mirror image's, or may not be the only one.
    """
    target, source = _checked_cloud(target_points, "target_points"), _checked_cloud(source_points, "source_points")
    target_centre, source_centre = target.mean(axis=0), source.mean(axis=0)
    posterior = RigidRegistration(target - target_centre, source - source_centre, sigma, omega)
    _check_sigma(posterior)
    rng = make_rng(seed)
    with progress_bar(0, progress, unit="start") as bar:
        search = PeakSearch(posterior, rng)
        outcome, is_mirrored = _search_with_mirror_image(posterior, search, rng, bar)
        candidates = [_polished(posterior, peak) for peak in outcome.best_peaks[:_MOST_POLISHED]]
        log_prob, pose, peak = max(candidates, key=lambda candidate: candidate[0])
        angle, shift = _spreads(search.posterior, peak, len(target), rng)

    moved = pose.apply(posterior.source_points)
    pairs, rmsd = matches(posterior.target_points, moved, posterior.sigma)
    verdict, message = judge(outcome, is_mirrored)
    if verdict != "convincing":
        warnings.warn(message, FitWarning, stacklevel=2)
    return Fit(
        rotation=pose.rotation,
        translation=target_centre + pose.apply(-source_centre),
        log_prob=log_prob,
        rotation_spread=math.degrees(angle),
        translation_spread=shift,
        n_matched=len(pairs),
        rmsd=rmsd,
        n_starts=outcome.n_starts,
        n_agreeing=outcome.n_agreeing,
        verdict=verdict,
        message=message,
        responsibilities=posterior.responsibilities(moved),
        pairs=pairs,
        chance=outcome.chance,
    )


def _search_with_mirror_image(
    posterior: RigidRegistration, search: PeakSearch, rng: np.random.Generator, bar: Any
) -> tuple[SearchOutcome, bool]:
    """Run rounds of starts until the outcome is settled. Also return whether the mirror image fits clearly better."""
    size = min(len(posterior.target_points), len(posterior.source_points))
    starts = min(max(_POINTS_PER_ROUND // size, _FEWEST_PER_ROUND), _STARTS_PER_ROUND)
    mirror_starts = math.ceil(_MIRROR_SHARE * starts)
    while True:
        bar.total = search.n_starts + starts + mirror_starts
        _run_starts(search, starts, bar)
        outcome = assess(search)
        if outcome.settled or search.n_starts + starts > _MOST_STARTS:
            break
    mirror_search = PeakSearch(posterior.with_target(posterior.target_points * [-1, 1, 1]), rng)
    _run_starts(mirror_search, mirror_starts, bar)
    return outcome, is_mirror_image(outcome, mirror_search)


def _run_starts(search: PeakSearch, count: int, bar: Any) -> None:
    for _ in range(count):
        search.start()
        bar.update()


def _polished(posterior: RigidRegistration, peak: PosePeak) -> tuple[float, RigidMotion, PosePeak]:
    """Climb from a peak to its maximum using all points, and return log p there, the pose and the peak."""
    quaternion, translation = posterior.polish(peak.quaternion, peak.pose.translation)
    return (
        posterior.log_prob_of_pose(quaternion, translation),
        RigidMotion(rotation_matrix(quaternion), translation),
        peak,
    )


def _spreads(
    searched: RigidRegistration, peak: PosePeak, n_points: int, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the posterior's RMS angle and RMS shift from the peak, estimated by MCMC.

    If the search used a subset of the target's `n_points`, both are scaled down by the square root of its share.
    """
    quaternions, translations = sample_poses(searched, peak.quaternion, peak.pose.translation, _SWEEPS_FOR_SPREAD, rng)
    angles = 2 * np.arccos(np.minimum(np.abs(quaternions @ peak.quaternion), 1.0))
    distances = np.linalg.norm(translations - peak.pose.translation, axis=1)
    scale = math.sqrt(len(searched.target_points) / n_points)
    return scale * rms(angles), scale * rms(distances)


def _checked_cloud(points: ArrayLike, name: str) -> Array:
    """Return the points as an array, after refusing too many of them or a cloud that lies on one line."""
    cloud = point_cloud(points, name)
    if len(cloud) > MOST_POINTS:
        raise ValueError(f"{name} has {len(cloud):,} points, over the limit of {MOST_POINTS:,}: thin it out")
    extents = np.linalg.svd(cloud - cloud.mean(axis=0), compute_uv=False)
    if len(cloud) < 3 or extents[1] <= 1e-9 * extents[0]:
        raise ValueError(f"{name} lie on one line, which fixes no rotation: give at least three points that do not")
    return cloud


def _check_sigma(posterior: RigidRegistration) -> None:
    """Refuse a σ so large that it blurs the whole cloud, or gives too many pairs of neighbours to compute with."""
    sigma, target, source = posterior.sigma, posterior.target_points, posterior.source_points
    tree, some = KDTree(source), source[:: len(source) // 200 + 1]
    size = min(radius(target), radius(source))
    pairs = len(target) * tree.query_ball_point(some, 8 * sigma, return_length=True).mean()
    if sigma > size / 2 or pairs > _MOST_PAIRS:
        spacing = np.median(tree.query(some, k=[2])[0])
        raise ValueError(
            f"sigma = {sigma:g} is too large for clouds with a radius of {size:.3g} and points {spacing:.3g} apart. "
            f"It is in the points' unit: try {min(spacing or size, size) / 4:.2g}, or thin the clouds out"
        )
