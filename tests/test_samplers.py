import numpy as np
import pytest

import geosss as gs
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss.samplers.hmc import leapfrog
from geosss.targets.bingham import random_spectrum
from geosss.targets.curve import random_knots
from geosss.targets.mixture import random_modes
from geosss_inference.user_code.function import FunctionTarget


def paper_mixture(kappa):
    return gs.MixtureModel([gs.VonMisesFisher(kappa * mode) for mode in random_modes(10, 5, 1234)])


def start_chain(sampler, target, seed=0, warmup=0):
    rng = make_rng(seed)
    chain = Chain(sampler, target, target.choose_start(rng), rng)
    chain.begin_warmup(warmup)
    return chain


@pytest.mark.parametrize("method", METHODS)
def test_python_and_compiled_steps_make_the_same_chain(method):
    if method == "exact":
        pytest.skip("a function has no exact sampler")
    target = paper_mixture(20)
    plain = FunctionTarget(target.log_prob, target.gradient, 10)
    ours, theirs = (start_chain(make_sampler(method), each, warmup=20).run(40) for each in (target, plain))
    np.testing.assert_array_equal(ours.evaluations, theirs.evaluations)
    np.testing.assert_allclose(ours.x, theirs.x, atol=1e-7)


@pytest.mark.parametrize("method", ["reject", "shrink", "rwmh"])
def test_counts_are_the_calls_of_a_plain_density(method):
    calls = []
    chain = start_chain(make_sampler(method), FunctionTarget(lambda x: calls.append(x) or 20 * x[0], dim=3))
    calls.clear()
    assert chain.run(200).evaluations.sum() == len(calls)


@pytest.mark.parametrize(
    ("target", "reject", "shrink"),
    [
        (gs.Bingham(np.diag(random_spectrum(10, 30, 6982))), 6.95, 3.50),
        (paper_mixture(50), 15.7, 4.43),
        (paper_mixture(500), 54.8, 6.80),
        (gs.CurvedVonMisesFisher(gs.SlerpCurve(random_knots(5, 10, 0.5, 4562)), 800), 58.9, 6.85),
    ],
)
def test_rejections_match_an_independent_implementation(target, reject, shrink):
    for method, expected in (("reject", reject), ("shrink", shrink)):
        chain = start_chain(make_sampler(method), target)
        chain.burn_in(1000)
        assert chain.run(300_000).evaluations.mean() - 1 == pytest.approx(expected, rel=0.02)


def test_a_chain_does_not_depend_on_how_it_is_cut_into_blocks():
    whole, cut = (start_chain(make_sampler("hmc"), paper_mixture(50), warmup=20_000) for _ in range(2))
    blocks = [block.x.copy() for block in cut.blocks(120_000)]
    assert len(blocks) > 2
    np.testing.assert_array_equal(whole.run(120_000).x, np.vstack(blocks))


def test_step_sizes_tune_in_burn_in_only_and_on_random_walk_proposals_only():
    walk, independent = (start_chain(make_sampler("mixture_mh", alpha=alpha), gs.Uniform(3)) for alpha in (1, 0))
    for chain in (walk, independent):
        chain.burn_in(10)
        chain.run(100)
    assert (walk.stepsize, independent.stepsize) == pytest.approx((0.1 * 1.02**10, 0.1))


def tuned(method, target, warmup=2000, **options):
    sampler = make_sampler(method, **options)
    chain = start_chain(sampler, target)
    chain.burn_in(warmup)
    return chain, sampler.report([chain.kernel]).warnings


@pytest.mark.parametrize(("method", "rate"), [("rwmh", 0.234), ("rwmh", 0.8), ("hmc", 0.8)])
def test_tuning_reaches_the_acceptance_rate_that_is_asked_for(method, rate):
    chain, warnings = tuned(method, gs.VonMisesFisher(np.full(10, 100)), 20_000, target_acceptance=rate)
    assert chain.run(20_000).accepted.mean() == pytest.approx(rate, abs=0.03)
    assert not warnings


@pytest.mark.parametrize("method", ["rwmh", "mixture_mh", "hmc"])
def test_a_rate_that_misses_its_target_by_far_draws_a_warning(method):
    def warnings_after(warmup, stepsize):
        sampler = make_sampler(method, stepsize=stepsize, target_acceptance=0.6)
        chain = start_chain(sampler, gs.VonMisesFisher([0, 0, 100]), warmup=warmup)
        chain.run(3000)
        return " ".join(sampler.report([chain.kernel]).warnings)

    assert "far above target_acceptance, 0.6, in 1 of 1 chains" in warnings_after(10, 1e-4)
    assert "far below" in warnings_after(10, 10)
    assert not warnings_after(5000, 1e-4)


@pytest.mark.parametrize("method", ["rwmh", "mixture_mh", "hmc"])
def test_tuning_can_be_off_and_is_quiet_when_it_settles(method):
    chain, warnings = tuned(method, gs.Uniform(3), stepsize=0.3, tune=False)
    assert (chain.stepsize, warnings) == (0.3, [])
    assert not tuned(method, paper_mixture(100))[1]


@pytest.mark.parametrize(
    ("target", "options", "stepsize", "message"),
    [
        (gs.Uniform(3), {}, 1000, "upper limit, 1000, in 1 of 1 chains"),
        (gs.Uniform(3), {"warmup": 300}, 0.1 * 1.02**300, "never stopped growing"),
        (gs.VonMisesFisher([0, 0, 10]), {"max_stepsize": 0.05}, 0.05, "upper limit, 0.05,"),
        (gs.VonMisesFisher([0, 0, 1e4]), {"min_stepsize": 0.5}, 0.5, "lower limit, 0.5,"),
    ],
)
def test_a_step_size_that_runs_to_its_limit_draws_a_warning(target, options, stepsize, message):
    chain, (warning,) = tuned("rwmh", target, **options)
    assert chain.stepsize == pytest.approx(stepsize, rel=0.05)
    assert message in warning


def test_a_limit_that_tuning_only_touches_on_its_way_draws_no_warning():
    assert not tuned("rwmh", gs.VonMisesFisher([0, 0, 1e4]), max_stepsize=0.1)[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_stepsize": 2, "max_stepsize": 1}, "is above max_stepsize"),
        ({"tune": False, "stepsize": 2, "max_stepsize": 1}, "tuning is off"),
        ({"tune": "no"}, "true or false"),
        ({"target_acceptance": 1}, "below 1"),
    ],
)
def test_tuning_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        make_sampler("rwmh", **options)


def trajectory(target, x, v, stepsize, steps):
    y, w = x.copy(), v.copy()
    leapfrog(target.plain_density(), y, w, target.gradient(x), stepsize, steps)
    return y, w, w @ w / 2 - target.log_prob(y) - (v @ v / 2 - target.log_prob(x))


@pytest.mark.parametrize("method", ["reject", "shrink"])
def test_slice_samplers_have_no_step_size_after_burn_in_either(method):
    chain = Chain(make_sampler(method), gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], make_rng(0))
    chain.burn_in(10)
    assert chain.stepsize == 0


def test_leapfrog_is_reversible_and_of_second_order():
    target, rng = paper_mixture(10), make_rng(0)
    x = target.choose_start(rng)
    v = 2 * gs.tangent_direction(x, rng)
    y, w, error = trajectory(target, x, v, 0.02, 20)
    np.testing.assert_allclose(trajectory(target, y, -w, 0.02, 20)[0], x, atol=1e-12)
    assert error / trajectory(target, x, v, 0.01, 40)[2] == pytest.approx(4, rel=0.05)


def test_a_long_stiff_trajectory_stays_on_the_sphere():
    target, v = gs.VonMisesFisher([0, 0, 1e4]), np.array([1.0, 0.3, 0])
    assert abs(trajectory(target, np.array([0, 0, 1.0]), v, 0.015, 500)[2]) < 2


def test_geodesic_random_walk_takes_the_given_steps_and_spreads_evenly():
    points = gs.geodesic_random_walk([0, 0, 1], lambda rng: 1.0, 20_000, seed=0)
    np.testing.assert_allclose((points[1:] * points[:-1]).sum(axis=1), np.cos(1))
    np.testing.assert_allclose(points.T @ points / len(points), np.eye(3) / 3, atol=0.015)
