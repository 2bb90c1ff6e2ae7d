"""gs.sample and the single-chain classes, on the cases that break other implementations."""

import itertools
import pickle
import signal
import subprocess
import sys

import numba
import numpy as np
import pytest
from scipy import special

import geosss as gs
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, make_rng

from conftest import assert_mean

CLASSES = [
    gs.RejectionSphericalSliceSampler,
    gs.ShrinkageSphericalSliceSampler,
    gs.MetropolisHastings,
    gs.MixtureRWMHIndependenceSampler,
    gs.SphericalHMC,
]
VMF = gs.VonMisesFisher([0, 0, 10])
pytestmark = pytest.mark.filterwarnings("ignore::geosss.SamplingWarning")


def draws_of(target, method="shrink", **options):
    return gs.sample(target, method, **{"seed": 0} | options).posterior["x"].to_numpy()


def test_arviz_takes_the_result(tmp_path):
    import arviz as az

    result = gs.sample(VMF, draws=200, chains=3, seed=1)
    assert result.posterior["x"].shape == (3, 200, 3)
    np.testing.assert_allclose(result.sample_stats["lp"], VMF.log_prob(result.posterior["x"]), atol=1e-12)
    assert len(az.summary(result)) == 3
    assert az.plot_trace(result) is not None
    result.to_netcdf(str(tmp_path / "chains.nc"))
    stored = az.from_netcdf(str(tmp_path / "chains.nc"))
    np.testing.assert_array_equal(stored.sample_stats["n_evals"], result.sample_stats["n_evals"])
    assert stored.posterior.attrs["format_version"] == 1


def test_chains_have_independent_streams_that_the_seed_fixes():
    four, two = draws_of(VMF, init=[0, 0, 1]), draws_of(VMF, init=[0, 0, 1], chains=2)
    np.testing.assert_array_equal(four[:2], two)
    assert np.abs(np.corrcoef(four[:, :, 0]) - np.eye(4)).max() < 0.2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kappa", [0, 1, 710, 1e8])
def test_any_concentration(method, kappa):
    x = draws_of(gs.VonMisesFisher([kappa, 0, 0]), method, draws=500 if method == "reject" else 5000)
    assert_mean(1 - x[..., 0], 1 - 1 / np.tanh(kappa) + 1 / kappa if kappa else 1)


@pytest.mark.parametrize(
    ("dim", "method"),
    [(2, "reject"), (2, "shrink"), (2, "rwmh"), (2, "hmc"), (1000, "hmc"), (1000, "shrink")],
)
def test_any_dimension(dim, method):
    kappa, steps = (2, 3000) if dim == 2 else (200, 3000 if method == "hmc" else 10_000)
    x = draws_of(gs.VonMisesFisher(kappa * np.eye(dim)[-1]), method, draws=steps, warmup=3000, chains=2)
    assert_mean(x[..., -1], special.ive(dim / 2, kappa) / special.ive(dim / 2 - 1, kappa))


def test_a_weight_is_a_share_of_the_mass():
    target = gs.MixtureModel([gs.VonMisesFisher([200, 0, 0]), gs.VonMisesFisher([-20, 0, 0])], [1, 3])
    assert_mean(1.0 * (draws_of(target, "reject", draws=5000)[..., 0] > 0), 0.25)


@pytest.mark.parametrize("method", ["rwmh", "mixture_mh", "hmc"])
def test_tuning_on_a_flat_target_stays_finite(method):
    assert_mean(draws_of(gs.Uniform(), method, dim=4, warmup=100_000)[..., 0] ** 2, 0.25)


@numba.njit
def compiled_cap(x):
    return 0.0 if x[2] > 0.98 else -np.inf


@numba.njit
def compiled_gradient(x):
    return np.zeros(3) if x[2] > 0.98 else np.full(3, np.nan)


@pytest.mark.parametrize("method", ["shrink", "rwmh", "hmc"])
@pytest.mark.parametrize("compiled", [False, True])
def test_a_density_that_is_zero_on_most_of_the_sphere(method, compiled):
    density, gradient = (f if compiled else f.py_func for f in (compiled_cap, compiled_gradient))
    x = draws_of(density, method, dim=3, gradient=gradient, chains=2, warmup=500)
    assert x[..., 2].min() > 0.98
    assert_mean(x[..., 2], 0.99)


@pytest.mark.parametrize("method", ["reject", "shrink", "rwmh"])
def test_a_huge_constant(method):
    assert_mean(draws_of(lambda x: 10 * x[2] - 1e12, method, dim=3, chains=2)[..., 2], 0.9)


@pytest.mark.parametrize("method", ["shrink", "hmc"])
def test_a_huge_constant_on_the_diagonal_of_a_bingham(method):
    form = np.diag([0.0, 0.0, 5.0])
    plain, shifted = gs.Bingham(form), gs.Bingham(form - 1e12 * np.eye(3))
    assert shifted.log_prob([0, 0, 1]) == 5 - 1e12
    z = np.linspace(-1, 1, 20_001)  # on the ordinary sphere, a uniform point has a uniform height
    for target in (plain, shifted):
        assert_mean(draws_of(target, method)[..., 2] ** 2, np.average(z**2, weights=np.exp(5 * z**2)))


def test_numbas_object_mode_runs_as_python():
    assert_mean(draws_of(numba.jit(forceobj=True)(lambda x: 10 * x[2]), dim=3, draws=500)[..., 2], 0.9)


def test_a_compiled_function_that_reads_past_x_is_refused():
    with pytest.raises(ValueError, match="reads past the end of x, which has length 3"):
        gs.sample(numba.njit(lambda x: 10 * x[3]), dim=3, seed=0)


@pytest.mark.parametrize("seed", [-1, "7", 0.5])
def test_a_bad_seed_is_named(seed):
    with pytest.raises((TypeError, ValueError), match="seed must be"):
        gs.sample(VMF, seed=seed)


@pytest.mark.parametrize("sampler", CLASSES)
def test_single_steps_and_a_pickled_copy_make_the_same_chain(sampler):
    whole, stepped = (sampler(VMF, [1, 0, 0], seed=3) for _ in range(2))
    first = [next(stepped) for _ in range(5)]
    rest = pickle.loads(pickle.dumps(stepped)).sample(5)
    np.testing.assert_allclose([*first, *rest], whole.sample(10), atol=1e-12)


def test_a_state_that_is_set_or_changed_in_place_is_where_the_next_step_starts():
    sampler = gs.MetropolisHastings(VMF, [1, 0, 0], seed=0, stepsize=1e-9)
    next(sampler)
    sampler.state = [0, 2, 0]
    np.testing.assert_allclose(next(sampler), [0, 1, 0], atol=1e-6)
    sampler.state[:] = [0, 0, -3]
    np.testing.assert_allclose(next(sampler), [0, 0, -1], atol=1e-6)
    sampler.target = gs.VonMisesFisher([1, 0])
    with pytest.raises(ValueError, match="length 3, but the target's dimension is 2"):
        next(sampler)


def test_an_object_and_a_subclass_bring_their_own_log_prob():
    class Flipped(gs.VonMisesFisher):
        def log_prob(self, x):
            return super().log_prob(-np.asarray(x))

    assert_mean(draws_of(Flipped([0, 0, 10]), draws=500, chains=2)[..., 2], -0.9)


def test_two_compiled_functions_are_not_confused():
    def pointing(sign):
        return numba.njit(lambda x: 10 * sign * x[2])

    for sign in (1, -1):
        assert_mean(draws_of(pointing(sign), dim=3)[..., 2], 0.9 * sign)


@pytest.mark.parametrize("called_before", [False, True])
def test_a_further_function_is_all_that_is_compiled(called_before):
    def pointing(sign):
        return numba.njit(lambda x, kappa: kappa * sign * x[2])

    draws_of(pointing(1), dim=3, args=(10.0,))
    further = pointing(-1)
    with numba.core.event.install_recorder("numba:compile") as compilations:
        if called_before:
            further(np.ones(3), 1.0)
        assert_mean(draws_of(further, dim=3, args=(10.0,))[..., 2], -0.9)
    names = {event.data["dispatcher"].__name__ for _, event in compilations.buffer}
    assert names == {further.__name__, "number"}  # the second is its adaptor


def test_a_single_chain_goes_on_from_the_state_of_its_generator():
    sampler = gs.ShrinkageSphericalSliceSampler(VMF, [1, 0, 0], seed=0)
    sampler.sample(5)
    saved = sampler.state.copy(), sampler.rng.bit_generator.state
    first = sampler.sample(5)
    sampler.state, sampler.rng.bit_generator.state = saved
    np.testing.assert_allclose(sampler.sample(5), first, atol=1e-12)


def test_repeated_knots_change_nothing():
    once, twice = (
        gs.CurvedVonMisesFisher(gs.SlerpCurve(np.eye(3)[rows]), 50) for rows in ([0, 1, 2], [0, 0, 1, 1, 2, 2])
    )
    np.testing.assert_allclose(*(draws_of(target, "hmc", draws=5, warmup=0) for target in (once, twice)))


@pytest.mark.parametrize("sampler", CLASSES)
@pytest.mark.parametrize("start", [[0, 0, 2], (0.57735, 0.57735, 0.57735), np.random.default_rng(7).standard_normal(3)])
def test_starts_as_people_give_them(sampler, start):
    points = sampler(VMF, start, np.random.default_rng(7)).sample(50, 0.2)
    np.testing.assert_allclose(np.linalg.norm(points, axis=1), np.ones(50), atol=1e-14)


def test_sample_one_makes_a_step_and_burnin_is_a_count_or_a_fraction():
    first, second, third = (gs.ShrinkageSphericalSliceSampler(VMF, [0, 0, 1], 3) for _ in range(3))
    steps = np.array([first.sample(1)[0], *(next(first) for _ in range(14))])
    assert steps[0, 2] < 1
    np.testing.assert_allclose(second.sample(10, 5), steps[5:], atol=1e-12)
    np.testing.assert_allclose(third.sample(10, 0.5), steps[5:], atol=1e-12)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "exact"])  # its draws start afresh
def test_norms_are_still_one_after_ten_million_steps(method):
    chain = Chain(make_sampler(method), VMF, [0, 0, 1], make_rng(0))
    chain.burn_in(1000)
    chain.discard(10**5 if method in ("tempering", "adaptive") else 10**7)  # their points are often drawn afresh
    assert chain.x @ chain.x == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize("sampler", CLASSES[1::3])
def test_gibbs_with_a_target_that_changes_in_place(sampler):
    """p(x, s) ∝ exp(3 s x₃) for s = ±1, so that E[s x₃] is a vMF's mean."""

    class Conditional:
        sign = 1

        def log_prob(self, x):
            return 3 * self.sign * x[2]

        def gradient(self, x):
            return [0, 0, 3 * self.sign]

    rng, target, products = np.random.default_rng(0), Conditional(), []
    chain = sampler(target, [1, 0, 0], 1)
    chain.sample(0, 400)
    for _ in range(3000):
        x = next(chain)
        target.sign = 1 if rng.random() < special.expit(6 * x[2]) else -1
        products.append(target.sign * x[2])
    assert_mean(np.array([products]), 1 / np.tanh(3) - 1 / 3)


def test_the_authors_example_finds_every_mode():
    modes = np.array([[0.87, -0.37, 0.33], [-0.20, -0.89, -0.40], [0.19, 0.22, -0.96]])
    target = gs.MixtureModel([gs.VonMisesFisher(80.0 * mode) for mode in modes])
    chains = [sampler(target, np.array([-0.86, 0.19, -0.47]), 3521).sample(1000, 100) for sampler in CLASSES]
    assert all(chain.shape == (1000, 3) for chain in chains)
    assert all(set((chain @ modes.T).argmax(axis=1)) == {0, 1, 2} for chain in chains[:2])


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize(
    ("density", "message"),
    [
        (lambda x: np.nan if x[2] < 0 else 0.0, r"NaN.* at x = \[.*, -0\.\d+ *\]"),
        (lambda x: np.inf if x[2] < 0 else 0.0, r"\+inf.* at x = \[.*, -0\.\d+ *\]"),
        (lambda x: x, r"real scalar, but returned an array of shape \(3,\) at x"),
        (lambda x: None, "real scalar, but returned None"),
        (
            lambda x: 0.0 if x[0] == 0 and x[1] == 0 and x[2] > 0 else -np.inf,
            r"at x = \[0., 0., 1.\], the shrinkage bracket collapsed",
        ),
    ],
)
def test_a_faulty_density_is_named_with_its_point(density, message, compiled):
    with pytest.raises(ValueError, match=message):
        gs.sample(numba.njit(density) if compiled else density, "shrink", init=[0, 0, 1], seed=0)


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        (VMF, {"init": [0, 0, 0]}, "zero vector"),
        (VMF, {"init": [0, 1]}, "dimension is 3, but the start's length is 2"),
        (VMF, {"init": np.eye(3)}, "one for each chain"),
        (VMF, {"method": "nuts"}, "unknown method 'nuts'"),
        (VMF, {"draws": 0}, "draws must be a whole number of at least 1"),
        (compiled_cap, {"init": [1, 0, 0]}, r"start \[1., 0., 0.\] is outside the support"),
        (compiled_cap, {"init": [0, 0, 1], "method": "hmc"}, "HMC.* needs it: pass gradient="),
        (compiled_cap, {}, "pass dim="),
        (
            gs.VonMisesFisher([0, 0, 1e18]),
            {"init": [0, 0, 1], "method": "reject"},
            "10,000,000 tries.* use shrinkage",
        ),
    ],
)
def test_bad_arguments_are_named(target, options, message):
    with pytest.raises(ValueError, match=message):
        gs.sample(target, seed=0, **options)


@numba.njit
def dirichlet(x, alpha, least):
    """Of q = x², on the whole sphere or on one orthant."""
    return ((2 * alpha - 1) * np.log(np.abs(x))).sum() if x.min() > least else -np.inf


@pytest.mark.parametrize("least", [-1.0, 0.0])
def test_a_density_with_poles(least):
    alpha = np.array([0.1, 0.1, 0.3])
    x = draws_of(dirichlet, dim=3, draws=50_000, args=(alpha, least))
    assert np.abs(x).min() < 1e-16
    for i in range(3):
        assert_mean(x[..., i] ** 2, alpha[i] / alpha.sum())
        assert_mean(np.log(x[..., i] ** 2), special.digamma(alpha[i]) - special.digamma(alpha.sum()))


def test_a_density_that_changes_or_has_a_lone_point_is_refused():
    falling, rng, point = itertools.count(), np.random.default_rng(0), np.array([0.6, 0.48, 0.64])
    for density in (
        lambda x: -next(falling),
        lambda x: rng.normal(0, 2),
        lambda x: 0.0 if np.abs(x - point).max() < 1e-15 else -np.inf,
    ):
        with pytest.raises(ValueError, match="must give the same value"):
            gs.sample(density, "shrink", init=point, seed=0)


def test_a_bar_is_shown_when_asked_for_and_not_in_a_pipe(capsys):
    gs.sample(VMF, "shrink", seed=0)  # which may say that it compiles
    capsys.readouterr()
    gs.sample(VMF, "shrink", seed=0)
    assert capsys.readouterr().err == ""
    gs.sample(VMF, "shrink", seed=0, progress=True)
    assert "100%" in capsys.readouterr().err


def test_ctrl_c_stops_compiled_chains():
    endless = "import geosss as gs; gs.sample(gs.VonMisesFisher([0, 0, 1e8]), 'reject', warmup=10**12, progress=True)"
    with subprocess.Popen(
        [sys.executable, "-c", endless],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            for _ in range(3):  # the bar is moving
                process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_importing_the_core_loads_no_plotting_and_no_arviz():
    code = "import sys; from geosss import *; print({'arviz', 'matplotlib', 'snakemake'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
