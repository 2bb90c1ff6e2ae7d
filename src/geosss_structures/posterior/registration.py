"""The posterior of the rotation that superposes two point clouds with no known correspondence."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import number_between
from geosss.geometry.rotations import best_quaternion, rotation_matrix, write_rotation
from geosss.geometry.sphere import move_along
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.lanes import WIDTH, padded, sum_at
from geosss.jit.vectors import copy
from geosss.targets.arcs import Arcs, empty_arcs, find_arc, is_below, split_arc, start_circle
from geosss.targets.base import Target, log_densities
from geosss.targets.density import WHOLE_CIRCLE, Density, Window
from geosss_structures.checks import point_cloud
from geosss_structures.posterior.matches import (
    PairSums,
    add_moments,
    empty_pair_sums,
    in_source_frame,
    locate,
    sum_of_logs,
    torque,
)
from geosss_structures.posterior.planes import PlaneBound, bound_at, mean_distance_limit, plane_bound, plane_table
from geosss_structures.posterior.voxels import FAR_AWAY, BoundTable, bound_table, neighbour_lists, voxel_of

_TRUNCATION_ERROR = 9e-9  # the most that all the pairs left off the neighbour lists can add to log p
_CACHED_POINTS = 2000  # beyond so many, the neighbour lists outgrow the processor's cache


@jitable
class RegistrationDensity(NamedTuple):
    """The log density constant + Σᵢ log(1 + odds Σⱼ exp(-|R'(qᵢ - t) - pⱼ|² / 2)), with lengths in units of σ.

    The target points q move into the source's frame, so that tables over the source p stay fixed.
    """

    constant: float
    target: Array  # (axis, point)
    pair_sums: PairSums
    planes: PlaneBound
    bounds: BoundTable
    translation: Array  # zero in the paper
    rotation: Array

    def log_density(self, x: Array, threshold: float) -> float:
        write_rotation(self.rotation, x)
        if threshold > self.constant and tight_bound(self) < threshold:
            return -math.inf
        return _log_density(self)

    def write_gradient(self, x: Array, out: Array) -> None:
        write_rotation(self.rotation, x)
        locate(self.pair_sums, self.target, self.rotation, self.translation)
        # The torque of the expected matches on the source, in the target's frame.
        r, about = self.rotation, torque(self.pair_sums)
        tx, ty, tz = 0.0, 0.0, 0.0
        for k in range(3):
            tx, ty, tz = tx + r[0, k] * about[k], ty + r[1, k] * about[k], tz + r[2, k] * about[k]
        a, b, c, d = x[0], x[1], x[2], x[3]
        s = 2.0 / (a * a + b * b + c * c + d * d)
        out[0], out[1] = -s * (tx * b + ty * c + tz * d), s * (tx * a + ty * d - tz * c)
        out[2], out[3] = s * (ty * a + tz * b - tx * d), s * (tz * a + tx * c - ty * b)


@jitable
class RegistrationCircle(NamedTuple):
    """The density at zero translation, with bounds that skip evaluations along a great circle of quaternions.

    Such a circle is two full turns about one axis, so the curvature of log p along it can be bounded.
    """

    formula: RegistrationDensity
    inertia: Array  # of the target: u' inertia u is the sum of squared distances from the axis u
    distance_limit: float
    arcs: Arcs
    x: Array
    v: Array
    y: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return self.formula.log_density(x, threshold)

    def write_gradient(self, x: Array, out: Array) -> None:
        self.formula.write_gradient(x, out)

    def restrict(self, x: Array, v: Array) -> None:
        copy(self.x, x)
        copy(self.v, v)
        axis = (  # the vector part of v times the conjugate of x
            x[0] * v[1] - v[0] * x[1] + x[2] * v[3] - x[3] * v[2],
            x[0] * v[2] - v[0] * x[2] + x[3] * v[1] - x[1] * v[3],
            x[0] * v[3] - v[0] * x[3] + x[1] * v[2] - x[2] * v[1],
        )
        squares = 0.0
        for i in range(3):
            for j in range(3):
                squares += axis[i] * self.inertia[i, j] * axis[j]
        # At a distance ρ from the axis, a point has the speed 2ρ and the acceleration 4ρ. The exponent of a pair
        # that is r apart then has a curvature of at most 4ρ(ρ + r), and the point's term at most the mean of that.
        distances = math.sqrt(self.formula.pair_sums.n_points * squares)  # no less than Σρ
        start_circle(self.arcs, 4 * (squares + self.distance_limit * distances))

    def log_density_at(self, theta: float, threshold: float) -> float:
        angle, end = find_arc(self.arcs, theta)
        if is_below(self.arcs, angle, end, threshold):
            return -math.inf
        move_along(self.y, self.x, self.v, theta)
        write_rotation(self.formula.rotation, self.y)
        bound, log_p = tight_bound(self.formula), -math.inf
        if bound >= threshold:
            log_p = _log_density(self.formula)
            bound = log_p + _TRUNCATION_ERROR
        split_arc(self.arcs, angle, end, bound)
        return log_p

    def window(self, threshold: float) -> Window:
        return WHOLE_CIRCLE


@jitable
def tight_bound(density: RegistrationDensity) -> float:
    """Return an upper bound on log p at the density's rotation and translation, which rejects most candidates."""
    return density.constant + bound_at(density.planes, density.rotation, density.translation)


@jitable
def upper_bound(density: RegistrationDensity) -> float:
    """Return a loose upper bound on log p, which forgives a small misfit and so suits the ranking of rough poses."""
    bounds, units = density.bounds, 0
    for block in range(density.target.shape[1] // WIDTH):
        x, y, z = in_source_frame(density.target, density.rotation, density.translation, WIDTH * block)
        units += sum_at(bounds.steps, voxel_of(bounds.grid, x, y, z))
    return density.constant + bounds.unit * units


@jitable
def _log_density(density: RegistrationDensity) -> float:
    locate(density.pair_sums, density.target, density.rotation, density.translation)
    return density.constant + sum_of_logs(density.pair_sums)


@entry_point
def _add_moments(density: RegistrationDensity, x: Array, out: Array) -> None:
    write_rotation(density.rotation, x)
    locate(density.pair_sums, density.target, density.rotation, density.translation)
    add_moments(density.pair_sums, out)


def _in_lanes(target: Array) -> Array:
    """Return the target as rows of x, y and z, padded to whole SIMD vectors."""
    if len(target) > _CACHED_POINTS:
        from scipy.spatial import KDTree

        target = target[KDTree(target).indices]  # points that follow each other then read nearby lists
    return padded(target.T, FAR_AWAY)


class RigidRegistration(Target):
    """The paper's posterior over scalar-first quaternions, with all its constants.

    A target point is an outlier with probability `omega`, uniform in the target's bounding box, or else
    Gaussian about a rotated source point. The points are used as given: the rotation is about the origin.
    """

    def __init__(
        self, target_points: ArrayLike, source_points: ArrayLike, sigma: float = 1.0, omega: float = 0.4
    ) -> None:
        self.dim = 4
        self.target_points = point_cloud(target_points, "target_points")
        self.source_points = point_cloud(source_points, "source_points")
        self.sigma = number_between(sigma, "sigma", 0.0)
        self.omega = number_between(omega, "omega", 0.0, 1.0)
        target, source = self.target_points / self.sigma, self.source_points / self.sigma
        if max(np.abs(target).max(), np.abs(source).max()) > 1e9:
            raise ValueError("coordinates exceed 1e9 times sigma, where rounding hides a fit: centre or rescale them")

        # A flat cloud is given the thickness of the model's noise, or its outliers' density would be infinite.
        width = math.sqrt(2 * math.pi) * self.sigma
        self.box_volume = float(np.maximum(np.ptp(self.target_points, axis=0), width).prod())
        outlier_density = self.omega / self.box_volume
        odds = (1 - self.omega) / (len(source) * width**3) / outlier_density
        if odds > 1e150:  # the tables' reach, and the products in `sum_of_logs`, would overflow
            raise ValueError(f"omega = {self.omega:g} is too small to compute with: use a larger one")
        self._odds = odds
        self.log_prob_of_no_match = len(target) * math.log(outlier_density)
        self._neighbours = neighbour_lists(source, _TRUNCATION_ERROR / (odds * len(target)))
        self._target = _in_lanes(target)
        self._planes, self._bounds = plane_table(source, odds), bound_table(source, odds)
        self._note_tables_of("target_points", "source_points", "sigma", "omega")

    def with_target(self, points: Array) -> "RigidRegistration":
        """Return the posterior for a subset or mirror image of the target, with the same source and outlier density."""
        other = RigidRegistration.__new__(RigidRegistration)
        changed = {
            "target_points": points,
            "log_prob_of_no_match": len(points) * math.log(self.omega / self.box_volume),
            "_target": _in_lanes(points / self.sigma),
        }
        other.__setstate__(vars(self) | changed)
        return other

    def density(self, dim: int = 4) -> RegistrationDensity:
        pair_sums = empty_pair_sums(self._odds, len(self.target_points), self._neighbours)
        planes = plane_bound(self._planes, self._target[:, : len(self.target_points)])
        tables = self._target, pair_sums, planes, self._bounds
        return RegistrationDensity(self.log_prob_of_no_match, *tables, np.zeros(3), np.zeros((3, 3)))

    def compiled_density(self, dim: int) -> Density:
        target = self.target_points / self.sigma
        inertia = (target**2).sum() * np.eye(3) - target.T @ target
        limit = mean_distance_limit(len(self.source_points), self._odds)
        return RegistrationCircle(self.density(), inertia, limit, empty_arcs(), *np.zeros((3, 4)))

    def log_prob_of_pose(self, quaternion: Array, translation: Array) -> float:
        """Return log p at this rotation and translation of the source."""
        density, out = self.density(), np.empty(1)
        density.translation[:] = translation / self.sigma
        log_densities(density, quaternion[None].copy(), out)
        return float(out[0])

    def polish(self, quaternion: Array, translation: Array | None = None, rounds: int = 2000) -> tuple[Array, Array]:
        """Climb to the local maximum by expectation-maximisation. Without a translation, that stays zero."""
        density = self.density()
        if translation is not None:
            density.translation[:] = translation / self.sigma
        for _ in range(rounds):
            moments = np.zeros((4, 4))
            _add_moments(density, quaternion, moments)
            moments[:, 1:] = moments[:, 1:] @ density.rotation.T  # back to the target's frame
            weight, source_sum, target_sum, cross = moments[0, 0], moments[1:, 0], moments[0, 1:], moments[1:, 1:]
            if weight < 1e-12:
                break
            previous, shift = quaternion, np.zeros(3)
            if translation is None:
                quaternion = best_quaternion(cross)
            else:
                quaternion = best_quaternion(cross - np.outer(source_sum, target_sum) / weight)
                shift = (target_sum - rotation_matrix(quaternion) @ source_sum) / weight
                density.translation[:] += shift
            if 1 - abs(previous @ quaternion) < 1e-14 and shift @ shift < 1e-12:
                break
        return quaternion, density.translation * self.sigma

    def responsibilities(self, moved_source: Array) -> Array:
        """Return, for each source point, the expected number of target points that it generated."""
        from scipy.spatial import KDTree

        pairs = KDTree(self.target_points).sparse_distance_matrix(
            KDTree(moved_source), 8 * self.sigma, output_type="ndarray"
        )
        terms = self._odds * np.exp(-0.5 * (pairs["v"] / self.sigma) ** 2)
        sums = np.bincount(pairs["i"], terms, len(self.target_points))
        return np.bincount(pairs["j"], terms / (1 + sums[pairs["i"]]), len(moved_source))


def make_registration(
    target: Array, source: Array, origin: ArrayLike | str, sigma: float, omega: float
) -> RigidRegistration:
    """Return the posterior for a source centred on its centroid, and a target on `origin` (a point or "centroid")."""
    centre = target.mean(axis=0) if isinstance(origin, str) else np.array(origin)
    return RigidRegistration(target - centre, source - source.mean(axis=0), sigma, omega)
