import math
import types
import warnings

import arviz as az
import numpy as np
import pytest
from xarray import DataArray

import geosss as gs
from geosss.samplers import threads
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss.targets.mixture import random_modes
from geosss_inference.api.inference_data import import_arviz
from geosss_inference.tempering.tallies import rejection_rates
from geosss_inference.user_code.function import FunctionTarget

MODES = random_modes(10, 5, 1234)
VMF = gs.VonMisesFisher([0, 0, 10])
LOG_Z_OF_VMF = math.log(math.sinh(10) / 10)
UNEQUAL = gs.MixtureModel(
    [gs.VonMisesFisher(50 * 2**k * mode) for k, mode in enumerate(MODES)], [0.1, 0.15, 0.2, 0.25, 0.3]
)


def paper_mixture(kappa):
    return gs.MixtureModel([gs.VonMisesFisher(kappa * mode) for mode in MODES])


def temper(target, seed=0, **options):
    """The result, and the text of tempering's own warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = gs.sample(target, "tempering", seed=seed, **options)
    return result, " ".join(text for each in caught if (text := str(each.message)).startswith("tempering"))


def assert_log_z(result, truth, greatest_error):
    value, error = gs.log_evidence(result)
    assert abs(value - truth) <= 3.5 * error <= 3.5 * greatest_error


@pytest.mark.parametrize(("kappa", "barrier", "least_efficiency"), [(500, 4.9, 1e-4), (5000, 7.3, 3e-5)])
def test_the_papers_mixture_has_the_right_weights_and_no_warning(kappa, barrier, least_efficiency):
    target = paper_mixture(kappa)
    result, warning = temper(target, draws=30_000)
    x = result.posterior["x"].to_numpy()
    labels = target.likeliest_component(x.reshape(-1, 10)).reshape(4, -1)
    for mode in range(5):
        ess = gs.relative_ess(labels == mode) * labels.size
        assert abs(np.mean(labels == mode) - 0.2) < 3.5 * math.sqrt(0.2 * 0.8 / ess) < 0.1
    assert gs.relative_ess(x[..., 0]) / result.sample_stats["n_evals"].mean() > least_efficiency
    assert result.sample_stats.attrs["barrier"] == pytest.approx(barrier, rel=0.05)
    assert_log_z(result, 0.0, 0.1)
    assert not warning


def test_steps_on_arcs_keep_a_narrow_peak_exact():
    result, _ = temper(gs.VonMisesFisher([0, 0, 1e4]), draws=30_000)
    depths = 1e4 - result.sample_stats["lp"].to_numpy()  # standard exponentials
    error = 1 / math.sqrt(gs.relative_ess(depths) * depths.size)
    assert abs(depths.mean() - 1) < 3.5 * error < 0.02


def test_warm_up_makes_all_pairs_reject_about_half_the_time():
    chain = Chain(make_sampler("tempering"), gs.VonMisesFisher([0, 0, 1e8]), [1, 0, 0], make_rng(0))
    chain.burn_in(10_000)
    chain.discard(5000)
    np.testing.assert_allclose(rejection_rates(chain.kernel.tally), 0.46, atol=0.08)


def test_two_errors_cover_log_z_about_95_times_in_100():
    sampler, scores = make_sampler("tempering"), []
    for seed in range(200):
        chain = Chain(sampler, VMF, [1, 0, 0], make_rng(seed))
        chain.burn_in(300)
        chain.discard(2000)
        statistics = sampler.report([chain.kernel]).statistics
        scores.append((statistics["log_evidence"][0] - LOG_Z_OF_VMF) / statistics["log_evidence_error"][0])
    assert 0.9 <= np.mean(np.abs(scores) < 2) < 0.995
    assert 0.8 < np.std(scores) < 1.2


def cap(height, slope=0.0):
    return lambda x: slope * x[0] if x[0] > 1 - height else -math.inf


@pytest.mark.parametrize(("slope", "mass"), [(0, 0.2), (30, (math.exp(30) - math.exp(24)) / 30)])
def test_log_z_of_a_plain_density_that_is_zero_on_most_of_the_sphere(slope, mass):
    result, warning = temper(cap(0.2, slope), dim=3, draws=2000, warmup=400, chains=2)
    assert_log_z(result, math.log(mass / 2), 0.2)
    assert result.sample_stats.attrs["replicas"].max() <= 5  # none are spent on the edge, which no β softens
    assert not warning


def test_a_support_that_uniform_draws_miss_is_named():
    result, warning = temper(cap(1e-8), init=[1, 0, 0], draws=50, warmup=50, chains=1)
    assert "positive at only 0 of" in warning
    with pytest.raises(ValueError, match="no uniform draw fell"):
        gs.log_evidence(result)


def test_a_constant_in_log_p_only_shifts_log_z():
    low, high = (
        gs.log_evidence(temper(lambda x, c=c: c + 5 * x[0], dim=3, draws=100, warmup=50, chains=1)[0])
        for c in (0, -1e6)
    )
    assert (high[0] + 1e6, high[1]) == pytest.approx(low, abs=1e-6)


def test_a_flat_target_has_log_z_zero():
    result, warning = temper(gs.Uniform(3))
    assert gs.log_evidence(result) == (0, 0)
    assert not warning


@pytest.mark.parametrize("warmup", [0, 1, 2, 15, 100, 500])
def test_any_warm_up_gives_log_z(warmup):
    assert_log_z(temper(paper_mixture(500), draws=4000, warmup=warmup)[0], 0.0, 0.4)


def test_a_single_draw_has_an_infinite_error():
    result, warning = temper(VMF, draws=1, warmup=0)
    assert gs.log_evidence(result)[1] == math.inf
    assert "too few round trips" in warning
    assert "nan" not in warning


def test_a_ladder_that_had_no_warm_up_is_blamed():
    assert "longer warmup" in temper(gs.VonMisesFisher([0, 0, 1e8]), warmup=0)[1]


@pytest.mark.parametrize(("draws", "chains"), [(1000, 4), (2000, 4), (20_000, 4), (8000, 1)])
def test_modes_of_unequal_width_draw_a_warning(draws, chains):
    for seed in range(4):
        _, warning = temper(UNEQUAL, seed, draws=draws, chains=chains)
        assert "unequal width" in warning or (draws < 20_000 and "too few round trips" in warning)


def test_a_needle_is_missed_in_silence_unless_a_chain_starts_in_it():
    """The limit that the manual states."""
    target = gs.MixtureModel([gs.VonMisesFisher(50 * MODES[0]), gs.VonMisesFisher(1e5 * MODES[1])])
    result, warning = temper(target, draws=5000)
    assert_log_z(result, -math.log(2), 0.15)
    assert not warning
    assert temper(target, draws=5000, init=MODES[[0, 0, 0, 1]])[1]


def test_a_replica_that_holds_the_top_is_noticed_though_log_p_looks_well():
    sampler = make_sampler("tempering")
    chain = Chain(sampler, VMF, [0, 0, 1], make_rng(0))
    chain.burn_in(1000)
    chain.discard(2000)
    assert not sampler.report([chain.kernel]).warnings
    chain.kernel.tally.stays[0] = 1000
    assert "unequal width" in sampler.report([chain.kernel]).warnings[0]


@pytest.mark.parametrize(("kappa", "dim"), [(1, 2), (10, 3), (6, 10), (20, 10), (10, 50), (30, 300)])
def test_one_broad_peak_draws_no_warning(kappa, dim):
    assert not temper(gs.VonMisesFisher(kappa * np.eye(dim)[0]))[1]


def test_evaluations_are_those_of_all_replicas():
    calls = []
    target = FunctionTarget(lambda x: calls.append(x) or 200 * x[0], dim=3)
    chain = Chain(make_sampler("tempering"), target, [0, 0, 1], make_rng(0))
    calls.clear()
    assert chain.burn_in(100) + chain.discard(50) == len(calls)


def test_a_seed_gives_the_same_draws_on_any_number_of_cores(monkeypatch):
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "count_threads", lambda chains, cores=cores: cores)
        results.append(temper(paper_mixture(100))[0])
    np.testing.assert_array_equal(results[0].posterior["x"], results[1].posterior["x"])
    assert gs.log_evidence(results[0]) == gs.log_evidence(results[1])


@pytest.mark.parametrize("chains", [1, 4])
def test_log_evidence_survives_netcdf(chains, tmp_path):
    result, _ = temper(VMF, chains=chains)
    result.to_netcdf(tmp_path / "result.nc")
    assert gs.log_evidence(import_arviz().from_netcdf(tmp_path / "result.nc")) == gs.log_evidence(result)


def test_chains_that_disagree_on_log_z_widen_its_error():
    result, _ = temper(VMF, chains=2)
    result.sample_stats["log_evidence"] = DataArray(np.log([1.0, 3.0]), dims="chain")
    assert gs.log_evidence(result) == pytest.approx((math.log(3) / 2, math.log(3) / 2))
    result.sample_stats["log_evidence"] = DataArray([-math.inf, math.log(4)], dims="chain")  # one missed the support
    assert gs.log_evidence(result) == pytest.approx((math.log(2), 1))


def test_log_evidence_refuses_a_method_that_gives_none():
    result = gs.sample(VMF, "shrink", seed=0)
    with pytest.raises(ValueError, match="method='shrink'"):
        gs.log_evidence(result)
    with pytest.raises(TypeError, match="whole result"):
        gs.log_evidence(result.posterior["x"])


def test_log_z_follows_the_chains_that_are_selected_or_joined():
    target = gs.VonMisesFisher([0, 0, 10])
    first, second = (gs.sample(target, "tempering", chains=2, seed=seed) for seed in (0, 1))
    each = [*first.sample_stats.attrs["log_evidence"], *second.sample_stats.attrs["log_evidence"]]
    assert gs.log_evidence(first.sel(chain=[1]))[0] == each[1] != each[0]
    if az.__version__.startswith("0."):
        for dim in ("chain", "draw"):
            assert gs.log_evidence(az.concat(first, second, dim=dim))[0] == pytest.approx(np.mean(each))
    statistics = first.sample_stats.to_dataset() if hasattr(first, "children") else first.sample_stats
    stacked = types.SimpleNamespace(sample_stats=statistics.stack(sample=["chain", "draw"]))
    assert gs.log_evidence(stacked) == gs.log_evidence(first)
    assert gs.log_evidence(first.sel(chain=1, drop=True)) == gs.log_evidence(first.sel(chain=[1]))
    assert gs.log_evidence(first.sel(chain=1)) == gs.log_evidence(first.sel(chain=[1]))
    only_in_attrs = types.SimpleNamespace(sample_stats=statistics.drop_vars("log_evidence"))
    assert gs.log_evidence(only_in_attrs) == gs.log_evidence(first)
