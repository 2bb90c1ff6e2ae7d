"""The von Mises-Fisher distribution, the uniform one, and their mixtures."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geosss.aliases import Array
from geosss.checks import finite_array, whole_number
from geosss.geometry.sphere import unit
from geosss.jit import jitable
from geosss.jit.elementary import cos_sin
from geosss.jit.lanes import WIDTH, absolute, greatest, least, load, maximum, minimum, padded, spread, store
from geosss.jit.vectors import combine, project, scale
from geosss.targets.base import Target
from geosss.targets.density import Window
from geosss.targets.seeded import standard_normals
from geosss.targets.windows import SLACK, solutions

_NEGLIGIBLE = 28.0  # a term this far below the greatest changes log p by under 1e-12
_FLAT = 1e-8  # below this κ, uniform draws are nearer the truth than SciPy's, which rounding spoils


@jitable
class MixtureDensity(NamedTuple):
    """log Σ exp(offset + row · x)."""

    rows: Array
    columns: Array
    offsets: Array
    log_count: float
    terms: Array
    along_x: Array
    along_v: Array

    def log_density(self, x: Array, threshold: float) -> float:
        return _log_sum(self, _write_terms(self, x), threshold)

    def write_gradient(self, x: Array, out: Array) -> None:
        top = _write_terms(self, x)
        weights, count = 0.0, 0
        for k in range(len(self.rows)):
            if self.terms[k] - top > -_NEGLIGIBLE:
                weight = 1.0 if self.terms[k] == top else math.exp(self.terms[k] - top)
                if count:
                    combine(out, weights / (weights + weight), out, weight / (weights + weight), self.rows[k])
                else:
                    scale(out, 1.0, self.rows[k])
                weights += weight
                count += 1

    def restrict(self, x: Array, v: Array) -> None:
        _write_products(self.along_x, self.columns, x)
        _write_products(self.along_v, self.columns, v)

    def log_density_at(self, theta: float, threshold: float) -> float:
        cos, sin = cos_sin(theta)
        top = spread(-math.inf)
        for k in range(0, self.terms.size, WIDTH):
            terms = load(self.offsets, k) + cos * load(self.along_x, k) + sin * load(self.along_v, k)
            store(self.terms, k, terms)
            top = maximum(top, terms)
        return _log_sum(self, greatest(top), threshold)

    def window(self, threshold: float) -> Window:
        """Return bounds on the angles at which log p can exceed the threshold.

        Some component must reach its share of that, which is a quadratic inequality in t = tan(θ / 2).
        """
        low = high = spread(0.0)
        for k in range(0, self.terms.size, WIDTH):
            along_x, along_v = load(self.along_x, k), load(self.along_v, k)
            slack = SLACK * (abs(threshold) + absolute(along_x) + absolute(along_v))
            level = threshold - self.log_count - load(self.offsets, k) - slack
            left, right = solutions(level + along_x, along_v, level - along_x)
            low, high = minimum(low, left), maximum(high, right)
        return 2 * least(low), 2 * greatest(high)  # as |θ| ≤ 2 |t|


@jitable
def _write_products(out: Array, columns: Array, x: Array) -> None:
    for k in range(0, out.size, 2 * WIDTH):
        left, right = project(x, columns, k)
        store(out, k, left)
        store(out, k + WIDTH, right)


@jitable
def _write_terms(density: MixtureDensity, x: Array) -> float:
    top = spread(-math.inf)
    for k in range(0, density.terms.size, 2 * WIDTH):
        left, right = project(x, density.columns, k)
        left, right = left + load(density.offsets, k), right + load(density.offsets, k + WIDTH)
        store(density.terms, k, left)
        store(density.terms, k + WIDTH, right)
        top = maximum(top, maximum(left, right))
    return greatest(top)


@jitable
def _log_sum(density: MixtureDensity, top: float, threshold: float) -> float:
    if top + density.log_count < threshold:
        return -math.inf
    weights = 0.0
    for k in range(len(density.rows)):
        if density.terms[k] - top > -_NEGLIGIBLE:
            weights += 1.0 if density.terms[k] == top else math.exp(density.terms[k] - top)
    return top if weights == 1.0 else top + math.log(weights)


def _density(rows: Array, offsets: Array) -> MixtureDensity:
    columns, offsets = padded(rows.T, 0.0, 2 * WIDTH), padded(offsets, -math.inf, 2 * WIDTH)
    return MixtureDensity(rows.copy(), columns, offsets, math.log(len(rows)), *np.zeros((3, offsets.size)))


class Uniform(Target):
    """The uniform distribution: log p = 0. Without `dim` it suits a sphere of any dimension."""

    def __init__(self, dim: int | None = None) -> None:
        self.dim = None if dim is None else whole_number(dim, "dim", 2)

    def density(self, dim: int) -> MixtureDensity:
        return _density(np.zeros((1, dim)), np.zeros(1))

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        return unit(rng.standard_normal((count, _known(self.dim))))


class VonMisesFisher(Target):
    """log p = mu · x, where the length of `mu` is the concentration κ."""

    def __init__(self, mu: ArrayLike) -> None:
        self.mu = finite_array(mu, "mu", 1)
        self.dim = whole_number(self.mu.size, "the length of mu", 2)
        if not hasattr(self, "kappa"):  # a subclass may have its own
            self.kappa = math.hypot(*self.mu)

    def density(self, dim: int) -> MixtureDensity:
        return _density(self.mu[None], np.zeros(1))

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        return _exact_draws(self.mu[None], np.ones(1), count, rng)


class MixtureModel(Target):
    """A mixture of `VonMisesFisher` and `Uniform` components, in which each weight is a share of the mass.

    `log_prob` is the normalised density with respect to the uniform distribution.
    """

    def __init__(self, components: Iterable[Target], weights: ArrayLike | None = None) -> None:
        self.components = tuple(components)
        for component in self.components:
            if type(component) not in (VonMisesFisher, Uniform):
                raise ValueError(
                    f"the normalising constant of a {type(component).__name__} is unknown, so a weight cannot be "
                    "its share of the mass. Mix VonMisesFisher and Uniform, or write the mixture as a function"
                )
        if not self.components:
            raise ValueError("a mixture needs at least one component")
        dims = sorted({component.dim for component in self.components if component.dim})
        if len(dims) > 1:
            raise ValueError(f"the components must have one dimension, but have {dims}")
        self.dim = dims[0] if dims else None

        shares = np.ones(len(self.components)) if weights is None else finite_array(weights, "weights", 1)
        if shares.size != len(self.components) or shares.min() < 0 or shares.max() == 0:
            raise ValueError(f"weights must be {len(self.components)} non-negative numbers, not all zero")
        self.weights = shares / shares.sum()
        kappas = np.linalg.norm(self.means(self.dim or 2), axis=1)
        with np.errstate(divide="ignore"):
            self._offsets = np.log(self.weights) - log_mean_exp(self.dim or 2, kappas)
        self._note_tables_of("components", "weights")

    def means(self, dim: int) -> Array:
        """κμ of each component, one to a row."""
        return np.array([getattr(component, "mu", np.zeros(dim)) for component in self.components])

    def density(self, dim: int) -> MixtureDensity:
        return _density(self.means(dim), self._offsets)

    def known_modes(self) -> list[Array]:
        return [unit(mean) for mean in self.means(self.dim or 2) if mean.any()]

    def likeliest_component(self, points: Array) -> Array:
        return np.argmax(points @ self.means(points.shape[1]).T + self._offsets, axis=1)

    def exact_draws(self, count: int, rng: np.random.Generator) -> Array:
        return _exact_draws(self.means(_known(self.dim)), self.weights, count, rng)


def _known(dim: int | None) -> int:
    if dim is None:
        raise ValueError("the target has no dimension: give it one, as in Uniform(3)")
    return dim


def _exact_draws(means: Array, weights: Array, count: int, rng: np.random.Generator) -> Array:
    from scipy.stats import vonmises_fisher

    labels = rng.choice(len(weights), size=count, p=weights)
    points = unit(rng.standard_normal((count, means.shape[1])))
    for label, mean in enumerate(means):
        kappa, size = np.linalg.norm(mean), int((labels == label).sum())
        if kappa > _FLAT and size:
            points[labels == label] = vonmises_fisher(unit(mean), kappa).rvs(size, random_state=rng)
    return points


def make_uniform(dim: int) -> MixtureModel:
    return MixtureModel([Uniform(dim)])


def make_mixture(
    kappa: ArrayLike,
    seed: int,
    dim: int = 0,
    components: int = 1,
    modes: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> MixtureModel:
    directions = random_modes(dim, components, seed) if modes is None else unit(modes)
    return MixtureModel(map(VonMisesFisher, np.reshape(kappa, (-1, 1)) * directions), weights)


def random_modes(dim: int, count: int, seed: int) -> Array:
    return unit(standard_normals(seed, (count, dim)))


def log_mean_exp(dim: int, kappas: Array) -> Array:
    """log E exp(κ x₁) for uniform x: the vMF's normalising constant."""
    from scipy import special

    order = dim / 2 - 1
    result = np.zeros(len(kappas))
    for n, kappa in enumerate(kappas):
        if kappa == 0:
            continue
        # SciPy's scaled Bessel function gives up near 1e9, where two terms of its expansion suffice.
        far = (1 - (4 * order**2 - 1) / (8 * kappa)) / math.sqrt(2 * math.pi * kappa) if kappa > 1e9 else None
        bessel = special.ive(order, kappa) if far is None else far
        if bessel > 1e-280:
            result[n] = math.lgamma(dim / 2) - order * math.log(kappa / 2) + math.log(bessel) + kappa
        else:  # it underflows in high dimensions, where the power series is short
            m = np.arange(int(kappa) + 50)
            terms = 2 * m * math.log(kappa / 2) - special.gammaln(m + 1) - special.gammaln(m + dim / 2)
            result[n] = math.lgamma(dim / 2) + special.logsumexp(terms)
    return result
