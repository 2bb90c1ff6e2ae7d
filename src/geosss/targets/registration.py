"""The posterior of the rotation that superposes two point clouds with no known correspondence."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import number_between, point_cloud
from geosss.geometry.rotations import best_quaternion, rotation_matrix, write_rotation
from geosss.jit import inlined, with_methods
from geosss.jit.cache import entry_point
from geosss.jit.elementary import gaussian
from geosss.jit.lanes import WIDTH, Lanes, load, padded, spread, store, sum_at, total
from geosss.targets.base import Target, log_densities
from geosss.targets.voxels import Bounds, Grid, bound_table, neighbour_lists, voxel_of

_TRUNCATION_ERROR = 9e-9  # the most that all the pairs left off the neighbour lists can add to log p
_CACHED_POINTS = 2000  # beyond so many, the neighbour lists outgrow the processor's cache


@with_methods
class RegistrationDensity(NamedTuple):
    """constant + Σᵢ log(1 + odds Σⱼ exp(-|R'(qᵢ - t) - pⱼ|² / 2)), with lengths in units of σ.

    The target points q move into the source's frame, so that tables over the source p stay fixed.
    """

    constant: float
    odds: float
    n_points: int
    target: Array  # (axis, point)
    list_grid: Grid
    starts: Array
    lists: Array
    coarse: Bounds  # small enough for the processor's cache
    fine: Bounds
    translation: Array  # zero in the paper
    rotation: Array
    moved: Array  # rows: x, y, z and voxel of each target point
    moments: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return _log_density(self, x, threshold)

    def write_gradient(self, x: Array, out: Array) -> None:
        _write_moments(self, x)
        # The torque of the expected matches on the source, in the target's frame.
        r, m = self.rotation, self.moments
        tx, ty, tz = 0.0, 0.0, 0.0
        for k in range(3):
            tx += r[1, k] * m[k, 2] - r[2, k] * m[k, 1]
            ty += r[2, k] * m[k, 0] - r[0, k] * m[k, 2]
            tz += r[0, k] * m[k, 1] - r[1, k] * m[k, 0]
        a, b, c, d = x[0], x[1], x[2], x[3]
        s = 2.0 / (a * a + b * b + c * c + d * d)
        out[0], out[1] = -s * (tx * b + ty * c + tz * d), s * (tx * a + ty * d - tz * c)
        out[2], out[3] = s * (ty * a + tz * b - tx * d), s * (tz * a + tx * c - ty * b)


@inlined
def upper_bound(density: RegistrationDensity, bounds: Bounds) -> float:
    """A bound on log p at the density's rotation and translation, for one table look-up a point."""
    units = 0
    for block in range(density.target.shape[1] >> 2):
        x, y, z = _in_source_frame(density, WIDTH * block)
        units += sum_at(bounds.steps, voxel_of(bounds.grid, x, y, z))
    return density.constant + bounds.unit * units


@inlined
def _log_density(density: RegistrationDensity, x: Array, threshold: float) -> float:
    write_rotation(density.rotation, x)
    if threshold > density.constant and (
        upper_bound(density, density.coarse) < threshold or upper_bound(density, density.fine) < threshold
    ):
        return -math.inf
    _locate(density)
    log_p, product = density.constant, 1.0
    for i in range(density.n_points):
        sums = spread(0.0)
        voxel = np.uint32(density.moved[3, i])
        for block in range(density.starts[voxel], density.starts[voxel + 1]):
            sums += _gaussians(density, i, block)
        product *= 1.0 + density.odds * total(sums)
        if product > 1e150:  # one logarithm serves many points
            log_p, product = log_p + math.log(product), 1.0
    return log_p + math.log(product)


@inlined
def _write_moments(density: RegistrationDensity, x: Array) -> None:
    """Σᵢⱼ wᵢⱼ (pⱼ, 1)(qᵢ - t, 1)', where wᵢⱼ is the probability that pⱼ generated qᵢ."""
    write_rotation(density.rotation, x)
    _locate(density)
    m, t = density.moments, density.translation
    for k in range(4):
        store(m, (k, 0), spread(0.0))
    for i in range(density.n_points):
        voxel = np.uint32(density.moved[3, i])
        sums = px = py = pz = spread(0.0)
        for block in range(density.starts[voxel], density.starts[voxel + 1]):
            terms = _gaussians(density, i, block)
            sums += terms
            px += terms * load(density.lists, (block, 0, 0))
            py += terms * load(density.lists, (block, 1, 0))
            pz += terms * load(density.lists, (block, 2, 0))
        weights = (total(px), total(py), total(pz), total(sums))
        share = density.odds / (1.0 + density.odds * weights[3])
        point = (density.target[0, i] - t[0], density.target[1, i] - t[1], density.target[2, i] - t[2], 1.0)
        for k in range(4):
            for axis in range(4):
                m[k, axis] += share * weights[k] * point[axis]


@inlined
def _in_source_frame(density: RegistrationDensity, first: int) -> tuple[Lanes, Lanes, Lanes]:
    r, t = density.rotation, density.translation
    x = load(density.target, (0, first)) - t[0]
    y = load(density.target, (1, first)) - t[1]
    z = load(density.target, (2, first)) - t[2]
    return (
        r[0, 0] * x + r[1, 0] * y + r[2, 0] * z,
        r[0, 1] * x + r[1, 1] * y + r[2, 1] * z,
        r[0, 2] * x + r[1, 2] * y + r[2, 2] * z,
    )


@inlined
def _locate(density: RegistrationDensity) -> None:
    for block in range(density.target.shape[1] >> 2):
        i = WIDTH * block
        x, y, z = _in_source_frame(density, i)
        store(density.moved, (0, i), x)
        store(density.moved, (1, i), y)
        store(density.moved, (2, i), z)
        store(density.moved, (3, i), voxel_of(density.list_grid, x, y, z))


@inlined
def _gaussians(density: RegistrationDensity, i: int, block: int) -> Lanes:
    dx = load(density.lists, (block, 0, 0)) - density.moved[0, i]
    dy = load(density.lists, (block, 1, 0)) - density.moved[1, i]
    dz = load(density.lists, (block, 2, 0)) - density.moved[2, i]
    return gaussian(dx * dx + dy * dy + dz * dz)


@entry_point
def _moments(density: RegistrationDensity, x: Array) -> None:
    _write_moments(density, x)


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

        # A flat cloud is given the thickness of the model's noise, or its outliers' density were infinite.
        width = math.sqrt(2 * math.pi) * self.sigma
        self.box_volume = float(np.maximum(np.ptp(self.target_points, axis=0), width).prod())
        outlier_density = self.omega / self.box_volume
        odds = (1 - self.omega) / (len(source) * width**3) / outlier_density
        self._odds = odds
        self.log_prob_of_no_match = len(target) * math.log(outlier_density)
        bounds = (bound_table(source, odds, spacing) for spacing in (0.9, 0.3))
        lists = neighbour_lists(source, _TRUNCATION_ERROR / (odds * len(target)))
        if len(target) > _CACHED_POINTS:
            from scipy.spatial import KDTree

            target = target[KDTree(target).indices]  # points that follow each other then read nearby lists
        self._tables: tuple[Any, ...] = (padded(target.T, 1e12), *lists, *bounds)
        self._note_tables_of("target_points", "source_points", "sigma", "omega")

    def density(self, dim: int = 4) -> RegistrationDensity:
        scratch = (np.zeros(shape) for shape in (3, (3, 3), (4, self._tables[0].shape[1]), (4, 4)))
        return RegistrationDensity(
            self.log_prob_of_no_match, self._odds, len(self.target_points), *self._tables, *scratch
        )

    def log_prob_of_pose(self, quaternion: Array, translation: Array) -> float:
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
            _moments(density, quaternion)
            cross, source_sum, target_sum, weight = (
                density.moments[:3, :3],
                density.moments[:3, 3],
                density.moments[3, :3],
                density.moments[3, 3],
            )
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
        """For each source point, the expected number of target points that it generated."""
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
    """The source is centred on its centroid, and the target on `origin`, which may be "centroid" too."""
    centre = target.mean(axis=0) if isinstance(origin, str) else np.array(origin)
    return RigidRegistration(target - centre, source - source.mean(axis=0), sigma, omega)
