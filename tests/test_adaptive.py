import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import geosss as gs
from geosss.geometry.sphere import unit
from geosss.jit.matrices import cholesky, product, transform
from geosss.jit.vectors import dot
from geosss.samplers.chain import Chain, make_rng
from geosss.targets.peak import Peak
from geosss_inference.adaptive import peak_map
from geosss_inference.adaptive.fitted_circle import fitted_circle
from geosss_inference.adaptive.on_sphere import Adaptive, Trial, choose_share
from geosss_inference.adaptive.stereographic import shift_in_plane, to_plane, to_sphere
from geosss_inference.user_code.function import FunctionTarget

# All compiled targets here are quadratic, so that the kernel is compiled once.
pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
DIMS, SEEDS = st.integers(2, 12), st.integers(0, 2**32)


def von_mises_fisher(mean):
    return gs.BinghamFisher(np.zeros((len(mean), len(mean))), mean)


def start_chain(target, seed=0):
    rng = make_rng(seed)
    return Chain(Adaptive(), target, target.choose_start(rng), rng)


def least_ess_per_evaluation(result, rotation):
    y = np.einsum("ij,cnj->icn", rotation, result.posterior["x"])
    return min(map(gs.relative_ess, y)) / float(result.sample_stats["n_evals"].mean())


def arbitrary_map(dim, rng):
    """Fitted twice to points that have nothing to do with any target."""
    peak = peak_map.identity_map(unit(rng.standard_normal(dim)))
    for _ in range(2):
        moments = peak_map.no_moments(peak)
        for w in 0.2 + rng.standard_normal((100, dim)) * np.geomspace(0.2, 1.5, dim):
            peak_map.include(moments, w - (w @ peak.pole) * peak.pole)
        peak = peak_map.refit(peak, moments)
    return peak


@given(DIMS, SEEDS)
def test_the_projection_has_its_inverse_and_a_shift_agrees_with_it(dim, seed):
    x, other, pole = unit(make_rng(seed).standard_normal((3, dim)))
    x, other = x * np.sign(x @ pole), other * np.sign(other @ pole)
    u, other_u, back = np.empty((3, dim))
    to_plane(u, x, pole)
    to_plane(other_u, other, pole)
    assert u @ pole == pytest.approx(0, abs=1e-14)
    assert to_sphere(back, u, pole) == pytest.approx(1 + pole @ x)
    np.testing.assert_allclose(back, x, atol=1e-14)
    assert shift_in_plane(back, x, u, other_u - u, pole) == pytest.approx(1 + pole @ other)
    np.testing.assert_allclose(back, other, atol=1e-14)


@given(DIMS, SEEDS)
def test_cholesky_is_numpys(dim, seed):
    rows = make_rng(seed).standard_normal((2 * dim, dim))
    root, inverse = cholesky(rows.T @ rows)
    np.testing.assert_allclose(root, np.linalg.cholesky(rows.T @ rows), atol=1e-10)
    np.testing.assert_allclose(inverse @ root, np.eye(dim), atol=1e-10)


@numba.njit
def transform_and_dots(matrix, x, whole, by_rows):
    transform(whole, matrix, x)
    for i in range(x.size):
        by_rows[i] = dot(matrix[i], x)


@given(DIMS, SEEDS)
def test_products_are_numpys_and_have_the_bits_of_their_dots(dim, seed):
    first, second = make_rng(seed).standard_normal((2, dim, dim))
    np.testing.assert_allclose(product(first.T, second), first.T @ second, atol=1e-12)
    whole, by_rows = np.empty((2, dim))
    transform_and_dots(first, second[0], whole, by_rows)
    np.testing.assert_array_equal(whole, by_rows)


@pytest.mark.parametrize("most_full_dim", [128, 1], ids=["full", "diagonal"])
@pytest.mark.parametrize("dim", [2, 3, 6])
def test_steps_keep_the_target_under_a_map_that_does_not_fit_it(dim, most_full_dim, monkeypatch):
    monkeypatch.setattr(peak_map, "MOST_FULL_DIM", most_full_dim)
    rng = make_rng(dim)
    mean = 3 * unit(rng.standard_normal(dim))
    chain = start_chain(von_mises_fisher(mean))
    circle = fitted_circle(chain.kernel.circle.target, arbitrary_map(dim, rng))
    chain.kernel = chain.kernel._replace(share=0.9, circle=circle)
    x, log_p, *_ = chain.run(200_000)
    np.testing.assert_allclose(log_p, x @ mean, atol=1e-12)
    batches = x.reshape(100, -1, dim).mean(axis=1)
    expected = unit(mean) * special.ive(dim / 2, 3) / special.ive(dim / 2 - 1, 3)
    errors = batches.std(axis=0, ddof=1) / 10
    assert errors.max() < 0.005
    assert np.all(np.abs(batches.mean(axis=0) - expected) < 4 * errors)


def test_a_fitted_circle_starts_exactly_where_a_density_next_to_its_pole_is():
    target, rng = FunctionTarget(lambda x: -0.8 * np.log(np.abs(x)).sum(), dim=3), make_rng(0)
    circle, x = fitted_circle(target.plain_density(), arbitrary_map(3, rng)), np.array([0.6, 1e-25, -0.8])
    circle.start_at(x, target.log_prob(x))
    circle.draw_heading(rng)
    assert circle.log_density_at(1e-40, -np.inf) == pytest.approx(0, abs=1e-12)


def test_a_start_within_rounding_of_the_equator_is_on_its_own_circle():
    target, rng = FunctionTarget(lambda x: 0.0, dim=3), make_rng(0)
    circle = fitted_circle(target.plain_density(), peak_map.identity_map(np.array([1.0, 0, 0])))
    for x in unit(rng.standard_normal((200, 3)) * [1e-20, 1, 1]):
        circle.start_at(x, 0.0)
        circle.draw_heading(rng)
        assert circle.log_density_at(0.0, -np.inf) == pytest.approx(0, abs=1e-12)


def test_a_dirichlet_with_poles_has_the_right_means():
    alpha = np.array([0.1, 0.1, 0.1])
    rng = make_rng(0)
    chain = Chain(Adaptive(), FunctionTarget(lambda x: -0.8 * math.log(abs(x.prod())), dim=3), np.ones(3), rng)
    chain.burn_in(1000)
    chain.kernel = chain.kernel._replace(share=0.5)  # warm-up often finds that the fit does not pay here
    q = chain.run(8000).x ** 2
    log_means = special.digamma(alpha) - special.digamma(alpha.sum())
    for values, mean in zip([*q.T, *np.log(q).T], [*alpha / alpha.sum(), *log_means], strict=True):
        assert values.mean() == pytest.approx(mean, abs=4 * values.std() / np.sqrt(gs.relative_ess(values) * len(q)))


def test_the_w_that_fitted_steps_hand_on_does_not_drift():
    chain = start_chain(Peak(10))
    chain.burn_in(3000)
    chain.kernel = chain.kernel._replace(share=1.0)
    chain.discard(100_000)
    circle, u = chain.kernel.circle, np.empty(10)
    to_plane(u, chain.x * np.sign(chain.x @ circle.peak.centre), circle.peak.centre)
    np.testing.assert_allclose(circle.w, circle.peak.inverse @ u, atol=1e-10)


@pytest.mark.parametrize(("dim", "least"), [(10, 0.08), (50, 0.04)])
def test_the_peak_is_sampled_rightly_and_quickly_from_uniform_starts(dim, least):
    peak = Peak(dim)
    result = gs.sample(peak, "adaptive", draws=10_000, seed=0)
    assert least_ess_per_evaluation(result, peak.rotation) > least
    y = np.einsum("ij,cnj->icn", peak.rotation, result.posterior["x"])
    np.testing.assert_allclose(y[1:].var(axis=(1, 2)), 1e-3 / np.geomspace(1, 1000, dim - 1), rtol=0.08)


def test_jumps_between_narrow_mirrored_peaks_keep_half_of_shrinks_efficiency():
    target = gs.Bingham(np.diag([0, -30, -3000, -3000.0]))
    ours, plain = (gs.sample(target, method, draws=50_000, seed=0) for method in ("adaptive", "shrink"))
    assert ours.sample_stats.attrs["fitted_share"].min() > 0.4  # a round peak gets 2 in 7
    assert least_ess_per_evaluation(ours, np.eye(4)[:1]) > least_ess_per_evaluation(plain, np.eye(4)[:1]) / 2


def test_a_flat_target_gets_no_fitted_steps():
    result = gs.sample(von_mises_fisher(np.zeros(5)), "adaptive", seed=0)
    assert not result.sample_stats.attrs["fitted_share"].any()


@pytest.mark.parametrize(
    ("steps", "cost", "jump", "share"),
    [
        (100, 8, 1, 0),  # no better
        (1, 1, 1000, 0),  # too few steps to tell
        (100, 1, 5, 2 / 7),  # a round peak
        (100, 1, 1000, 6 / 7),  # a stretched one: 6 evaluations to the 8 of a plain step
    ],
)
def test_the_share_follows_from_the_trial(steps, cost, jump, share):
    trial = Trial(*steps * np.array([[1.0, 1], [8, cost], [1, jump]]))
    assert choose_share(trial, 10) == pytest.approx(share)


def test_without_warmup_it_is_shrink():
    ours, plain = (gs.sample(Peak(5), method, draws=50, warmup=0, seed=0) for method in ("adaptive", "shrink"))
    np.testing.assert_allclose(ours.posterior["x"], plain.posterior["x"], atol=1e-9)


@pytest.mark.parametrize("dim", [2, 10, 200])
def test_any_length_of_warmup_is_made_in_full_and_leaves_a_sound_chain(dim):
    target = Peak(dim)
    for warmup in [*range(8), 30, 100, 300, 1000, 3000]:
        assert sum(Adaptive().windows(warmup, dim)) == warmup
        chain = start_chain(target, seed=warmup)
        chain.burn_in(warmup)
        x, log_p, *_ = chain.run(20)
        assert np.diff(x, axis=0).any(axis=1).all()
        np.testing.assert_allclose(log_p, target.log_prob(x), atol=1e-7)


def test_the_map_and_the_share_are_frozen_after_warmup():
    chain = start_chain(Peak(5))
    chain.burn_in(2000)
    share, parts = chain.kernel.share, [part.copy() for part in chain.kernel.circle.peak]
    chain.discard(5000)
    assert chain.kernel.share == share > 0
    np.testing.assert_equal(list(chain.kernel.circle.peak), parts)


def test_a_plain_density_makes_the_compiled_chain_and_its_calls_are_counted():
    target, calls = von_mises_fisher(np.array([0, 6.0, 8])), []
    compiled = start_chain(target)
    plain = start_chain(FunctionTarget(lambda x: calls.append(x) or target.log_prob(x), dim=3))
    calls.clear()
    for chain in (compiled, plain):
        chain.begin_warmup(150)
    ours, theirs = compiled.run(170), plain.run(170)
    assert plain.kernel.share > 0
    assert theirs.evaluations.sum() == len(calls)
    np.testing.assert_allclose(ours.x, theirs.x, atol=1e-6)


def test_in_a_thousand_dimensions_it_fits_a_diagonal():
    chain = start_chain(von_mises_fisher(2000 * unit(np.arange(1000))))
    chain.burn_in(chain.sampler.default_warmup(1000, chain.target))
    assert chain.kernel.circle.peak.factor.shape == (1, 1000)
    x, log_p, *_ = chain.run(4000)
    assert log_p.mean() / 2000 == pytest.approx(special.ive(500, 2000) / special.ive(499, 2000), abs=0.002)
    assert gs.relative_ess(x[:, 500]) > 0.03


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to choose the cores")
def test_a_seed_gives_the_same_draws_on_one_core_as_on_all():
    script = """
import hashlib, os, sys
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(sys.argv[1])])
import numpy as np, geosss as gs
from geosss.samplers.chain import Chain, make_rng
from geosss_inference.adaptive.on_sphere import Adaptive
target = gs.BinghamFisher(np.diag(-np.arange(120.0)), np.full(120, 100.0))
chain = Chain(Adaptive(), target, np.ones(120), make_rng(0))
chain.burn_in(4000)
print(hashlib.sha256(chain.run(10).x).hexdigest())
"""
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script, cores], env=os.environ | {"OPENBLAS_NUM_THREADS": cores}, text=True
        )
        for cores in ("1", "8")
    }
    assert len(digests) == 1
