"""What the result of gs.sample holds: its statistics, quantities and axes."""

import gc
import math
import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import arviz as az
import numpy as np
import pytest

import geosss as gs

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF = gs.VonMisesFisher([0, 0, 10])
UP = np.array([0.0, 0.0, 1.0])


def test_options_set_the_sampler_and_the_result_says_how_it_went(tmp_path):
    result = gs.sample(VMF, "hmc", seed=0, options={"n_steps": 3, "stepsize": 0.5, "tune": False})
    result.to_netcdf(str(tmp_path / "chains.nc"))
    statistics = gs.load_chains(tmp_path / "chains.nc").sample_stats
    assert np.all(statistics["n_evals"] == 4)
    assert np.all(statistics["step_size"] == 0.5)
    moved = np.diff(result.posterior["x"][..., 0]) != 0
    assert moved.mean() < 0.95
    np.testing.assert_allclose(statistics["acceptance_rate"][:, 0], moved.mean(axis=1), atol=0.002)
    assert np.all(gs.sample(VMF, "rwmh", seed=0).sample_stats["step_size"] > 0.3)
    assert "step_size" not in gs.sample(VMF, seed=0).sample_stats


def test_a_quantity_that_fails_at_some_draws_costs_none():
    with pytest.warns(UserWarning) as caught:
        result = gs.sample(
            lambda x: 0.0, init=UP, draws=50, warmup=0, seed=0, quantities={"q": lambda x: math.log(x[2])}
        )
    assert "'q' is NaN where it failed, with ValueError" in str(caught[0].message)
    np.testing.assert_array_equal(np.isnan(result.posterior["q"]), result.posterior["x"][..., 2] < 0)


@pytest.mark.parametrize("least", [0.0, 0.9999], ids=["at half", "at all but the draws"])
def test_a_vector_quantity_may_be_one_nan_where_it_is_undefined(least):
    quantities = {"q": lambda x: x[:2] if x[2] > least else np.nan}
    target, labels = gs.VonMisesFisher(1e4 * least * UP), {"dims": {"q": ["xy"]}, "coords": {"xy": ["x", "y"]}}
    posterior = gs.sample(target, "exact", 50, quantities=quantities, seed=0, **labels).posterior
    x = posterior["x"].to_numpy()
    assert 0 < np.mean(x[..., 2] > least) < 1
    np.testing.assert_array_equal(posterior["q"].sel(xy="y"), np.where(x[..., 2] > least, x[..., 1], np.nan))


def test_labels_that_prove_wrong_only_after_the_run_cost_no_draws():
    arguments = {"quantities": {"q": lambda x: x if x[2] > 0.9999 else np.nan}, "dims": {"q": ["a", "b"]}, "seed": 0}
    with pytest.warns(UserWarning, match="the result has no labels"):
        assert gs.sample(gs.VonMisesFisher(1e7 * UP), "exact", 5, **arguments).posterior["q"].shape == (4, 5, 3)


@pytest.mark.filterwarnings("error")
def test_more_chains_than_draws_and_a_parameter_named_like_a_statistic():
    result = gs.sample(lambda lp: 0.0, "shrink", 2, 0, space={"lp": gs.Sphere(3)}, seed=0)
    assert (result.posterior["lp"].shape, result.sample_stats["lp"].shape) == ((4, 2, 3), (4, 2))


def test_calls_in_threads_leave_the_process_as_it_was():
    def state():
        return id(warnings.filters), list(warnings.filters), gc.isenabled(), dict(os.environ), np.geterr()

    def run(seed):
        return gs.sample(lambda x: 10 * x[2], draws=50, ess=0, dim=3, seed=seed).posterior["x"].to_numpy()

    first, before, interval = run(0), state(), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            results = list(pool.map(run, range(20)))
    finally:
        sys.setswitchinterval(interval)
    assert state() == before
    np.testing.assert_array_equal(results[0], first)


@pytest.mark.parametrize("name", ["dim", "q_dim_0"])
def test_a_name_that_would_vanish_behind_an_axis_is_refused(name):
    with pytest.raises(ValueError, match="axis"):
        gs.sample(lambda x: 0.0, init=UP, quantities={name: sum})


@pytest.mark.skipif(az.__version__.startswith("0."), reason="this ArviZ has no such setting")
def test_our_axes_keep_their_names_under_any_setting_of_arviz():
    with az.rc_context({"data.sample_dims": ["sample"]}):
        assert gs.sample(gs.Uniform(3), "exact").posterior["x"].dims == ("chain", "draw", "dim")


def test_a_home_that_cannot_be_written_loses_no_result(tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder in a file
    home = str(tmp_path / "file" / "home")
    code = "import os, geosss as gs; x = gs.sample(gs.Uniform(3), 'exact').posterior['x']"
    code += "; print(x.shape, os.environ['XDG_CACHE_HOME'])"
    settings = {"HOME": home, "XDG_CACHE_HOME": home, "MPLCONFIGDIR": pytest.importorskip("matplotlib").get_cachedir()}
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True)
    assert done.stdout == f"(4, 1000, 3) {home}\n", done.stderr
    assert "FutureWarning" not in done.stderr
