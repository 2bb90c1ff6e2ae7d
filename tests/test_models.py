"""gs.sample with a space: its draws, its result, its warnings and its errors."""

import math
import runpy
import warnings

import numba
import numpy as np
import pytest
from scipy import special, stats

import geosss as gs
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss_inference.adaptive import joint_map
from geosss_inference.api.inference_data import import_arviz
from geosss_inference.spaces import charts
from geosss_inference.user_code.model import Model

from conftest import ROOT, sampling_warnings

# One worker, since the loop takes half a minute to compile.
pytestmark = [pytest.mark.filterwarnings("error::geosss.SamplingWarning"), pytest.mark.xdist_group("models")]


def tilted(x, slopes, squares):
    return (slopes * x - squares * x * x).sum()


@numba.njit
def compiled_tilted(x, slopes, squares):
    return (slopes * x.ravel() - squares * x.ravel() ** 2).sum()


def langevin(kappa):
    return 1 / math.tanh(kappa) - 1 / kappa


# Under exp(κ tr R), the mean of tr R is the slope of log(exp(κ) (I₀(2κ) - I₁(2κ))). Here κ = 1.
ROTATION_MASS = {kappa: math.exp(kappa) * (special.i0(2 * kappa) - special.i1(2 * kappa)) for kappa in (1, -1)}
ROTATION_TRACE = {
    kappa: special.i1(2 * kappa) / (kappa * (special.i0(2 * kappa) - special.i1(2 * kappa))) - 1 for kappa in (1, -1)
}
SQUARE_TRACE = (ROTATION_MASS[1] * ROTATION_TRACE[1] - ROTATION_MASS[-1] * ROTATION_TRACE[-1]) / sum(
    ROTATION_MASS.values()
)
WATSON = special.hyp1f1(1.5, 2.5, -3) / special.hyp1f1(0.5, 1.5, -3) / 3

# A space, the slopes and the squares of its density, a statistic of its draws, and the exact mean of that.
EXACT = {
    "real": (gs.Real(2), [1, 0], [0.5, 2], lambda x: x**2, [2, 0.25]),
    "positive": (gs.Positive(2), [-1, -4], 0, lambda x: x, [1, 0.25]),
    "interval": (gs.Interval(1, 3, 2), 0, 0, lambda x: (x - 2) ** 2, [1 / 3] * 2),
    "simplex": (gs.Simplex(3), 0, 0, lambda x: x**2, [1 / 6] * 3),
    "spheres": (gs.Sphere(3, 2), [0, 0, 2, 5, 0, 0], 0, lambda x: x[:, [2, 3]], [langevin(2), langevin(5)]),
    "axis": (gs.Sphere(3, axial=True), 0, [0, 0, 3], lambda x: x[:, 2:] ** 2, [WATSON]),
    "rotation": (gs.Rotation(), np.eye(3).ravel(), 0, lambda x: x[:, ::4], [ROTATION_TRACE[1] / 3] * 3),
    "square": (gs.Frame(3, 3), np.eye(3).ravel(), 0, lambda x: x[:, ::4], [SQUARE_TRACE / 3] * 3),
    "frame": (gs.Frame(3, 2), [0, 3, 0, 0, 0, 0], 0, lambda x: x[:, :2] ** [2, 1], [langevin(3) / 3, langevin(3)]),
    "axes": (gs.Frame(4, 2, axial=True), 0, 0, lambda x: x**4, [1 / 8] * 8),
}


def worst_error(names, method, draws, is_compiled=True, paths_per_step=None):
    """In standard errors, of one chain on the product of these cases."""
    spaces = {name: EXACT[name][0] for name in names}
    args = [np.concatenate([np.broadcast_to(EXACT[name][n], spaces[name].size) for name in names]) for n in (1, 2)]
    model, rng = Model(lambda *parameters: 0.0, spaces), make_rng(0)
    # One function of the flat state serves all cases, so that only one is compiled.
    super(Model, model).__init__(
        compiled_tilted if is_compiled else tilted, None, model.dim, (1.0 * args[0], 1.0 * args[1])
    )
    chain = Chain(make_sampler(method, model), model, model.choose_start(rng), rng)
    chain.burn_in(draws // 10)
    if paths_per_step is not None:
        chain.kernel = chain.kernel._replace(paths_per_step=paths_per_step)
    x, errors = chain.run(draws).x, []
    for name in names:
        *_, statistic, mean = EXACT[name]
        batches = statistic(x[:, model.space.slices[name]]).reshape(25, -1, len(mean)).mean(axis=1)
        errors.extend(np.abs(batches.mean(axis=0) - mean) / (batches.std(axis=0, ddof=1) / math.sqrt(25) + 1e-300))
    return max(errors)


@pytest.mark.parametrize("method", ["adaptive", "shrink"])
@pytest.mark.parametrize("names", [*([name] for name in EXACT), list(EXACT)], ids=[*EXACT, "product"])
def test_each_space_has_its_measure(names, method):
    assert worst_error(names, method, 20_000 if method == "shrink" and len(names) > 1 else 100_000) < 4


@pytest.mark.parametrize("name", [name for name in EXACT if name != "square"])  # which changes sides only in sweeps
def test_so_it_has_under_joint_steps_alone(name):
    assert worst_error([name], "adaptive", 100_000, paths_per_step=0.0) < 4


def without_jacobian(function):
    return lambda kind, arguments: 0.0 if function(kind, arguments) > -math.inf else -math.inf


@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "adaptive") for name in ("positive", "interval", "simplex", "spheres", "rotation", "frame")),
        *((name, "shrink") for name in ("positive", "interval", "simplex")),  # the other paths keep their measure
    ],
)
def test_the_moments_are_missed_if_a_jacobian_is_left_out(name, method, monkeypatch):
    settings = {"is_compiled": False, "paths_per_step": 0.0 if method == "adaptive" else None}
    assert worst_error([name], method, 2000, **settings) < 4
    for function in ("_place", "_locate") if method == "adaptive" else ("_follow",):
        monkeypatch.setattr(charts, function, without_jacobian(getattr(charts, function)))
    assert worst_error([name], method, 2000, **settings) > 6


@numba.njit
def funnel(v, x, steepness):
    return -(v**2) / 2 - x.size * steepness * v - (x**2).sum() * math.exp(-2 * steepness * v) / 2


FUNNEL = {"v": gs.Real(), "x": gs.Real(9)}


def test_a_bent_map_has_its_inverse_and_its_jacobian():
    rng = make_rng(0)
    v = rng.standard_normal((2000, 1))
    y = np.hstack([3 + np.exp(v) * rng.standard_normal((2000, 3)), 2 * v])
    fitted = joint_map.refit(joint_map.diagonal_map(np.zeros(4), np.ones(4)), y)
    assert (fitted.order[0], *fitted.bent) == (3, 1, 2, 3)
    np.testing.assert_allclose(fitted.slopes / fitted.factor[3, 0] * 2, 1, atol=0.15)
    errors = []
    for w in rng.standard_normal((3, 4)):
        ends, back = np.empty((5, 4)), np.empty(4)
        log_jacobians = [fitted.colour(end, w + step) for end, step in zip(ends, 1e-7 * np.eye(5, 4), strict=True)]
        errors.append(np.linalg.slogdet(ends[:4] - ends[4]).logabsdet - log_jacobians[4])
        assert fitted.whiten(back, ends[4]) == pytest.approx(log_jacobians[4])
        np.testing.assert_allclose(back, w, atol=1e-10)
    assert np.ptp(errors) < 1e-5


def test_a_gentle_funnel_is_sampled_rightly_and_a_steep_one_draws_a_warning():
    v = gs.sample(funnel, space=FUNNEL, args=(0.3,), draws=10_000, seed=0).posterior["v"]
    assert (float(v.mean()), float(v.std())) == pytest.approx((0, 1), abs=0.04)
    with pytest.warns(gs.SamplingWarning) as caught:
        gs.sample(funnel, space=FUNNEL, args=(1.5,), seed=0)
    assert "the spread of x changes steeply with v" in str(caught[0].message)


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(str(ROOT / "examples" / "superposition.py"))


def test_the_example_agrees_with_stan_and_arviz_takes_it(example, tmp_path):
    arviz, quantities = import_arviz(), {"angle": example["angle"]}
    result = gs.sample(example["log_prob"], space=example["space"], quantities=quantities, draws=2000, seed=0)
    shapes = {name: values.shape[2:] for name, values in result.posterior.items()}
    assert shapes == {"rotation": (3, 3), "shift": (3,), "sigma": (), "nu": (), "angle": ()}
    assert result.posterior.attrs["method"] == "adaptive"
    summary = arviz.summary(result, var_names=["shift", "sigma", "nu"], round_to=4)
    means, sds = [-0.141, -1.019, -1.145, 0.772, 0.814], np.array([0.11, 0.095, 0.075, 0.063, 0.076])  # CmdStan 2.39's
    assert (np.abs(summary["mean"] - means) < sds / 10).all()
    np.testing.assert_allclose(summary["sd"], sds, rtol=0.1)
    assert summary["ess_bulk"].min() / float(result.sample_stats["n_evals"].sum()) > 0.2
    result.to_netcdf(tmp_path / "rigid.nc")
    np.testing.assert_array_equal(arviz.from_netcdf(tmp_path / "rigid.nc").posterior["nu"], result.posterior["nu"])


def test_a_plain_density_makes_the_compiled_chain_and_its_calls_are_counted(example):
    calls, draws = [], []
    for log_prob in (example["log_prob"], lambda *values: calls.append(values) or example["log_prob"](*values)):
        model, rng = Model(log_prob, example["space"]), make_rng(0)
        chain = Chain(make_sampler("adaptive", model), model, model.choose_start(rng), rng)
        calls.clear()
        chain.begin_warmup(100)
        draws.append(chain.run(120))
    assert not chain.is_compiled
    assert chain.kernel.is_fitted
    assert len(calls) == pytest.approx(draws[1].evaluations.sum(), rel=0.02)  # a try outside a space makes no call
    np.testing.assert_allclose(draws[0].x, draws[1].x, atol=1e-3)


@pytest.mark.parametrize("method", ["adaptive", "shrink"])
def test_any_length_of_warmup_is_made_in_full_and_leaves_a_sound_chain(example, method):
    model = Model(example["log_prob"], example["space"])
    sampler = make_sampler(method, model)
    for warmup in [0, 1, 2, 20, 49, 50, 51, 300]:
        assert sum(sampler.windows(warmup, model.dim)) == warmup
        chain = Chain(sampler, model, model.choose_start(make_rng(warmup)), make_rng(warmup))
        chain.burn_in(warmup)
        x, log_p, *_ = chain.run(20)
        assert np.diff(x, axis=0).any(axis=1).all()
        np.testing.assert_allclose(log_p, model.log_prob(x))


@numba.njit
def two_peaks(a, b, log_weight):
    """No single parameter leads from one to the other."""
    return np.logaddexp(-50 * ((a + 1) ** 2 + (b + 1) ** 2), log_weight - 50 * ((a - 1) ** 2 + (b - 1) ** 2))


PLANE, CORNERS = {"a": gs.Real(), "b": gs.Real()}, [{"a": -1, "b": -1}, {"a": 1, "b": 1}]


def test_modes_that_the_chains_disagree_on_draw_a_warning_unless_the_quantities_share_them():
    settings = {"space": PLANE, "args": (0.0,), "init": CORNERS, "chains": 2, "draws": 300, "seed": 0}
    with pytest.warns(gs.SamplingWarning, match="chains disagree.* for [ab]\\. .*separate modes"):
        gs.sample(two_peaks, "shrink", **settings)
    gs.sample(two_peaks, "shrink", quantities={"product": lambda a, b: a * b}, **settings)


def test_a_mode_of_negligible_mass_is_left_and_one_that_matters_is_not():
    def sides(log_weight):
        with warnings.catch_warnings(action="ignore"):
            result = gs.sample(
                two_peaks, space=PLANE, args=(log_weight,), init=CORNERS[0], chains=20, draws=1, warmup=100, seed=0
            )
        return float((result.posterior["a"] > 0).mean())

    assert sides(30.0) > 0.7  # each further search finds it half the time
    assert sides(1.0) < 0.3


@numba.njit
def linear(a, b, weights):
    return -((weights[0] * a + weights[1] * b) ** 2) - weights[2] * math.log(abs(b))


@pytest.mark.parametrize("method", ["adaptive", "shrink"])
@pytest.mark.parametrize(
    ("b", "weights"),
    [
        (gs.Real(), [1, 0, 0]),
        (gs.Real(), [1, 1, 0]),
        (gs.Positive(), [1, 0, 0]),
        (gs.Positive(), [1, 0, 1]),
        (gs.Interval(0, 1), [1, 0, 1]),
    ],
    ids=["flat", "ridge", "flat scale", "Jeffreys", "pole"],
)
def test_an_improper_density_draws_a_warning(b, weights, method):
    with pytest.warns(gs.SamplingWarning, match="improper"):
        gs.sample(linear, method, space={"a": gs.Real(), "b": b}, args=(np.array(weights, dtype=float),), seed=0)


@pytest.mark.parametrize("scale", [1e-20, 1e10])
def test_a_number_may_be_of_any_size(scale):
    result = gs.sample(lambda a: -((a / scale - 30) ** 2) / 2, space={"a": gs.Real()}, chains=1, warmup=300, seed=0)
    assert stats.kstest(result.posterior["a"][0, ::5] / scale - 30, "norm").pvalue > 0.001


def test_signs_that_do_not_matter_are_pointed_out_and_then_made_one():
    def log_prob(u):
        return 300 * u[0] ** 2 + 200 * u[1] ** 2

    settings = {"init": [{"u": np.eye(8)[0]}, {"u": -np.eye(8)[0]}], "chains": 2, "warmup": 100, "draws": 50, "seed": 0}
    with pytest.warns(gs.SamplingWarning, match="signs of u: give its space axial=True"):
        gs.sample(log_prob, space={"u": gs.Sphere(8)}, **settings)
    result = gs.sample(log_prob, space={"u": gs.Sphere(8, axial=True)}, **settings | {"draws": 10})
    assert result.posterior["u"][..., 0].min() > 0.9


def test_nan_is_taken_for_zero_with_a_warning_that_names_the_point():
    with pytest.warns(gs.SamplingWarning, match="NaN.* at points such as a = -"), np.errstate(invalid="ignore"):
        result = gs.sample(lambda a: np.log(a) - a, "shrink", space={"a": gs.Real()}, chains=1, warmup=0, seed=0)
    assert float(result.posterior["a"].mean()) == pytest.approx(2, abs=0.25)


def test_a_start_may_give_some_parameters_and_a_distant_support_is_found():
    model = Model(lambda a, u: 0.0 if a > 500 else -math.inf, {"a": gs.Real(), "u": gs.Sphere(2)})
    a, *u = model.choose_start(make_rng(0), {"u": [0.707, 0.707]})
    assert a > 500
    assert u == pytest.approx([math.sqrt(0.5)] * 2)


def flat(mu, kappa):
    return -kappa


SPACE = {"mu": gs.Sphere(3), "kappa": gs.Positive()}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"init": {"kappa": -1}}, r"start of 'kappa' is outside Positive.*must be positive"),
        ({"init": {"mu": [1, 1, 0]}}, "start of 'mu' is outside Sphere.*divide it by its norm"),
        ({"init": {"mu": [1, 0]}}, r"'mu' has the shape \(2,\)"),
        ({"init": {"kappa": np.nan}}, "'kappa' must be finite"),
        ({"init": {"kapa": 1}}, "names 'kapa', but the parameters are mu, kappa"),
        ({"init": [0, 0, 1]}, "init must be a dict"),
        ({"init": [0, 0, 1, 1]}, "must be a dict with any of the keys mu, kappa"),
        ({"space": SPACE | {"mu": gs.Rotation()}, "init": {"mu": -np.eye(3)}}, "'mu' is outside.*determinant 1"),
        ({"space": SPACE | {"mu": gs.Frame(3, 2)}, "init": {"mu": np.ones((3, 2))}}, "'mu' is outside.*orthonormal"),
        ({"space": SPACE | {"mu": gs.Simplex(2)}, "init": {"mu": [1, 1]}}, "'mu' is outside.*sum to 1"),
        ({"space": SPACE | {"mu": gs.Interval(0, 1)}, "init": {"mu": 1}}, "'mu' is outside.*below 1"),
        ({"target": lambda x: 0.0}, r"takes \(x\), but gets mu, kappa, and no args"),
        ({"target": lambda mu, kappa, data: 0.0}, "but gets mu, kappa, and no args"),
        ({"target": lambda kappa, mu: 0.0}, "would get mu as its kappa"),
        ({"target": lambda mu, kappa: -math.inf}, r"zero or NaN at .* values of mu, kappa.*init=\{'mu'"),
        ({"target": lambda mu, kappa: math.nan, "init": {"mu": [0, 0, 1], "kappa": 2}}, "NaN at the start.*kappa = 2"),
        ({"target": lambda mu, kappa: mu}, r"real scalar, but returned an array of shape \(3,\) at mu ="),
        ({"target": lambda mu, kappa: math.inf if kappa > 9 else 0.0}, r"at mu = .*, kappa = .*returned \+inf"),
        ({"target": numba.njit(lambda mu, kappa: mu[3])}, r"out of bounds.*mu \(3,\)"),
        ({"target": lambda mu, kappa: mu[0], "space": SPACE | {"mu": gs.Sphere(3, axial=True)}}, "remove axial=True"),
        ({"dim": 3}, "leave out dim"),
        ({"gradient": flat}, "uses a gradient"),
        ({"options": {"stepsize": 1}}, "no options: remove 'stepsize'"),
        ({"method": flat}, "flat samples one unit vector, and takes no space"),
        *(
            ({"method": name}, f"{name} .*takes no space: use shrink or adaptive")
            for name in METHODS
            if not METHODS[name].moves_any_space
        ),
        ({"quantities": {"kappa": flat}}, "'kappa' has the name of a parameter"),
        ({"quantities": {"z": lambda mu: mu[2]}}, "quantity 'z' takes .* but gets mu, kappa"),
        ({"quantities": {"z": lambda mu, kappa: None}}, "quantity 'z' must return a real number"),
        ({"quantities": [flat]}, "quantities must be a dict"),
        ({"space": None, "init": {"mu": [0, 0, 1]}}, "pass the parameters' spaces too"),
        ({"space": None, "init": np.eye(6, 2)}, r"gs.Frame\(6, 2\)"),
        ({"space": None, "init": np.eye(4, 2)}, r"gs.Frame\(4, 2\)"),
    ],
)
def test_bad_input_gets_an_error_that_names_the_parameter_and_the_remedy(changes, message):
    with pytest.raises((TypeError, ValueError), match=message):
        gs.sample(**{"target": flat, "space": SPACE, "seed": 0} | changes)


def test_a_compiled_model_whose_data_have_changed_is_refused():
    rate = 1.0

    @numba.njit
    def log_prob(kappa):
        return -rate * kappa

    log_prob(1.0)
    rate = 2.0
    with pytest.raises(ValueError, match=r"log_prob.* changed since Numba compiled it"):
        gs.sample(log_prob, space={"kappa": gs.Positive()})


def test_a_false_axial_is_refused_even_from_a_start_that_hides_it():
    space = {"u": gs.Sphere(3, axial=True), "b": gs.Real()}
    with pytest.raises(ValueError, match="remove axial=True"):
        gs.sample(lambda u, b: -5 * b * u[2] - 8 * (b - 2) ** 2 - 1.234e7, space=space, init={"b": 0.0})


@pytest.mark.parametrize(("reflected", "is_said"), [(-30.0, True), (0.0, False), (-math.inf, False)])
def test_a_square_frame_that_hardly_changes_its_determinant_says_so(reflected, is_said):
    def log_prob(frame):
        return 0.0 if np.linalg.det(frame) > 0 else reflected

    assert ("determinant" in sampling_warnings(log_prob, space={"frame": gs.Frame(2, 2)}, method="shrink")) == is_said


def test_a_rotation_is_not_asked_to_change_its_determinant():
    assert not sampling_warnings(lambda rotation: rotation[0, 0], space={"rotation": gs.Rotation()}, method="shrink")
