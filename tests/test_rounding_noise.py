"""Far from its posterior, a sound formula can give finite nonsense, which must not pass for a mode."""

import numpy as np
import pytest
from scipy import special

import geosss as gs
from geosss_inference.user_code.rounding_noise import is_noise

from conftest import assert_mean

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")
COUNTS = np.array([0, 1, 2, 5, 3, 9, 4, 1, 7, 2.0])


def beta_binomial(a, b):
    """With Gelman's prior, whose tail is so heavy that the search goes far along it."""
    a, b = np.asarray(a)[..., None], np.asarray(b)[..., None]
    terms = special.betaln(a + COUNTS, b + 20 - COUNTS) - special.betaln(a, b)
    return terms.sum(axis=-1) - 2.5 * np.log(a + b)[..., 0]


@pytest.mark.parametrize(("size", "expected"), [(1.0, False), (1e9, False), (3e15, True), (1e20, True), (1e90, True)])
def test_cancellation_is_noise_even_where_it_is_exact(size, expected):
    x = size * np.array([1.1, 4.3])
    assert is_noise(lambda x: float(beta_binomial(*x)), x, float(beta_binomial(*x))) == expected


@pytest.mark.parametrize(("mean", "sd"), [(2e30, 1e28), (1e9, 1e-3), (1e-200, 1e-203)])
def test_a_narrow_peak_of_any_size_is_no_noise(mean, sd):
    with np.errstate(all="ignore"):
        assert not is_noise(lambda x: -(((x[0] - mean) / sd) ** 2) / 2, np.array([mean + 2 * sd]), -2.0)


@pytest.mark.parametrize(("works_again", "expected"), [(1 + 1e-5, True), (np.inf, False)])
def test_a_steady_value_is_noise_among_scattered_failures_but_not_at_an_edge(works_again, expected):
    def log_prob(x):
        return np.nan if 1 + 1e-9 < x[0] < works_again else 500.0

    assert is_noise(log_prob, np.ones(1), 500.0) == expected


@pytest.mark.parametrize("seed", range(2))
def test_a_beta_binomial_gets_its_true_posterior(seed):
    result = gs.sample(beta_binomial, space={"a": gs.Positive(), "b": gs.Positive()}, seed=seed)
    log_a, log_b = np.meshgrid(*[np.arange(-5, 20, 0.1)] * 2)
    log_masses = beta_binomial(np.exp(log_a), np.exp(log_b)) + log_a + log_b + 2 * np.log(0.1)
    assert gs.log_evidence(result)[0] == pytest.approx(special.logsumexp(log_masses), abs=0.06)
    assert_mean(np.log(result.posterior["a"].to_numpy()), (special.softmax(log_masses) * log_a).sum())


def test_a_gaussian_process_gets_the_same_answer_by_solve_as_by_cholesky():
    times = np.linspace(0, 5, 12)

    def log_z(log_normal):
        def log_prob(scales):
            length, signal, noise = scales
            covariance = signal**2 * np.exp(-(((times - times[:, None]) / length) ** 2) / 2) + noise**2 * np.eye(12)
            return log_normal(np.sin(times), covariance) - np.log(scales) @ (np.log(scales) / 2 + 1)

        return gs.log_evidence(gs.sample(log_prob, space={"scales": gs.Positive(3)}, seed=0, options={"screen": 3000}))

    def by_cholesky(y, covariance):
        root = np.linalg.cholesky(covariance)
        return -np.square(np.linalg.solve(root, y)).sum() / 2 - np.log(root.diagonal()).sum()

    by_solve = log_z(lambda y, matrix: -(y @ np.linalg.solve(matrix, y) + np.linalg.slogdet(matrix).logabsdet) / 2)
    assert by_solve[0] == pytest.approx(log_z(by_cholesky)[0], abs=0.08)


def test_the_flat_top_of_a_step_function_is_no_floor():
    result = gs.sample(lambda t: -600.5 - 40.0 * abs(int(t) - 7), space={"t": gs.Interval(0, 20)}, seed=0)
    assert_mean(result.posterior["t"].to_numpy(), 7.5)
