"""Ways to find a reference answer. Only long runs, the last resort, rest on a sampler that takes part."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.geometry.tessellation import rotation_grid
from geosss.mcmc.chain import Chain, uniform_start
from geosss.samplers.adaptive import Adaptive
from geosss.samplers.tempering import Tempering
from geosss.targets.curve import CurvedVonMisesFisher
from geosss.targets.mixture import MixtureModel, VonMisesFisher
from geosss.targets.peak import Peak
from geosss_structures.posterior.registration import RigidRegistration
from geosss_workflow.leaderboard.contests import Question
from geosss_workflow.leaderboard.reference import MOST_ERROR, Reference, function_names
from geosss_workflow.studies.streams import stream

_BATCHES = 40
_CHAINS_OF_EACH = 4
_NEGLIGIBLE = 25.0  # in log p
_POLISHED = 100
_NODES = (40, 56)  # on each axis of the coarse and the fine rule
_OWN_REFERENCE = "give a reference of your own, as docs/leaderboard.md describes"


class Part(NamedTuple):
    """The moments of each f over some weighted points."""

    log_weight: float
    mean: Array
    variance: Array


def find_reference(question: Question, target: Any) -> Reference:
    rng = stream(question.seed, f"reference/{question.name}")
    if question.method == "quadrature":
        reference = by_quadrature(target)
    elif question.method == "long runs":
        reference = _pooled(_long_runs(target, question.dim, question.draws, rng))
    else:
        parts = (_of_draws(question.method, target, question.draws // _BATCHES, rng) for _ in range(_BATCHES))
        reference = _pooled(parts)
    return reference.without_sign() if question.ignore_sign else reference


def check_error(question: Question, reference: Reference) -> None:
    ratio = reference.worst_error / MOST_ERROR
    if not ratio <= 1:
        name = reference.names[np.argmax(reference.squared_bias(reference.error))]
        more = f"Raise its reference_draws from {question.draws:,} to {2 * question.draws * ratio:.0e}"
        remedies = {"given": "Give a more precise one", "quadrature": f"Instead, {_OWN_REFERENCE}"}
        raise ValueError(
            f"the reference of {question.name} ({question.method}) is too rough to score against: the error of {name} "
            f"amounts to b² = {reference.worst_error:.2g}, and may be {MOST_ERROR:g}. "
            + remedies.get(question.method, f"{more}, or {_OWN_REFERENCE}")
        )


def _part(target: Any, x: Array, log_weights: Array | float = 0.0, log_p: Array | None = None) -> Part:
    values = np.column_stack([x, x**2, target.log_prob(x) if log_p is None else log_p])
    top = float(np.max(log_weights))
    weights = np.broadcast_to(np.exp(log_weights - top), len(x))
    mean = values[0] + weights @ (values - values[0]) / weights.sum()
    return Part(top + math.log(weights.sum()), mean, weights @ (values - mean) ** 2 / weights.sum())


def _pooled(independent: Iterable[Part]) -> Reference:
    """The error comes from the scatter of the parts, so it also shows uneven weights, and chains that disagree."""
    log_weights, means, variances = map(np.array, zip(*independent, strict=True))
    shares = np.exp(log_weights - log_weights.max())
    shares /= shares.sum()
    mean = shares @ means
    scatter = shares @ (means - mean) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):  # one part may have all the weight
        error = np.sqrt(scatter / (1 / (shares @ shares) - 1))
    return Reference(tuple(function_names(mean.size // 2)), mean, shares @ variances + scatter, error)


def _of_draws(method: str, target: Any, count: int, rng: np.random.Generator) -> Part:
    if method == "exact draws":
        return _part(target, target.exact_draws(count, rng), np.zeros(count))
    return _around_peak(target, count, rng) if isinstance(target, Peak) else _along_curve(target, count, rng)


def _around_peak(peak: Peak, count: int, rng: np.random.Generator) -> Part:
    """Gaussian across the peak, with its curvature. That is a little wider than the target, so weights are even."""
    precisions = np.linalg.norm(peak.b) - 2 * np.diag(peak.rotation @ peak.A @ peak.rotation.T)[1:]
    normal = rng.standard_normal((count, precisions.size))
    across = normal / np.sqrt(precisions)
    height = np.sqrt(1 - (across**2).sum(axis=1))
    x = np.column_stack([height, across]) @ peak.rotation
    return _part(peak, x, peak.log_prob(x) + (normal**2).sum(axis=1) / 2 - np.log(height))


def _along_curve(target: CurvedVonMisesFisher, count: int, rng: np.random.Generator) -> Part:
    """vMFs at most two of their widths apart. The target is about their greatest, so weights are bounded."""
    longest_arc = np.arctan2(target.curve.sines, target.curve.cosines).max()
    centres = target.curve.points(2 + int(longest_arc * math.sqrt(target.kappa) / 2))
    proposal = MixtureModel(map(VonMisesFisher, target.kappa * np.unique(centres.round(12), axis=0)))
    x = proposal.exact_draws(count, rng)
    return _part(target, x, target.log_prob(x) - proposal.log_prob(x))


def _long_runs(target: Any, dim: int, draws: int, rng: np.random.Generator) -> Iterator[Part]:
    """Chains of two samplers that fail in different ways, each from its own uniform start."""
    steps = draws // _CHAINS_OF_EACH
    for sampler in (Adaptive(), Tempering()):
        kernels = []
        for _ in range(_CHAINS_OF_EACH):
            chain = Chain(sampler, target, uniform_start(target, dim, rng), rng)
            chain.burn_in(sampler.default_warmup(steps, dim))
            blocks = _pooled(_part(target, block.x, log_p=block.log_p) for block in chain.blocks(steps))
            yield Part(0.0, blocks.mean, blocks.variance)
            kernels.append(chain.kernel)
        for warning in sampler.report(kernels).warnings:
            raise ValueError(f"long runs warned that {warning}. Raise reference_draws, or {_OWN_REFERENCE}")


def by_quadrature(target: RigidRegistration) -> Reference:
    """The trapezoidal rule on a cube about the best rotation. Its error is the change from a coarser rule."""
    grid = rotation_grid(3)
    peaks = np.array([target.polish(start)[0] for start in grid[np.argsort(-target.log_prob(grid))[:_POLISHED]]])
    heights = target.log_prob(peaks)
    best, threshold = peaks[heights.argmax()], heights.max() - _NEGLIGIBLE
    frame = np.linalg.svd(best[None])[2]  # ±best, and a basis of the tangent space

    def on_sphere(tangent: Array) -> Array:
        return unit(frame[0] + tangent @ frame[1:])

    # The cube holds every peak that matters, and grows until its faces have no mass.
    rivals = peaks[heights > threshold] @ frame.T
    half_width = max(float(np.abs(rivals[:, 1:] / rivals[:, :1]).max()), 1e-4)
    faces = _cube(21)[np.abs(_cube(21)).max(axis=1) == 1]
    while half_width < 1 and target.log_prob(on_sphere(half_width * faces)).max() > threshold:
        half_width *= 1.25
    if half_width >= 1:
        raise ValueError(f"this posterior is not confined to one peak, as quadrature needs: {_OWN_REFERENCE}")

    def integrate(nodes: int) -> Part:
        tangent = half_width * _cube(nodes)
        x = on_sphere(tangent)
        log_p = target.log_prob(x)
        return _part(target, x, log_p - 2 * np.log1p((tangent**2).sum(axis=1)), log_p)

    coarse, fine = map(integrate, _NODES)
    # With the mirror image, which has the same mass, each x has mean 0 and the variance E x².
    mean, variance, error = fine.mean, fine.variance, np.abs(fine.mean - coarse.mean)
    mean[:4], variance[:4], error[:4] = 0.0, mean[4:8], 0.0
    return Reference(tuple(function_names(4)), mean, variance, error)


def _cube(nodes: int) -> Array:
    return np.stack(np.meshgrid(*[np.linspace(-1, 1, nodes)] * 3), axis=-1).reshape(-1, 3)
