"""The curved von Mises-Fisher distribution, whose mass lies along a path of great-circle arcs."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import describe_point, finite_array, number_between
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin
from geosss.jit.lanes import WIDTH, Lanes, absolute, greatest, least, load, maximum, minimum, spread, store, where
from geosss.jit.vectors import combine, project, scale
from geosss.targets.base import Frozen, Target, collect
from geosss.targets.density import WHOLE_CIRCLE, Window
from geosss.targets.seeded import standard_normals
from geosss.targets.windows import SLACK, solutions


class SlerpCurve(Frozen):
    """A curve on the sphere that joins each knot to the next by the shortest arc. Knots are scaled to unit length."""

    def __init__(self, knots: ArrayLike) -> None:
        points = finite_array(knots, "knots", 2)
        if len(points) == 0 or points.shape[1] < 2 or not points.any(axis=1).all():
            raise ValueError("knots must be one or more non-zero rows of at least two coordinates")
        self.knots = unit(points)
        # The last knot starts an arc of no length, so every knot is the start of some arc.
        chords = np.vstack([self.knots[1:], self.knots[-1]]) - self.knots
        along = (chords * self.knots).sum(axis=1)
        across = chords - along[:, None] * self.knots
        self.cosines, self.sines = 1.0 + along, np.linalg.norm(across, axis=1)
        for n in np.flatnonzero((self.sines < 1e-6) & (self.cosines < 0)):
            raise ValueError(
                f"knots {n} and {n + 1} are antipodal, at ±{describe_point(self.knots[n])}, so no one "
                "shortest arc joins them: put a knot between them"
            )
        self.tangents = across / np.where(self.sines > 0, self.sines, 1.0)[:, None]

    def points(self, per_arc: int) -> Array:
        """Return `per_arc` evenly spaced points on each arc of the curve."""
        angles = np.outer(np.arctan2(self.sines, self.cosines), np.linspace(0, 1, per_arc))[..., None]
        arcs = np.cos(angles) * self.knots[:, None] + np.sin(angles) * self.tangents[:, None]
        return arcs.reshape(-1, self.knots.shape[1])


@jitable
class CurveDensity(NamedTuple):
    """The log density κ max x · μ(t) over a curve μ, evaluated for four arcs at a time.

    In the plane of an arc, p is the coordinate of x along the arc's start, and q that along its tangent there. An arc's
    score is s|s|, where s is the greatest x · μ(t) on it: scores rank arcs without a square root.
    """

    kappa: float
    n_arcs: int
    starts: Array
    tangents: Array
    columns: Array  # four starts, their four tangents, and so on
    cosines: Array
    sines: Array
    plane: Array  # rows: p and q of x, then of v, for the circle
    nearest: Array  # rows: p, q and score, for the gradient
    last_arc: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return _log_density(self, _best_score(self, x))

    def write_gradient(self, x: Array, out: Array) -> None:
        best, arc = _best_score(self, x), self.last_arc[0]
        # Along a trajectory the nearest arc seldom changes, so trying the last one first helps branch prediction.
        if self.nearest[2, arc] != best:
            arc = 0
            while arc < self.n_arcs - 1 and self.nearest[2, arc] != best:
                arc += 1
            self.last_arc[0] = arc
        p, q = self.nearest[0, arc], self.nearest[1, arc]
        if q > 0:
            factor = self.kappa / self.nearest[2, arc] * math.sqrt(self.nearest[2, arc])
            combine(out, factor * p, self.starts[arc], factor * q, self.tangents[arc])
        else:
            scale(out, self.kappa, self.starts[arc])

    def restrict(self, x: Array, v: Array) -> None:
        for k in range(0, self.sines.size, WIDTH):
            for row, vector in ((0, x), (2, v)):
                p, q = project(vector, self.columns, 2 * k)
                store(self.plane, (row, k), p)
                store(self.plane, (row + 1, k), q)

    def log_density_at(self, theta: float, threshold: float) -> float:
        cos, sin = cos_sin(theta)
        best = spread(-math.inf)
        for k in range(0, self.sines.size, WIDTH):
            p = cos * load(self.plane, (0, k)) + sin * load(self.plane, (2, k))
            q = cos * load(self.plane, (1, k)) + sin * load(self.plane, (3, k))
            best = maximum(best, _score(p, _inside(p, q, load(self.cosines, k), load(self.sines, k))))
        return _log_density(self, greatest(best))

    def window(self, threshold: float) -> Window:
        """Return bounds on the angles of the current great circle at which log p can exceed the threshold.

        There p² + q² must exceed the threshold's score for some arc, which is a quadratic inequality in t = tan θ.
        """
        if self.kappa == 0:
            return WHOLE_CIRCLE
        level = threshold / self.kappa * abs(threshold / self.kappa) - SLACK
        low = high = spread(0.0)
        for k in range(0, self.sines.size, WIDTH):
            px, qx = load(self.plane, (0, k)), load(self.plane, (1, k))
            pv, qv = load(self.plane, (2, k)), load(self.plane, (3, k))
            left, right = solutions(level - pv * pv - qv * qv, px * pv + qx * qv, level - px * px - qx * qx)
            # θ + π has the same t, but cannot be in the slice for an arc whose ends are both in x's hemisphere.
            side = minimum(px, px * load(self.cosines, k) + qx * load(self.sines, k))
            left = where(minimum(SLACK - side, right - left) > 0.0, -math.inf, left)
            low, high = minimum(low, left), maximum(high, right)
        return least(low), greatest(high)  # as |θ| ≤ |t|


@jitable
def _best_score(density: CurveDensity, x: Array) -> float:
    """Return the greatest score of x over the arcs, and store each arc's p, q and score for the gradient."""
    best = spread(-math.inf)
    for k in range(0, density.sines.size, WIDTH):
        p, q = project(x, density.columns, 2 * k)
        q = _inside(p, q, load(density.cosines, k), load(density.sines, k))
        score = _score(p, q)
        store(density.nearest, (0, k), p)
        store(density.nearest, (1, k), q)
        store(density.nearest, (2, k), score)
        best = maximum(best, score)
    return greatest(best)


@jitable
def _inside(p: Lanes, q: Lanes, cos: Lanes, sin: Lanes) -> Lanes:
    """Return q where (p, q) points between the ends of the arc, and elsewhere 0, which selects the arc's start."""
    return where(minimum(q, p * sin - q * cos) > 0.0, q, 0.0)


@jitable
def _score(p: Lanes, q: Lanes) -> Lanes:
    """Return s|s| for the greatest dot product s with an arc: s is |(p, q)| inside the arc, and p at its start."""
    return p * where(q > 0.0, p, absolute(p)) + q * q


@jitable
def _log_density(density: CurveDensity, score: float) -> float:
    return density.kappa * math.copysign(math.sqrt(abs(score)), score)


class CurvedVonMisesFisher(Target):
    """A von Mises-Fisher distribution spread along a curve μ(t): log p(x) = κ maxₜ x · μ(t), up to a constant."""

    def __init__(self, curve: SlerpCurve, kappa: float) -> None:
        if not isinstance(curve, SlerpCurve):
            raise TypeError(f"curve must be a SlerpCurve, not a {type(curve).__name__}: pass SlerpCurve(knots)")
        self.curve = curve
        self.kappa = number_between(kappa, "kappa", 0.0, ends=True)
        self.dim = curve.knots.shape[1]
        count = len(curve.knots)
        order = np.minimum(np.arange(count + -count % WIDTH), count - 1)  # the last arc fills the lanes
        starts, tangents = curve.knots[order], curve.tangents[order]
        blocks = np.hstack([rows.reshape(-1, WIDTH, self.dim) for rows in (starts, tangents)])
        columns = blocks.reshape(-1, self.dim).T.copy()
        self._tables = (count, starts, tangents, columns, curve.cosines[order], curve.sines[order])
        self._note_tables_of("curve")

    def density(self, dim: int) -> CurveDensity:
        lanes = len(self._tables[1])
        scratch = np.zeros((4, lanes)), np.zeros((3, lanes)), np.zeros(1, np.int64)
        return CurveDensity(self.kappa, *self._tables, *scratch)

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        """Draw by rejection from the uniform distribution, which is practical only on S¹ and S²."""
        if self.curve.knots.shape[1] > 3:
            raise ValueError("there is no exact sampler for a curve in more than three dimensions")

        def some_draws() -> Array:
            y = unit(rng.standard_normal((100_000, self.curve.knots.shape[1])))
            return y[self.log_prob(y) - self.kappa > -rng.standard_exponential(len(y))]

        return collect(some_draws, count)


def make_curve(
    kappa: float, knots: int, stride: float, seed: int, dim: int = 0, points: ArrayLike | None = None
) -> CurvedVonMisesFisher:
    """Build the target that a config describes. Without `points`, the knots are a random walk."""
    return CurvedVonMisesFisher(SlerpCurve(random_knots(dim, knots, stride, seed) if points is None else points), kappa)


def random_knots(dim: int, count: int, stride: float, seed: int) -> Array:
    """Return `count` knots of a Gaussian random walk that is projected onto the sphere after each step."""
    first, *steps = standard_normals(seed, (count, dim))
    knots = [unit(first)]
    for step in steps:
        knots.append(unit(knots[-1] + stride * step))
    return np.array(knots)
