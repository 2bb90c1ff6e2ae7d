"""Data, options and other libraries' objects, as users pass them."""

import copy
import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import special, stats

import geosss as gs
from geosss.samplers import chain

from conftest import assert_mean

pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")
VMF, UP = gs.VonMisesFisher([0, 0, 10]), np.array([0.0, 0.0, 1.0])


@numba.njit
def pull(x, mu, kappa):
    return kappa * (mu * x).sum()


@numba.njit
def pull_gradient(x, mu, kappa):
    return kappa * mu


@pytest.mark.parametrize("compiled", [False, True])
def test_args_reach_the_density_and_its_gradient(compiled):
    density, gradient = (f if compiled else f.py_func for f in (pull, pull_gradient))
    options = {"dim": 3, "draws": 10, "warmup": 0, "seed": 0}
    ours = gs.sample(density, "hmc", gradient=gradient, args=(UP, 10.0), **options)
    np.testing.assert_allclose(ours.posterior["x"], gs.sample(VMF, "hmc", **options).posterior["x"], atol=1e-9)


def test_args_change_between_steps_with_no_new_compilation():
    mu = UP.copy()
    sampler = gs.ShrinkageSphericalSliceSampler(pull, UP, 0, args=(mu, 1e4))
    assert sampler.sample(1, 100)[0, 2] > 0.99
    with numba.core.event.install_recorder("numba:compile") as compilations:
        mu[:] = 0, 1, 0
        assert sampler.sample(1, 100)[0, 1] > 0.99
        sampler.args = (np.array([1.0, 0, 0]), 2e4)
        assert [next(sampler) for _ in range(100)][-1][0] > 0.99
    assert not compilations.buffer


@pytest.mark.parametrize(
    ("target", "args", "message"),
    [
        (pull, UP, r"as in args=\(data,\)"),
        (pull, ([0, 0, 1], 1.0), r"args\[0\] is a list"),
        (pull, (UP, object()), r"args\[1\] is a object"),
        (pull, (UP, numba.typed.Dict()), r"args\[1\] is a Dict"),
        (pull, (UP, ([1.0], 2.0)), r"args\[1\]\[0\] is a list"),
        (VMF, (1.0,), "VonMisesFisher takes none"),
    ],
)
def test_bad_args_are_named(target, args, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gs.sample(target, dim=3, args=args)


@pytest.mark.parametrize(("seen_before", "through_helper"), [(False, True), (True, False)])
def test_a_compiled_density_whose_array_has_changed_is_refused(seen_before, through_helper):
    mu = UP.copy()
    helper = numba.njit(lambda x: mu[0] * x[0] + mu[2] * x[2])
    density = numba.njit(lambda x: 2 * helper(x)) if through_helper else helper
    density(UP)
    if seen_before:
        gs.ShrinkageSphericalSliceSampler(density, UP)
    mu[0] = 1
    for _ in range(2):
        with pytest.raises(ValueError, match="has changed since Numba compiled"):
            gs.sample(density, init=UP)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_of_a_target_refuses_edits_too(duplicate):
    curved = duplicate(gs.CurvedVonMisesFisher(gs.SlerpCurve(np.eye(3)), 5))
    mixture, bingham = duplicate(gs.MixtureModel([VMF])), duplicate(gs.Bingham(np.eye(3)))
    for array in (curved.curve.knots, curved.curve.sines, mixture.weights, mixture.components[0].mu, bingham.A):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 2
    for owner, name in ((curved.curve, "knots"), (mixture.components[0], "kappa")):
        with pytest.raises(AttributeError, match="make a new one"):
            setattr(owner, name, 1)
    assert (mixture.components[0].kappa, bingham.log_prob(UP)) == (10, 1)


@pytest.mark.parametrize(
    ("base", "arguments", "name", "value"),
    [
        (gs.Bingham, [np.eye(3)], "A", 2 * np.eye(3)),
        (gs.MixtureModel, [[VMF, gs.Uniform()]], "weights", [0.9, 0.1]),
        (gs.CurvedVonMisesFisher, [gs.SlerpCurve(np.eye(3)), 5], "curve", gs.SlerpCurve(-np.eye(3))),
    ],
)
def test_a_subclass_cannot_change_a_parameter_in_silence(base, arguments, name, value):
    target = copy.deepcopy(type("Mine", (base,), {})(*arguments))
    assert target.log_prob(UP) == base(*arguments).log_prob(UP)
    setattr(target, name, value)
    for use in (target.log_prob, target.gradient, lambda x: gs.sample(target, init=x)):
        with pytest.raises(ValueError, match=f"{name} has changed since this Mine"):
            use(UP)
    target.__init__(*arguments)
    assert target.log_prob(UP) == base(*arguments).log_prob(UP)


@pytest.mark.parametrize("method", ["adaptive", "tempering"])
def test_the_memory_of_a_samplers_own_state_is_counted(method, monkeypatch):
    monkeypatch.setattr("geosss.memory.available_bytes", lambda: 2**25)
    with pytest.raises(ValueError, match="GB of memory"):
        gs.sample(lambda x: 0.0, method, dim=100, chains=1000, draws=1, warmup=0)


@pytest.mark.parametrize("stepsize", [0, -1, np.nan])
def test_a_bad_step_size_set_between_steps_is_refused(stepsize):
    sampler = gs.MetropolisHastings(lambda x: 0.0, UP)
    sampler.stepsize = stepsize
    with pytest.raises(ValueError, match="stepsize must be above 0"):
        next(sampler)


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


@pytest.mark.parametrize(
    ("target", "dim", "statistic", "expected"),
    [
        (gs.Uniform(), 4, lambda x: x[..., 0] ** 2, 0.25),
        (gs.VonMisesFisher([0, 0, 1e-300]), 3, lambda x: x[..., 2], 0),
        (gs.VonMisesFisher([0, 1e10, 0, 0, 0]), 5, lambda x: 1 - x[..., 1], 2e-10),
        (gs.MixtureModel([VMF, gs.Uniform()], [1, 2]), 3, lambda x: x[..., 2], 0.3),
        (gs.Bingham(np.diag([4.0, 0])), 2, lambda x: 2 * x[..., 0] ** 2 - 1, special.i1(2) / special.i0(2)),
    ],
)
def test_exact_draws_are_independent_and_right(target, dim, statistic, expected):
    result = gs.sample(target, "exact", dim=dim, seed=0)
    x = result.posterior["x"].to_numpy()
    assert_mean(statistic(x), expected)
    assert gs.relative_ess(statistic(x)) > 0.8
    assert np.all(result.sample_stats["n_evals"] == 1)
    np.testing.assert_array_equal(result.sample_stats["lp"], target.log_prob(x))


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (lambda x: x[0], "no exact sampler"),
        (gs.BinghamFisher(np.eye(3), UP), "no exact sampler"),
        (gs.CurvedVonMisesFisher(gs.SlerpCurve([UP]), 1e9), "too concentrated"),
    ],
)
def test_exact_is_refused_where_there_is_none(target, message):
    with pytest.raises(ValueError, match=message):
        gs.sample(target, "exact", dim=3)


def test_scipys_frozen_distributions():
    frozen = stats.vonmises_fisher(UP, 10)
    options = {"draws": 10, "warmup": 0, "seed": 0}
    result = gs.sample(frozen, **options)
    np.testing.assert_allclose(result.posterior["x"], gs.sample(VMF, **options).posterior["x"], atol=1e-9)
    np.testing.assert_allclose(result.sample_stats["lp"], frozen.logpdf(result.posterior["x"].to_numpy()))
    assert gs.sample(stats.uniform_direction(5), **options).posterior["x"].shape == (4, 10, 5)


class Tensor:
    """As PyTorch's, which refuses NumPy while it carries a gradient."""

    def __init__(self, value, requires_grad=True):
        self.value, self.requires_grad = np.asarray(value, np.float32), requires_grad

    def detach(self):
        return Tensor(self.value, requires_grad=False)

    def cpu(self):
        return self

    def numpy(self, *_, **__):
        if self.requires_grad:
            raise RuntimeError("Can't call numpy() on Tensor that requires grad")
        return self.value

    __array__ = numpy


def test_a_tensor_that_carries_a_gradient_is_a_number():
    options = {"dim": 3, "draws": 10, "warmup": 0, "seed": 0}
    result = gs.sample(lambda x: Tensor(10 * x[2]), "hmc", gradient=lambda x: Tensor(10 * UP), **options)
    np.testing.assert_allclose(result.posterior["x"], gs.sample(VMF, "hmc", **options).posterior["x"], atol=1e-9)


@pytest.mark.parametrize("sampler", [gs.ShrinkageSphericalSliceSampler, gs.MetropolisHastings, gs.SphericalHMC])
def test_counts_and_all_samples_include_burn_in(sampler):
    whole, cut = sampler(VMF, UP, 0), sampler(VMF, UP, 0)
    points = np.vstack([UP, whole.sample(100, 300, return_all_samples=True), next(whole)])
    np.testing.assert_allclose(cut.sample(101, 300), points[301:], atol=1e-9)
    assert whole.n_accept == cut.n_accept == np.diff(points, axis=0).any(axis=1).sum()
    assert whole.n_reject == cut.n_reject > 0
    if sampler is not gs.ShrinkageSphericalSliceSampler:
        assert whole.n_accept + whole.n_reject == 401


def test_a_slice_sampler_rejects_all_candidates_but_the_last():
    calls = []
    sampler = gs.RejectionSphericalSliceSampler(lambda x: calls.append(x) or 10 * x[2], UP, 0)
    calls.clear()
    sampler.sample(50)
    assert sampler.n_reject == len(calls) - 50 - 1  # one call is at the start


@pytest.mark.parametrize("size", [{"chains": 1e10, "draws": 1}, {"draws": 1e12}, {"dim": 1e12}])
def test_too_much_for_the_memory_is_refused_at_once(size, monkeypatch):
    monkeypatch.setattr(chain.Chain, "__init__", None)
    with pytest.raises(ValueError, match="GB of memory"):
        gs.sample(gs.Uniform(), **{"dim": 3} | size)


def test_too_many_samples_of_one_chain_are_refused():
    with pytest.raises(ValueError, match="GB of memory"):
        gs.MetropolisHastings(VMF, UP).sample(1e12)


def test_a_home_that_cannot_be_written_loses_no_result(tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder in a file
    home = str(tmp_path / "file" / "home")
    code = "import os, geosss as gs; print(gs.sample(gs.Uniform(3)).posterior['x'].shape, os.environ['HOME'])"
    settings = {"HOME": home, "XDG_CACHE_HOME": home, "MPLCONFIGDIR": pytest.importorskip("matplotlib").get_cachedir()}
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True)
    assert done.stdout == f"(4, 1000, 3) {home}\n", done.stderr


def test_a_globe_faces_the_draws_and_shades_the_target():
    from matplotlib.figure import Figure

    target, ax = gs.VonMisesFisher([-60, 20, -40]), Figure().subplots()
    assert gs.plot_sphere(gs.sample(target, "exact", draws=50, seed=0), target, ax) is ax
    shading, far, near = ax.collections
    assert (len(far.get_offsets()), len(near.get_offsets())) == (0, 200)
    assert np.abs(near.get_offsets().mean(axis=0)).max() < 0.15
    assert shading.get_array().max() == 1
    with pytest.raises(ValueError, match="3 coordinates"):
        gs.plot_sphere(np.eye(4))
