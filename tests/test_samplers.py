import runpy

import numpy as np
import pytest

import geosss as gs
from geosss.mcmc.chain import Chain, make_rng, uniform_start
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.hmc import leapfrog
from geosss.samplers.own import SlowStepWarning, own_sampler
from geosss.targets.bingham import random_spectrum
from geosss.targets.curve import random_knots
from geosss.targets.function import FunctionTarget
from geosss.targets.mixture import random_modes

from conftest import ROOT

WALK = runpy.run_path(str(ROOT / "examples" / "geodesic_walk.py"))["step"]


def paper_mixture(kappa):
    return gs.MixtureModel([gs.VonMisesFisher(kappa * mode) for mode in random_modes(10, 5, 1234)])


def start_chain(sampler, target, seed=0, warmup=0):
    rng = make_rng(seed)
    chain = Chain(sampler, target, uniform_start(target, target.dim, rng), rng)
    chain.begin_warmup(warmup)
    return chain


@pytest.mark.parametrize(
    "method", [*METHODS, make_sampler("shrink", variant="authors"), WALK], ids=[*METHODS, "authors", "walk"]
)
def test_every_sampler_passes_the_harness(method):
    assert len(gs.check_sampler(method)) == 6


def slightly_too_cold(target, x, log_p, stepsize, rng):
    y = np.cos(0.8) * x + np.sin(0.8) * gs.tangent_direction(x, rng)
    log_p_y = target.log_prob(y)
    return (y, log_p_y) if 1.1 * (log_p_y - log_p) > -rng.standard_exponential() else (x, log_p)


def hardly_moving(target, x, log_p, stepsize, rng):
    return WALK(target, x, log_p, 0.002, rng)


def stale_density(target, x, log_p, stepsize, rng):
    return WALK(target, x, log_p, stepsize, rng)[0], log_p


@pytest.mark.filterwarnings("ignore::geosss.samplers.own.SlowStepWarning")
@pytest.mark.parametrize(
    ("step", "draws", "message"),
    [
        (slightly_too_cold, 200_000, "does not sample its target"),
        (hardly_moving, 10_000, "does not sample|too slowly"),
        (stale_density, 10_000, "not that of its point"),
    ],
)
def test_the_harness_fails_a_wrong_sampler(step, draws, message):
    with pytest.raises(AssertionError, match=message):
        gs.check_sampler(step, draws, dims=[3])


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
    blocks = [block.x.copy() for block in cut.blocks(30_000)]
    assert len(blocks) > 2
    np.testing.assert_array_equal(whole.run(30_000).x, np.vstack(blocks))


def test_step_sizes_tune_in_burn_in_only_and_on_random_walk_proposals_only():
    walk, independent = (start_chain(make_sampler("mixture_mh", alpha=alpha), gs.Uniform(3)) for alpha in (1, 0))
    for chain in (walk, independent):
        chain.burn_in(10)
        chain.run(100)
    assert (walk.stepsize, independent.stepsize) == pytest.approx((0.1 * 1.02**10, 0.1))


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
    x = uniform_start(target, 10, rng)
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


def test_a_step_sees_a_setting_that_changed_since_it_was_compiled():
    def turn(x, rng):
        return np.cos(angle) * x + np.sin(angle) * gs.tangent_direction(x, rng)

    def step(target, x, log_p, stepsize, rng):
        return turn(x, rng), log_p

    for angle in (0.1, 1.0):
        chain = start_chain(own_sampler(step, gs.Uniform(3), 3), gs.Uniform(3))
        assert chain.is_compiled
        assert np.dot(*chain.run(2).x) == pytest.approx(np.cos(angle))


def test_a_step_that_cannot_be_compiled_runs_with_a_warning_and_makes_the_same_chain():
    def in_python(target, x, log_p, stepsize, rng):
        return WALK(target, x, log_p, stepsize, rng) if object() else None

    options = {"draws": 10, "warmup": 20, "chains": 1, "seed": 0}
    with pytest.warns(SlowStepWarning, match="runs in Python"):
        slow = gs.sample(paper_mixture(20), in_python, **options)
    np.testing.assert_allclose(
        slow.posterior["x"], gs.sample(paper_mixture(20), WALK, **options).posterior["x"], atol=1e-10
    )
    assert np.all(slow.sample_stats["n_evals"] == 1)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda target, x, log_p, stepsize, rng: (2 * x, log_p), "not of unit length"),
        (lambda target, x, log_p, stepsize, rng: (x, target.log_prob(x[:2])), "length"),
    ],
)
def test_a_faulty_step_is_named(step, message):
    with pytest.raises(ValueError, match=message):
        gs.sample(paper_mixture(20), step)
