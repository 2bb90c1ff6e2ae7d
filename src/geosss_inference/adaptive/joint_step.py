"""The step that moves all parameters at once, by slice sampling p/q with the atlas q as its reference measure.

Given the slice's level, x follows q restricted to the slice. One fresh draw from q is tried first. It lands in the
slice with a probability that does not depend on x, and is then an exact draw. Otherwise a component is drawn in
proportion to ωₖ qₖ(x). Given that, x is uniform on a part of the component's sphere, for which geodesic shrinkage is
reversible. So the step mixes two reversible kernels, by weights that depend on the level alone.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from geosss.aliases import Array
from geosss.jit import jitable
from geosss_inference.adaptive.atlas import Atlas, log_student_kernel
from geosss_inference.adaptive.maps import unwhiten, whiten
from geosss_inference.adaptive.trial import Trial, accept, copy, log_ratio, shrink, stay
from geosss_inference.compilation import compiled_once, keep_apart, spliced
from geosss_inference.spaces.charts import locate, place

_LEAST_ANGLE = 1e-10  # below it, the circle counts as being at its start


@jitable
class Circle(NamedTuple):
    """The great circle cos(θ) z + sin(θ) v, on the sphere of one component."""

    atlas: Atlas
    trial: Trial
    component: Array  # of one element, so that it can change
    terms: Array  # log ωₖ qₖ for each component, at the start and at the state that was tried last
    log_qs: Array  # at those two states. The first is NaN until it is measured.
    vectors: Array  # z, v, and scratch space for w and y

    def log_density_at(self, theta: float, threshold: float) -> float:
        return _on_circle(self, theta, threshold)


@compiled_once
def _on_circle(circle: Circle, theta: float, threshold: float) -> float:
    """Return log(p/q) at this angle less its value at the start, or -inf if that is sure to be too low."""
    keep_apart()
    atlas, trial, k, n = circle.atlas, circle.trial, circle.component[0], circle.vectors.shape[1] - 1
    if abs(theta) < _LEAST_ANGLE:
        copy(circle.terms[1], circle.terms[0])
        circle.log_qs[1] = circle.log_qs[0]
        return stay(trial)
    z, v, w, y = circle.vectors[0], circle.vectors[1], circle.vectors[2, :n], circle.vectors[3, :n]
    cos, sin, square = math.cos(theta), math.sin(theta), 0.0
    for i in range(n):
        w[i] = cos * z[i] + sin * v[i]
        square += w[i] * w[i]
    last = cos * z[n] + sin * v[n]
    height = 1 + last if last > 0 else square / (1 - last)  # free of cancellation
    stretch = math.sqrt(n) / height
    for i in range(n):
        w[i] *= stretch
    log_jacobian = unwhiten(atlas.maps, k, y, w) + place(atlas.charts, k, trial.x, y)
    if not log_jacobian > -math.inf:
        return -math.inf
    own_term = atlas.log_weights[k] + log_student_kernel(square * stretch * stretch, n) - log_jacobian
    rise = log_ratio(trial, circle.log_qs[0])
    if not rise - own_term > threshold:  # q is at least its own term, so most misses need no other
        return -math.inf
    circle.terms[1, k] = own_term
    circle.log_qs[1] = _log_q(atlas, trial.x, k, circle.terms[1], w, y)
    return rise - circle.log_qs[1]


def new_circle(atlas: Atlas, trial: Trial) -> Circle:
    count, n = atlas.maps.mean.shape
    terms, log_qs = np.zeros((2, count)), np.full(2, math.nan)
    return Circle(atlas, trial, np.zeros(1, np.int64), terms, log_qs, np.zeros((4, n + 1)))


@spliced
def measure_start(circle: Circle) -> None:
    """Evaluate the atlas at the start, as is needed whenever something other than a joint step has moved it."""
    n = circle.vectors.shape[1] - 1
    w, y = circle.vectors[2, :n], circle.vectors[3, :n]
    circle.log_qs[0] = _log_q(circle.atlas, circle.trial.start, -1, circle.terms[0], w, y)


@spliced
def joint_step(circle: Circle, rng: Generator) -> tuple[int, float, bool]:
    """Move the trial's start. Return the evaluations, log(p/q) at the fresh draw, and whether that was taken."""
    trial, log_q = circle.trial, circle.log_qs[0]
    is_covered = log_q > -math.inf
    if not is_covered:  # no joint step leads to such a state, so none may leave it. The draw still serves log Z.
        circle.log_qs[0] = 0.0
    depth = rng.standard_exponential()
    circle.component[0] = _choose(circle.atlas.weights, rng.random())
    _draw_heading(circle.vectors[0], circle.vectors[1], 0.0, rng)
    rise = circle.log_density_at(math.pi / 2, -math.inf)  # which is at the heading, a uniform point
    fresh_log_ratio = rise + (trial.log_ps[0] - circle.log_qs[0])
    if not is_covered:
        circle.log_qs[0] = log_q
        return 1, fresh_log_ratio, False
    evaluations, is_fresh = 1, rise > -depth
    if not is_fresh:
        _start_circle(circle, rng)
        evaluations += shrink(circle.log_density_at, 0.0, depth, False, rng)[2]
    accept(trial)
    copy(circle.terms[0], circle.terms[1])
    circle.log_qs[0] = circle.log_qs[1]
    return evaluations, fresh_log_ratio, is_fresh


@spliced
def _start_circle(circle: Circle, rng: Generator) -> None:
    """Draw a component given the start, and a great circle through the start's image on that component's sphere."""
    n, shares = circle.vectors.shape[1] - 1, circle.terms[1]
    for k in range(shares.size):
        shares[k] = math.exp(circle.terms[0, k] - circle.log_qs[0])
    k = circle.component[0] = _choose(shares, rng.random())
    z, w, y = circle.vectors[0], circle.vectors[2, :n], circle.vectors[3, :n]
    height = 2 * n / (n + _standardise(circle.atlas, k, circle.trial.start, w, y)[0])  # 1 + z[n]
    for i in range(n):
        z[i] = w[i] * height / math.sqrt(n)
    z[n] = height - 1
    _draw_heading(z, circle.vectors[1], 1.0, rng)


@compiled_once
def _draw_heading(z: Array, v: Array, projection: float, rng: Generator) -> None:
    """Fill v with a uniform unit vector: orthogonal to z if `projection` is 1, and any at all if it is 0."""
    keep_apart()
    along = square = 0.0
    for i in range(v.size):
        v[i] = rng.standard_normal()
        along += v[i] * z[i]
    for i in range(v.size):
        v[i] -= projection * along * z[i]
        square += v[i] * v[i]
    for i in range(v.size):
        v[i] /= math.sqrt(square)


@jitable
def _choose(probabilities: Array, uniform: float) -> int:
    chosen = 0
    for k in range(probabilities.size):
        if probabilities[k] > 0 and uniform >= 0:
            chosen = k
        uniform -= probabilities[k]
    return chosen


@spliced
def _standardise(atlas: Atlas, k: int, x: Array, w: Array, y: Array) -> tuple[float, float]:
    """Write x's w in the k-th component. Return |w|², and log ωₖ qₖ(x)."""
    log_jacobian, square = locate(atlas.charts, k, y, x) + whiten(atlas.maps, k, w, y), 0.0
    for i in range(w.size):
        square += w[i] * w[i]
    term = atlas.log_weights[k] + log_student_kernel(square, w.size) - log_jacobian
    return square, term if term < math.inf else -math.inf


@compiled_once
def _log_q(atlas: Atlas, x: Array, known: int, terms: Array, w: Array, y: Array) -> float:
    """Return log q(x), and write each component's term, but for the one that is `known` already."""
    keep_apart()
    top, total = -math.inf, 0.0
    for k in range(terms.size):
        if k != known:
            terms[k] = _standardise(atlas, k, x, w, y)[1]
        top = max(top, terms[k])
    if terms.size == 1 or top == -math.inf:
        return top
    for k in range(terms.size):
        total += math.exp(terms[k] - top)
    return top + math.log(total)
