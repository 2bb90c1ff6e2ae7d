import arviz as az
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import geosss as gs
from geosss.diagnostics import measures as diagnostics
from geosss.diagnostics.covariance import autocorrelation, autocovariance
from geosss.diagnostics.ess import mixing, r_hat
from geosss.diagnostics.ranks import normal_scores


def autoregression(rho, shape, seed=0):
    return signal.lfilter([1], [1, -rho], np.random.default_rng(seed).standard_normal(shape))


@given(
    st.integers(0, 2**32),
    st.integers(1, 5),
    st.sampled_from([8, 9, 50, 1001, 6000]),
    st.floats(-0.9, 0.999),
    st.integers(1, 3),
    st.sampled_from([0, 5]),
)
def test_ess_and_r_hat_are_those_of_arviz(seed, chains, draws, rho, ties, offset):
    values = autoregression(rho, (chains, draws), seed).repeat(ties, axis=1) + offset * np.arange(chains)[:, None]
    ours = mixing(values)
    assert ours.relative_ess == pytest.approx(float(az.ess(values, method="bulk")) / values.size, rel=1e-9)
    if chains > 1:
        assert ours.r_hat == pytest.approx(float(az.rhat(values)), rel=1e-9)
    assert (gs.relative_ess(values), r_hat(values)) == (ours.relative_ess, ours.r_hat)


@pytest.mark.parametrize("slow_share", [0, 0.2])
def test_long_chains_get_as_many_lags_as_they_need(slow_share):
    """A wave has no effect on the halves' means, from which the lags are guessed."""
    values = autoregression(0.5, (3, 100_000)) + slow_share * np.sin(np.arange(100_000) * 2 * np.pi / 25_000)
    assert gs.relative_ess(values) == pytest.approx(float(az.ess(values)) / values.size, rel=1e-9)


@pytest.mark.parametrize("rounded", [False, True])
def test_r_hat_sees_chains_that_differ_only_in_their_spread(rounded):
    values = autoregression(0, (4, 1000)) * [[1], [1], [1], [5]]
    values = values.round() if rounded else values
    assert float(az.rhat(values, method="z_scale")) < 1.01
    assert 1.1 < r_hat(values) == pytest.approx(float(az.rhat(values)), rel=1e-9)


def test_r_hat_of_two_values_that_fold_onto_one():
    assert r_hat(np.tile([0.0, 1.0], (2, 50))) == pytest.approx(np.sqrt(49 / 50))


def assert_normal_scores(values):
    expected = stats.norm.ppf((stats.rankdata(values) - 3 / 8) / (values.size + 1 / 4))
    np.testing.assert_allclose(normal_scores(values), expected, rtol=1e-10)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.0, 1.0, 1 + 2e-16]), min_size=2))
def test_normal_scores_with_ties_and_extremes(values):
    assert_normal_scores(np.array(values))


@pytest.mark.parametrize(
    "make",
    [
        lambda x: x,
        lambda x: x.round(1),
        lambda x: x[:500].repeat(np.arange(500)),
        lambda x: np.exp(120 * x) * np.sign(x[::-1]),
        lambda x: x * 1e-322,
        lambda x: np.tanh(x) * 1.7e308,
    ],
    ids=["smooth", "ties apart", "long runs", "every magnitude", "subnormal", "range overflows"],
)
def test_normal_scores_of_many_draws(make):
    assert_normal_scores(make(autoregression(0, 100_000)))


def test_values_may_have_any_layout_and_are_left_alone():
    values = autoregression(0.5, (101, 3))
    expected = mixing(values.T.copy())
    values.flags.writeable = False
    assert mixing(values.T) == expected
    assert mixing(values.reshape(3, 101)) == mixing(values.reshape(3, 101).tolist())


def test_the_error_of_the_ess_is_its_spread_over_repeats():
    repeats = [mixing(autoregression(0.8, (10, 4000), seed)) for seed in range(60)]
    assert np.mean([each.error for each in repeats]) == pytest.approx(
        np.std([each.relative_ess for each in repeats]), rel=0.35
    )


@pytest.mark.parametrize("values", [np.ones((4, 100)), np.arange(4.0)[:, None] * np.ones(100)])
def test_chains_that_never_move_have_no_effective_samples(values):
    assert gs.relative_ess(values) == 0
    assert r_hat(values) == np.inf


@pytest.mark.parametrize("values", [np.ones((2, 3)), np.ones((2, 5, 3)), [[0, 1, np.nan, 2]]])
def test_bad_values_are_refused(values):
    with pytest.raises(ValueError, match="values must"):
        gs.relative_ess(values)


def test_autocorrelation_matches_its_definition():
    series = autoregression(0.7, 500)
    centred = series - series.mean()
    expected = np.correlate(centred, centred, "full")[499:] / (centred @ centred)
    np.testing.assert_allclose(autocorrelation(series, 1000), expected, atol=1e-12)
    assert diagnostics.decorrelation_lag(0.5 ** np.arange(10)) == 5


@pytest.mark.parametrize(("draws", "lags"), [(1024, 0), (1024, 512), (5000, 513), (5001, 5000)])
def test_autocovariance_does_not_wrap_around(draws, lags):
    rows = autoregression(0.99, (2, draws))
    centred = rows - rows.mean(axis=1, keepdims=True)
    expected = sum(signal.correlate(row, row)[draws - 1 :] for row in centred) / rows.size
    np.testing.assert_allclose(autocovariance(rows, lags), expected[: lags + 1], atol=1e-12)


def test_the_papers_measures_on_known_cases():
    assert diagnostics.kl_divergence(np.array([7, 0, 0, 0, 0]), np.ones(5)) == pytest.approx(np.log(5))
    assert diagnostics.cell_kl_divergence(np.zeros(2), np.array([9, 0])) == pytest.approx(
        np.log(0.5) - np.log(1e-12) / 2
    )
    path = np.array([[0.6, 0.8], [0.6, 0.8], [-0.8, 0.6], [0.8, -0.6]])
    np.testing.assert_allclose(diagnostics.jump_distances(path), [0, np.pi / 2, np.pi], atol=0)
    assert diagnostics.hopping_frequency(path[:, 0]) == pytest.approx(2 / 3)
    np.testing.assert_array_equal(
        diagnostics.success_rate(np.array([3, np.inf, 1, 3]), np.array([0, 1, 3, 99])), [0, 0.25, 0.75, 0.75]
    )
