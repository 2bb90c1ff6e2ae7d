"""Promising poses of one cloud on another, from triangles that both of them hold.

A pose that fits brings some small triangle of one cloud onto a congruent triangle of the other, wherever
the centroids are. The posterior's tabulated bound ranks thousands of such poses in a millisecond.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from geosss.aliases import Array
from geosss.geometry.rotations import best_quaternion, rotation_matrix
from geosss.geometry.sphere import normalise
from geosss.jit import jitable
from geosss.jit.cache import entry_point
from geosss.jit.lanes import padded
from geosss_structures.files.motion import RigidMotion
from geosss_structures.posterior.registration import RegistrationDensity, RigidRegistration, upper_bound
from geosss_structures.posterior.voxels import FAR_AWAY
from geosss_structures.superposition.clouds import spacing

_SCORED_POINTS = 256  # of a large cloud, those nearest the triangle judge a pose
_SCREENING_POINTS, _MOST_SCORED = 32, 10_000  # the nearest 32 points cut a longer list of poses down to this
_REFINED_FROM = 1000  # target points; the poses of a larger cloud are refined locally first
_FEWEST_TRIPLES = 30


class PoseSearch:
    """Proposes starting poses by matching a random triangle of one cloud with congruent triangles of the other."""

    def __init__(self, posterior: RigidRegistration) -> None:
        target, source = posterior.target_points, posterior.source_points
        # Triangles come from the target. If that is much the larger, few of them would be in the source.
        self._swapped = len(target) > 2 * len(source)
        if self._swapped:
            target, source = source, target
            posterior = RigidRegistration(target, source, posterior.sigma, posterior.omega)
        self._posterior = posterior
        self._sigma, self._density = posterior.sigma, posterior.density()
        self._target, self._source = target / self._sigma, source / self._sigma
        self._tree = KDTree(self._target)
        self._side = max(3 * spacing(self._target), 8.0)
        self._triples = np.empty((20_000 + 30 * len(source), 3), dtype=np.int64)

    def propose(self, count: int, rng: np.random.Generator) -> list[RigidMotion]:
        """Draw one triangle of the target, and return the `count` best poses that bring a source triangle onto it."""
        triangle = self._draw_triangle(rng)
        matches = self._congruent_triangles(triangle, rng)
        rotations = _frames(triangle[None])[0].T @ _frames(matches)
        translations = triangle.mean(axis=0) - np.einsum("nij,nj->ni", rotations, np.einsum("nkj->nj", matches) / 3)
        nearest = self._tree.query(triangle.mean(axis=0), k=min(_SCORED_POINTS, len(self._target)))[1]
        if len(matches) > _MOST_SCORED:
            scores = self._scores(nearest[:_SCREENING_POINTS], rotations, translations)
            kept = np.argpartition(-scores, _MOST_SCORED)[:_MOST_SCORED]
            rotations, translations = rotations[kept], translations[kept]
        best = np.argsort(-self._scores(nearest, rotations, translations), kind="stable")[:count]
        poses = [RigidMotion(rotations[n], translations[n] * self._sigma) for n in best]
        if len(self._target) > _REFINED_FROM:
            patch = self._posterior.with_target(self._posterior.target_points[nearest])
            poses = [_refined(pose, patch) for pose in poses]
        return [pose.inverse() if self._swapped else pose for pose in poses]

    def _scores(self, points: Array, rotations: Array, translations: Array) -> Array:
        """Return an upper bound on log p at each pose, using only the target points with these indices."""
        scores, target = np.empty(len(rotations)), padded(self._target[points].T, FAR_AWAY)
        _score(self._density._replace(target=target), rotations, translations, scores)
        return scores

    def _draw_triangle(self, rng: np.random.Generator) -> Array:
        """Return the largest of a few random triangles at a random target point, since a thin one fixes no rotation."""
        corner = self._target[rng.integers(len(self._target))]
        distances = np.linalg.norm(self._target - corner, axis=1)
        reach = max(self._side, np.sort(distances)[min(8, distances.size - 1)])
        for nearby in (self._target[distances <= reach], self._target):
            pairs = nearby[rng.integers(len(nearby), size=(12, 2))]
            areas = np.linalg.norm(np.cross(pairs[:, 0] - corner, pairs[:, 1] - corner), axis=1)
            if areas.max() > 1e-3 * reach**2:
                break
        return np.vstack([corner, pairs[areas.argmax()]])

    def _congruent_triangles(self, triangle: Array, rng: np.random.Generator) -> Array:
        """Return source triangles with this one's side lengths, within a tolerance that adapts to their number."""
        sides = np.linalg.norm(triangle[[0, 0, 1]] - triangle[[1, 2, 2]], axis=1)
        order, tolerance = rng.permutation(len(self._source)), 1.0
        lists = np.empty((2, len(order)), dtype=np.int64)
        for _ in range(6):
            points, spans = _in_slabs(self._source, sides[:2].max() + tolerance)
            found, searched = _find_triples(points, spans, order, sides, tolerance, lists, self._triples)
            if 0 < found < len(self._triples):
                break
            # A dense cloud has too many matches, and their number goes with the tolerance cubed.
            tolerance *= 0.8 * (searched / len(order)) ** (1 / 3) if found else 2.0
        # Without wrong poses, a small cloud's fit would have nothing to be compared with.
        extra = rng.integers(len(order), size=(max(_FEWEST_TRIPLES - found, 0), 3))
        return points[np.vstack([self._triples[:found], extra])]


def _refined(pose: RigidMotion, patch: RigidRegistration) -> RigidMotion:
    """Improve a pose by a few EM steps on nearby points. One triangle is too rough for a large cloud's far side."""
    quaternion, translation = patch.polish(best_quaternion(pose.rotation.T), pose.translation, rounds=5)
    return RigidMotion(rotation_matrix(quaternion), translation)


def _in_slabs(points: Array, reach: float) -> tuple[Array, Array]:
    """Sort the points into slabs along x, and by y within each, for a quick search of neighbours.

    Return the sorted points, and index ranges by (slab, start or end, point). The three ranges of a point, in its own
    slab and the two beside it, hold every point within `reach` of it.
    """
    y = points[:, 1] - points[:, 1].min()
    stride = y.max() + 3 * reach
    keys = np.floor(points[:, 0] / reach) * stride + y
    order = np.argsort(keys)
    offsets = np.add.outer([-stride, 0, stride], [-reach, reach])
    return points[order], np.searchsorted(keys[order], np.add.outer(offsets, keys[order]))


def _frames(triangles: Array) -> Array:
    """Return an orthonormal frame for each triangle, with rows along its first side, across it, and normal to it."""
    frames = np.empty_like(triangles)
    frames[:, 0] = triangles[:, 1] - triangles[:, 0] + [1e-9, 0, 0]  # the nudges keep a flat triangle's frame defined
    frames[:, 1] = triangles[:, 2] - triangles[:, 0] + [3e-9, 5e-9, 7e-9]
    _orthonormalise(frames)
    return frames


@entry_point
def _orthonormalise(frames: Array) -> None:
    for n in range(len(frames)):
        along, across, normal = frames[n, 0], frames[n, 1], frames[n, 2]
        normalise(along)
        _write_unit_cross(normal, along, across)
        _write_unit_cross(across, normal, along)
        _write_unit_cross(normal, along, across)


@jitable
def _write_unit_cross(out: Array, a: Array, b: Array) -> None:
    out[0], out[1], out[2] = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    normalise(out)


@jitable
def _distance(points: Array, a: int, b: int) -> float:
    x, y, z = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    return math.sqrt(x * x + y * y + z * z)


@entry_point
def _find_triples(
    points: Array, spans: Array, order: Array, sides: Array, tolerance: float, lists: Array, out: Array
) -> tuple[int, int]:
    """Write into `out` the index triples of triangles with these side lengths, among points sorted by `_in_slabs`.

    Return their number, and how many first corners were tried before `out` was full.
    """
    found = 0
    for searched, a in enumerate(order):
        seconds, thirds = 0, 0
        for slab in range(3):
            for n in range(spans[slab, 0, a], spans[slab, 1, a]):
                distance = _distance(points, a, n)
                if n != a and abs(distance - sides[0]) < tolerance:
                    lists[0, seconds], seconds = n, seconds + 1
                if n != a and abs(distance - sides[1]) < tolerance:
                    lists[1, thirds], thirds = n, thirds + 1
        for b in lists[0, :seconds]:
            for c in lists[1, :thirds]:
                if b != c and abs(_distance(points, b, c) - sides[2]) < tolerance:
                    out[found, 0], out[found, 1], out[found, 2] = a, b, c
                    found += 1
                    if found == len(out):
                        return found, searched + 1
    return found, len(order)


@entry_point
def _score(density: RegistrationDensity, rotations: Array, translations: Array, out: Array) -> None:
    for n in range(out.size):
        for i in range(3):
            density.translation[i] = translations[n, i]
            for j in range(3):
                density.rotation[i, j] = rotations[n, i, j]
        out[n] = upper_bound(density)
