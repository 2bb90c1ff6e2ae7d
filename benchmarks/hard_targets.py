"""Targets with separate modes, funnels and curved ridges, each with answers that no Markov chain has given."""

import itertools
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from scipy import special, stats

import geosss as gs
from geosss.aliases import Array
from geosss.geometry.sphere import unit
from geosss.targets.mixture import log_mean_exp

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class Answer(NamedTuple):
    """The true mean of each column of a statistic, which takes the parameters' draws by name."""

    statistic: Callable[..., Array]
    mean: Any


class HardTarget(NamedTuple):
    log_prob: Callable[..., float]
    arguments: Mapping[str, Any]  # for gs.sample
    log_z: float
    answer: Answer


def weights_of(label: Callable[..., Array], weights: Any) -> Answer:
    return Answer(lambda **draws: label(**draws)[..., None] == np.arange(len(weights)), weights)


def moments_of(series: Callable[..., Array], mean: Any, variance: Any) -> Answer:
    """Return the answer for the mean and the variance of each column of a series."""

    def statistic(**draws: Array) -> Array:
        return np.dstack([series(**draws), np.square(series(**draws) - mean)])

    return Answer(statistic, np.append(mean, variance))


def turn(dim: int) -> Array:
    return stats.special_ortho_group.rvs(dim, random_state=5)


@numba.njit
def vmf_mixture(x: Array, means: Array, offsets: Array) -> float:
    top, total = -1e300, 0.0
    for k in range(offsets.size):
        term = offsets[k]
        for i in range(x.size):
            term += means[k, i] * x[i]
        top, total = (term, total * math.exp(top - term) + 1) if term > top else (top, total + math.exp(term - top))
    return top + math.log(total)


def vmfs(kappas: list[float], weights: list[float], modes: Array, **arguments: Any) -> HardTarget:
    """Return a mixture as a function, which unlike a built-in one does not tell where its modes are."""
    dim, shares = modes.shape[1], np.array(weights) / sum(weights)
    means, offsets = np.array(kappas)[:, None] * modes, np.log(shares) - log_mean_exp(dim, np.array(kappas))
    answer = weights_of(lambda x: (x @ means.T + offsets).argmax(axis=-1), shares)
    return HardTarget(vmf_mixture, {"dim": dim, "args": (means, offsets), **arguments}, 0.0, answer)


def symmetric_quaternions() -> HardTarget:
    corners = [*np.eye(4), *-np.eye(4), *np.array(list(itertools.product([0.5, -0.5], repeat=4)))]
    return vmfs([2000] * 24, [1] * 24, np.array(corners) @ turn(4))


@numba.njit
def gaussian_mixture(means: Array, sds: Array, shares: Array, data: Array) -> float:
    """The priors are N(0, 10²), log-normal(0, 1) and Dirichlet(4, 4, 4)."""
    total = math.lgamma(12) - 3 * math.lgamma(4) - math.lgamma(3)
    for k in range(3):
        log_sd = math.log(sds[k])
        total += 3 * math.log(shares[k]) - means[k] ** 2 / 200 - log_sd**2 / 2 - log_sd
    for value in data:
        density = 0.0
        for k in range(3):
            density += shares[k] / sds[k] * math.exp(-(((value - means[k]) / sds[k]) ** 2) / 2)
        total += math.log(density)
    return total - 3 * math.log(10) - (6 + data.size) * LOG_ROOT_TWO_PI


@numba.njit
def in_one_labelling(rows: Array, data: Array) -> Array:
    """Return the log density of rows of increasing means, log sds, and log ratios of the shares to the first."""
    log_p = np.full(len(rows), -np.inf)
    for n, row in enumerate(rows):
        if row[0] < row[1] < row[2] and np.abs(row).max() < 100:
            shares = np.exp(np.array([0.0, row[6], row[7]]))
            shares /= shares.sum()
            log_jacobian = row[3:6].sum() + np.log(shares).sum() + math.lgamma(3)
            log_p[n] = gaussian_mixture(row[:3], np.exp(row[3:6]), shares, data) + log_jacobian
    return log_p


def three_labels() -> HardTarget:
    """Its log Z is six times that of one labelling, by importance sampling from a Student's t that adapts."""
    rng = np.random.default_rng(3)
    data = np.concatenate([rng.normal(*each) for each in ((-5, 0.6, 20), (0, 0.9, 30), (5, 1.2, 40))])
    centre, shape = np.array([-5, 0, 5, -0.5, 0, 0.2, 0.4, 0.7]), 0.1 * np.eye(8)
    for count in (50_000, 50_000, 50_000, 1_000_000):
        proposal = stats.multivariate_t(centre, shape, df=3)
        rows = proposal.rvs(count, random_state=rng)
        log_weights = in_one_labelling(rows, data) - proposal.logpdf(rows)
        weights = special.softmax(log_weights)
        centre, shape = weights @ rows, np.cov(rows.T, aweights=weights)
    log_z = special.logsumexp(log_weights) + math.log(6 / count)

    def labelling(means: Array, **_: Array) -> Array:
        return 2 * means.argmin(axis=-1) + (means.argmax(axis=-1) == (means.argmin(axis=-1) + 1) % 3)

    space = {"means": gs.Real(3), "sds": gs.Positive(3), "shares": gs.Simplex(3)}
    return HardTarget(gaussian_mixture, {"space": space, "args": (data,)}, log_z, weights_of(labelling, [1 / 6] * 6))


@numba.njit
def skewed_modes(x: Array) -> float:
    """Each is a product of log-gamma densities."""
    low = high = -x.size * math.lgamma(3)
    for value in x:
        left, right = (value + 1) / 0.6 + math.log(3), (1 - value) / 0.55 + math.log(3)
        low += 3 * left - math.exp(left) - math.log(0.6)
        high += 3 * right - math.exp(right) - math.log(0.55)
    return np.logaddexp(math.log(0.3) + low, math.log(0.7) + high)


@numba.njit
def two_gaussians(x: Array) -> float:
    small, large = -np.sum(x**2) / 2, -np.sum((x - 8) ** 2) / 2
    return np.logaddexp(math.log(0.01) + small, math.log(0.99) + large) - x.size * LOG_ROOT_TWO_PI


@numba.njit
def neals_funnel(v: float, x: Array) -> float:
    return -(v**2) / 18 - math.log(3) - x.size * v / 2 - np.sum(x**2) * math.exp(-v) / 2 - 10 * LOG_ROOT_TWO_PI


EFFECTS, ERRORS = np.array([28.0, 8, -3, 7, -1, 1, 18, 12]), np.array([15.0, 10, 16, 11, 9, 11, 10, 18])


@numba.njit
def centred_schools(theta: Array, mu: float, tau: float) -> float:
    """Rubin's (1981) eight schools, with the priors N(0, 5²) and half-Cauchy(5)."""
    total = -(mu**2) / 50 - math.log(5) - math.log1p(tau**2 / 25) + math.log(2 / (5 * math.pi))
    for j in range(8):
        total -= (((theta[j] - mu) / tau) ** 2 + ((EFFECTS[j] - theta[j]) / ERRORS[j]) ** 2) / 2
    return total - 8 * math.log(tau) - np.log(ERRORS).sum() - 17 * LOG_ROOT_TWO_PI


def on_grid(log_scales: Array, log_masses: Array) -> tuple[float, Array, Array]:
    """Return log Z, and the mean and the variance of each column, from rows of log scales and their cells' masses."""
    weights = special.softmax(log_masses)
    mean = weights @ log_scales
    return float(special.logsumexp(log_masses)), mean, weights @ np.square(log_scales - mean)


def schools() -> HardTarget:
    log_taus = np.arange(-20, 8, 0.02)
    marginals = [stats.multivariate_normal(cov=25 + np.diag(ERRORS**2 + tau**2)) for tau in np.exp(log_taus)]
    log_priors = stats.halfcauchy(scale=5).logpdf(np.exp(log_taus)) + log_taus + math.log(0.02)
    log_z, *moments = on_grid(log_taus[:, None], log_priors + [each.logpdf(EFFECTS) for each in marginals])
    space = {"theta": gs.Real(8), "mu": gs.Real(), "tau": gs.Positive()}
    return HardTarget(centred_schools, {"space": space}, log_z, moments_of(lambda tau, **_: np.log(tau), *moments))


@numba.njit
def crossed_effects(rows: Array, columns: Array, mu: float, taus: Array, table: Array) -> float:
    """A table is its mean, its rows' and columns' effects, and unit noise. The priors are N(0, 5²) and half-normal."""
    total = -(mu**2) / 50 - math.log(5) + 2 * math.log(2) - (taus[0] ** 2 + taus[1] ** 2) / 2
    for i in range(6):
        total -= ((rows[i] / taus[0]) ** 2 + (columns[i] / taus[1]) ** 2) / 2
        for j in range(6):
            total -= (table[i, j] - mu - rows[i] - columns[j]) ** 2 / 2
    return total - 6 * (math.log(taus[0]) + math.log(taus[1])) - 51 * LOG_ROOT_TWO_PI


def crossed() -> HardTarget:
    rng = np.random.default_rng(8)
    table = 1 + 0.3 * rng.standard_normal((6, 1)) + 0.3 * rng.standard_normal(6) + rng.standard_normal((6, 6))
    basis = np.linalg.qr(np.column_stack([np.ones(6), np.eye(6)[:, 1:]])).Q  # it makes the covariance diagonal
    log_taus, is_mean = np.array(list(itertools.product(np.arange(-14, 3, 0.1), repeat=2))), np.eye(6)[0]
    of_rows, of_columns = 6 * np.exp(2 * log_taus.T)[..., None, None]
    variances = 1 + of_rows * is_mean + of_columns * is_mean[:, None] + 36 * 25 * np.outer(is_mean, is_mean)
    log_masses = stats.norm.logpdf(basis.T @ table @ basis, scale=np.sqrt(variances)).sum(axis=(1, 2))
    log_masses += (stats.halfnorm.logpdf(np.exp(log_taus)) + log_taus + math.log(0.1)).sum(axis=1)
    log_z, *moments = on_grid(log_taus, log_masses)
    space = {"rows": gs.Real(6), "columns": gs.Real(6), "mu": gs.Real(), "taus": gs.Positive(2)}
    answer = moments_of(lambda taus, **_: np.log(taus), *moments)
    return HardTarget(crossed_effects, {"space": space, "args": (table,)}, log_z, answer)


@numba.njit
def banana(x: Array) -> float:
    squares = x[0] ** 2 + ((x[1] - x[0] ** 2) / 0.1) ** 2 + np.sum(x[2:] ** 2)
    return -squares / 2 - math.log(0.1) - x.size * LOG_ROOT_TWO_PI


@numba.njit
def ring(x: Array) -> float:
    squares = ((math.hypot(x[0], x[1]) - 1) / 0.01) ** 2 + np.sum(x[2:] ** 2)
    return -squares / 2 - math.log(0.01 * 2 * math.pi) - (x.size - 1) * LOG_ROOT_TWO_PI


def octant(x: Array) -> Array:
    return np.floor(np.arctan2(x[..., 1], x[..., 0]) * 4 / math.pi) % 8


@numba.njit
def gaussian(x: Array, whitening: Array, mean: Array) -> float:
    total = -x.size * LOG_ROOT_TWO_PI
    for row in whitening:
        along = 0.0
        for i in range(x.size):
            along += row[i] * (x[i] - mean[i])
        total -= along**2 / 2
    return total


def stretched_gaussian(n: int) -> HardTarget:
    whitening, mean = turn(n) / np.logspace(-1, 1, n)[:, None], np.random.default_rng(6).normal(0, 3, n)
    ends = [0, -1]
    answer = moments_of(lambda x: (x - mean) @ whitening[ends].T, np.zeros(2), np.ones(2))
    return HardTarget(gaussian, {"space": {"x": gs.Real(n)}, "args": (whitening, mean)}, 0.0, answer)


@numba.njit
def circular_regression(mu: float, beta: float, kappa: float, angles: Array, x: Array, prior_sd: float) -> float:
    """Angles are von Mises about μ + 2 atan(βx). β is normal, and κ exponential with the mean 10."""
    total = 0.0
    for n in range(x.size):
        total += math.cos(angles[n] - mu - 2 * math.atan(beta * x[n]))
    log_prior = -((beta / prior_sd) ** 2) / 2 - math.log(10 * prior_sd) - LOG_ROOT_TWO_PI - kappa / 10
    return kappa * total - x.size * gs.logpdf.log_bessel_i(0.0, kappa) + log_prior


def periwinkles(file: Path, prior_sd: float) -> HardTarget:
    """The file has a header, and a direction in degrees and a distance on each line. The answers are by quadrature."""
    degrees, distances = np.loadtxt(file, delimiter=",", skiprows=1).T
    angles, x = np.radians(degrees), distances - distances.mean()
    edges = 0.01 * np.sinh(np.arcsinh(5) * np.linspace(-4.5, 4.5, 1801))  # ±0.05 are among them
    betas, kappas = (edges[1:] + edges[:-1]) / 2, np.arange(0.01, 20, 0.02)
    lengths = np.abs(np.exp(1j * (angles - 2 * np.arctan(np.outer(betas, x)))).sum(axis=1))
    log_masses = np.log(special.i0(np.outer(lengths, kappas))) - x.size * np.log(special.i0(kappas)) - kappas / 10
    log_masses += (stats.norm.logpdf(betas, scale=prior_sd) + np.log(np.diff(edges) * 0.02 / 10))[:, None]
    weights = special.softmax(log_masses)
    truths = [weights[np.abs(betas) < 0.05].sum(), weights.sum(axis=0) @ np.log(kappas)]
    answer = Answer(lambda beta, kappa, **_: np.dstack([np.abs(beta) < 0.05, np.log(kappa)]), truths)
    space = {"mu": gs.Angle(), "beta": gs.Real(), "kappa": gs.Positive()}
    arguments = {"space": space, "args": (angles, x, prior_sd)}
    return HardTarget(circular_regression, arguments, float(special.logsumexp(log_masses)), answer)


def in_real_space(log_prob: Callable[..., float], n: int, answer: Answer) -> HardTarget:
    return HardTarget(log_prob, {"space": {"x": gs.Real(n)}}, 0.0, answer)


AXES = turn(10)
HARD_TARGETS: dict[str, Callable[[], HardTarget]] = {
    "Five vMFs, κ = 50 to 800": lambda: vmfs([50, 100, 200, 400, 800], [2, 3, 4, 5, 6], AXES[:5]),
    "Five vMFs, κ = 500": lambda: vmfs([500] * 5, [1] * 5, AXES[:5]),
    "κ = 50 and 100,000, with an `init`": lambda: vmfs([50, 1e5], [1, 1], AXES[:2], init=unit(AXES[1] + AXES[0] / 100)),
    "Three Gaussians' labels": three_labels,
    "24 symmetric quaternions": symmetric_quaternions,
    "Two Gaussians, 1 to 99": lambda: in_real_space(
        two_gaussians, 2, weights_of(lambda x: x.mean(-1) > 4, [0.01, 0.99])
    ),
    "Two skewed modes, n = 30": lambda: in_real_space(
        skewed_modes, 30, weights_of(lambda x: x.mean(-1) > 0, [0.3, 0.7])
    ),
    "Neal's funnel, n = 10": lambda: HardTarget(
        neals_funnel, {"space": {"v": gs.Real(), "x": gs.Real(9)}}, 0.0, moments_of(lambda v, x: v, 0.0, 9.0)
    ),
    "Eight schools, centred": schools,
    "Crossed random effects": crossed,
    "Banana, n = 10": lambda: in_real_space(banana, 10, moments_of(lambda x: x[..., 1], 1.0, 2.01)),
    "Ring, n = 10": lambda: in_real_space(ring, 10, weights_of(octant, [1 / 8] * 8)),
    "Gaussian, n = 10": lambda: stretched_gaussian(10),
    "Gaussian, n = 50": lambda: stretched_gaussian(50),
}
