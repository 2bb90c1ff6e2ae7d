"""The default sampler: its maps, its step, its search for modes, its funnels and its log Z."""

import math
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import geosss as gs
from geosss.geometry.sphere import unit
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss.targets.mixture import log_mean_exp
from geosss.targets.peak import Peak
from geosss_inference.adaptive import warmup
from geosss_inference.adaptive.fitting import refit
from geosss_inference.adaptive.maps import Map, as_full, diagonal_map, map_rows, stacked
from geosss_inference.user_code.model import Model

from conftest import assert_mean

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")
LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def sample(log_prob, **arguments):
    result = gs.sample(log_prob, **{"seed": 0} | arguments)
    return result, *(values.to_numpy() for values in result.posterior.values())


def assert_log_z(result, expected):
    log_z, error = gs.log_evidence(result)
    assert error < 0.06
    assert log_z == pytest.approx(expected, abs=4 * error)


def warm_chain(log_prob, space):
    model, rng = Model(log_prob, space), make_rng(0)
    chain = Chain(make_sampler("adaptive", model), model, model.choose_start(rng), rng)
    chain.burn_in(10**6)
    return chain


def z_score(values, expected):
    return abs(values.mean() - expected) / values.std() * math.sqrt(gs.relative_ess(values) * values.size)


@given(st.integers(0, 2**32))
def test_a_map_has_its_inverse_and_its_jacobian(seed):
    rng, n = make_rng(seed), 5
    factor = np.tril(rng.standard_normal((n, n)), -1) + np.diag(rng.uniform(0.5, 2, n))
    is_driven = np.arange(n) >= 2
    linear = rng.standard_normal(n), factor, np.linalg.inv(factor), np.log(factor.diagonal()).sum()
    scales = rng.integers(2, size=n), is_driven * rng.uniform(-1, 1, n)
    shear = np.arange(2), rng.standard_normal(2), is_driven * rng.standard_normal((2, n))
    maps, w = stacked([Map(*linear, *scales, *shear)]), rng.standard_normal(n)
    y, log_jacobians = map_rows(maps, w + 1e-7 * np.eye(n + 1, n), to_white=False)
    assert np.linalg.slogdet((y[:n] - y[n]) / 1e-7).logabsdet == pytest.approx(log_jacobians[n], abs=1e-4)
    back, back_log_jacobians = map_rows(maps, y, to_white=True)
    np.testing.assert_allclose([*back[n], back_log_jacobians[n]], [*w, log_jacobians[n]], atol=1e-8)


def fitted_to(y):
    fitted = as_full(diagonal_map(np.zeros(y.shape[1]), np.ones(y.shape[1])))
    for number in range(8):
        with np.errstate(all="ignore"):
            fitted = refit(fitted, y, np.ones(len(y)), 1.0, chooses_drivers=number == 2)
    return fitted


def test_a_fit_finds_the_coordinate_that_scales_or_curves_the_others_and_invents_none():
    w = make_rng(0).standard_normal((3000, 4))
    assert not fitted_to(3 + w @ np.triu(np.ones((4, 4)))).drivers.size
    funnel = fitted_to(np.column_stack([np.exp(w[:, 3:]) * w[:, :3], 2 * w[:, 3]]))
    assert funnel.drivers.tolist() == [3]
    np.testing.assert_allclose(funnel.slopes[1:] * 2 / funnel.factor[3, 0], 1, atol=0.1)
    banana = fitted_to(np.column_stack([w[:, 0] ** 2 + w[:, 1] / 10, w[:, 0], w[:, 2:]]))
    np.testing.assert_allclose(banana.curvatures, [[1, 0, 0, 0]], atol=0.06)  # 4 standard errors of the loose ones


def one_to_99(a):
    """The light mode is the one near the starts, and the wider one."""
    light, heavy = math.log(0.01) - a @ a / 2, math.log(0.99 * 16) - 8 * (a - 8) @ (a - 8)
    return np.logaddexp(light, heavy) - 2 * LOG_ROOT_TWO_PI


@pytest.mark.parametrize("seed", range(3))
def test_modes_get_their_weights_and_their_labels_by_weight(seed):
    result, a = sample(one_to_99, space={"a": gs.Real(2)}, draws=3000, seed=seed)
    assert_mean(1.0 * (a[..., 0] < 5), 0.01)
    np.testing.assert_array_equal(result.sample_stats["mode"], a[..., 0] < 5)
    assert_log_z(result, 0.0)


def test_the_weights_are_missed_if_a_components_jacobian_is_left_out():
    def two_widths(a):
        return np.logaddexp(-a @ a / 2, math.log(16) - 8 * (a - 8) @ (a - 8))

    chain = warm_chain(two_widths, {"a": gs.Real(2)})
    assert z_score(1.0 * (chain.run(4000).x[:, 0] < 5), 0.5) < 4
    chain.kernel.circle.atlas.maps.log_determinant[:] = 0.0
    assert z_score(1.0 * (chain.run(4000).x[:, 0] < 5), 0.5) > 10


@numba.njit
def vmf_mixture(x, means, offsets):
    top, total = -1e300, 0.0
    for k in range(offsets.size):
        term = offsets[k]
        for i in range(x.size):
            term += means[k, i] * x[i]
        top, total = (term, total * math.exp(top - term) + 1) if term > top else (top, total + math.exp(term - top))
    return top + math.log(total)


def shares_of_vmfs(kappas, **arguments):
    """The mixture is a function, so that the search is told nothing of its modes."""
    means = np.array(kappas)[:, None] * stats.special_ortho_group.rvs(10, random_state=0)[: len(kappas)]
    offsets = -log_mean_exp(10, np.array(kappas))
    _, x = sample(vmf_mixture, dim=10, args=(means, offsets), **arguments)
    return np.bincount((x @ means.T + offsets).argmax(axis=-1).ravel(), minlength=len(kappas)) / x[..., 0].size


def test_the_screen_finds_modes_that_random_starts_do_not():
    kappas = [50.0, 100, 200, 400, 800]
    np.testing.assert_allclose(shares_of_vmfs(kappas), 0.2, atol=0.04)
    assert shares_of_vmfs(kappas, options={"screen": 500})[-1] == 0


def test_a_needle_is_found_from_an_init_or_if_a_built_in_mixture_offers_it():
    needle = stats.special_ortho_group.rvs(10, random_state=0)[1]
    assert shares_of_vmfs([50.0, 1e5])[1] == 0
    assert shares_of_vmfs([50.0, 1e5], init=needle)[1] == pytest.approx(0.5, abs=0.05)
    _, x = sample(gs.MixtureModel([gs.VonMisesFisher(50 * np.eye(10)[0]), gs.VonMisesFisher(1e5 * np.eye(10)[1])]))
    assert_mean(1.0 * (x[..., 1] > 0.99), 0.5)


def test_starts_span_many_scales():
    """The narrow mode lies in a valley of the broad ones, so only a start very near 0 climbs to it."""

    def log_prob(b):
        return np.logaddexp(-((abs(b) - 3) ** 2) * 2, math.log(2 * 0.5 / 1e-4) - ((b - 1e-3) / 1e-4) ** 2 / 2)

    assert_mean(1.0 * (np.abs(sample(log_prob, space={"b": gs.Real()})[1]) < 0.01), 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_separate_modes_with_no_smooth_peak_each_get_a_component(seed):
    def boxes(x):
        return 0.0 if abs(x - 1).max() < 0.3 or abs(x + 1).max() < 0.15 else -math.inf

    result, x = sample(boxes, space={"x": gs.Real(3)}, seed=seed)
    assert_mean(1.0 * (x[..., 0] < 0), 1 / 9)
    assert_log_z(result, math.log(0.6**3 + 0.3**3))


def test_a_step_function_with_equivalent_labellings():
    """Only the sizes of two elements count, so half turns about the axes leave the density the same."""

    def log_prob(rotation):
        return 6.0 * (abs(rotation[0, 0]) > 0.9) + 6.0 * (abs(rotation[1, 1]) > 0.9)

    _, rotation = sample(log_prob, space={"rotation": gs.Rotation()})
    uniform = gs.Rotation().random(400_000, 1.0, make_rng(1))
    steps = [1.0 * (np.abs(each[..., [0, 1], [0, 1]]) > 0.9) for each in (rotation, uniform)]
    expected = np.average(steps[1].prod(axis=-1), weights=np.exp(6 * steps[1].sum(axis=-1)))
    assert steps[0].prod(axis=-1).mean() == pytest.approx(expected, abs=0.02)
    for i in range(2):
        assert_mean(1.0 * (rotation[..., i, i] > 0), 0.5)


def test_both_determinants_of_a_square_frame_get_their_weights():
    _, frame = sample(lambda w: 3000 * (w[0, 0] + w[1, 1]) + w[2, 2] / 2, space={"w": gs.Frame(3, 3)})
    assert_mean(1.0 * (np.linalg.det(frame) > 0), special.expit(1))


@numba.njit
def schools(theta, mu, tau):
    """There are no data, so log τ keeps its prior N(0, 2²)."""
    total = -(mu**2) / 2 - math.log(tau) ** 2 / 8 - math.log(2 * tau)
    for effect in theta:
        total -= ((effect - mu) / tau) ** 2 / 2 + math.log(tau)
    return total - (theta.size + 2) * LOG_ROOT_TWO_PI


SCHOOLS = {"theta": gs.Real(8), "mu": gs.Real(), "tau": gs.Positive()}


def test_a_centred_hierarchy_is_sampled_down_its_neck():
    result, _, _, tau = sample(schools, space=SCHOOLS, draws=2000)
    assert_mean(np.log(tau) ** 2, 4.0)
    assert_mean(1.0 * (np.log(tau) < -4), special.ndtr(-2))
    assert_log_z(result, 0.0)


def test_a_funnels_path_is_measured_from_the_density_and_keeps_the_target():
    chain = warm_chain(schools, SCHOOLS)
    funnels = chain.kernel.funnels
    assert funnels.drivers.tolist() == [9]
    assert funnels.rates.sum() == pytest.approx(8, abs=0.3)
    assert z_score(np.log(chain.run(5000).x[:, 9]), 0.0) < 4
    assert not warm_chain(one_to_99, {"a": gs.Real(2)}).kernel.funnels.drivers.size


@pytest.mark.parametrize(("dim", "least"), [(10, 0.25), (50, 0.2)])
def test_a_stretched_peak_is_sampled_rightly_and_quickly(dim, least):
    peak = Peak(dim)
    result, x = sample(peak, draws=3000)
    y = np.einsum("ij,cnj->icn", peak.rotation, x)
    assert min(map(gs.relative_ess, y)) / float(result.sample_stats["n_evals"].mean()) > least
    np.testing.assert_allclose(y[1:].var(axis=(1, 2)), 1e-3 / np.geomspace(1, 1000, dim - 1), rtol=0.08)


def test_in_many_dimensions_a_map_is_diagonal_unless_the_peak_is_correlated():
    mean = 400 * unit(np.arange(300.0))
    round_peak = warm_chain(lambda x: mean @ x, {"x": gs.Sphere(300)})
    assert round_peak.kernel.circle.atlas.maps.is_diagonal
    assert z_score(round_peak.run(2000).log_p, 400 * special.ive(150, 400) / special.ive(149, 400)) < 4
    correlated = warm_chain(lambda x: -x @ x / 2 - 5 * (x[0] - x[1]) ** 2, {"x": gs.Real(130)})
    assert not correlated.kernel.circle.atlas.maps.is_diagonal


def test_one_unit_vector_may_be_longer_than_a_model():
    assert Model(lambda x: 0.0, {"x": gs.Sphere(1536)}).space.free == 1535
    with pytest.raises(ValueError, match="the limit is 1,000"):
        Model(lambda x, a: 0.0, {"x": gs.Sphere(1536), "a": gs.Real()})


@pytest.mark.parametrize("steps", [0, 1, 7, 200])
def test_any_warmup_leaves_sound_chains_and_is_not_exceeded(steps, monkeypatch):
    made, run_window = [], warmup._run_window
    monkeypatch.setattr(warmup, "_run_window", lambda *args: made.append(len(args[2]) * args[3]) or run_window(*args))
    result, a = sample(lambda a: -np.abs(a).sum(), space={"a": gs.Real(3)}, warmup=steps)
    assert sum(made) <= 4 * steps
    assert_mean(np.abs(a[..., 0]), 1.0)
    np.testing.assert_allclose(result.sample_stats["lp"], -np.abs(a).sum(axis=-1))


def test_the_calls_of_a_density_are_counted_and_a_smaller_screen_makes_fewer():
    def counts(**arguments):
        calls = []
        result, _ = sample(lambda x: calls.append(1) or 10 * x[2], dim=3, **arguments)
        return len(calls), result.sample_stats.attrs["warmup_evaluations"] + int(result.sample_stats["n_evals"].sum())

    (calls, counted), (fewer, _) = counts(), counts(options={"screen": 0})
    assert counted == pytest.approx(calls, rel=0.02)
    assert fewer < calls - 30_000


def test_a_dirichlet_with_poles_has_the_right_means():
    alpha = np.array([0.25, 0.25, 0.5])
    _, x = sample(lambda x: -0.5 * math.log(abs(x[0] * x[1])), dim=3)
    for i in range(3):
        assert_mean(np.log(x[..., i] ** 2), special.digamma(alpha[i]) - special.digamma(alpha.sum()))


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs to choose the cores")
def test_a_seed_gives_the_same_draws_on_one_core_as_on_all():
    script = """
import hashlib, os, sys
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(sys.argv[1])])
import numpy as np, geosss as gs
target = gs.BinghamFisher(np.diag(-np.arange(100.0)), np.full(100, 3.0))
result = gs.sample(target, seed=0, ess=0, draws=10, warmup=1500, options={"screen": 100})
print(hashlib.sha256(result.posterior["x"].to_numpy().tobytes()).hexdigest())
"""
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script, cores], env=os.environ | {"OPENBLAS_NUM_THREADS": cores}, text=True
        )
        for cores in ("1", "8")
    }
    assert len(digests) == 1
