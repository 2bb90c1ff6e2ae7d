"""gs.sample with a space: its draws, its result, its warnings and its errors."""

import math
import runpy
from typing import Any, NamedTuple

import numba
import numpy as np
import pytest
from scipy import special, stats

import geosss as gs
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss_inference.api.inference_data import import_arviz
from geosss_inference.spaces.charts import HAS_JACOBIAN
from geosss_inference.user_code.model import Model
from geosss_inference.user_code.twins import up_to_date

from conftest import ROOT, assert_mean, sampling_warnings

pytestmark = pytest.mark.filterwarnings("error::geosss.SamplingWarning")


@numba.njit
def compiled_tilted(x, slopes, squares):
    total = 0.0
    for i in range(x.size):
        total += (slopes[i] - squares[i] * x[i]) * x[i]
    return total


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

KUMMER = special.hyp1f1(0.5, 1.5, -3)
GAUSSIAN_MASS = 2 * math.pi * math.exp(0.5) / 2


class Case(NamedTuple):
    space: Any
    slopes: Any
    squares: Any
    statistic: Any
    mean: Any
    mass: float


EXACT = {
    "real": Case(gs.Real((2, 1)), [1, 0], [0.5, 2], lambda x: x**2, [2, 0.25], GAUSSIAN_MASS),
    "positive": Case(gs.Positive(2), [-1, -4], 0, lambda x: x, [1, 0.25], 0.25),
    "interval": Case(gs.Interval([1, -1], [3, 5]), 0, 0, lambda x: (x - 2) ** 2, [1 / 3, 3], 12),
    "ordered": Case(gs.Ordered(2), 0, 0.5, lambda x: x, np.array([-1, 1]) / math.sqrt(math.pi), math.pi),
    "angles": Case(gs.Angle(2, period=1), [1, 0], 0, lambda x: x, [1 / (math.e - 1), 0.5], math.e - 1),
    "simplexes": Case(gs.Simplex(3, count=2), 0, 0, lambda x: x**2, [1 / 6] * 6, 1),
    "spheres": Case(
        gs.Sphere(3, 2),
        [0, 0, 2, 5, 0, 0],
        0,
        lambda x: x[..., [2, 3]],
        [langevin(2), langevin(5)],
        math.sinh(2) * math.sinh(5) / 10,
    ),
    "axis": Case(gs.Sphere(3, axial=True), 0, [0, 0, 3], lambda x: x[..., 2:] ** 2, [WATSON], KUMMER),
    "rotations": Case(
        gs.Rotation(count=2),
        np.tile(np.eye(3).ravel(), 2),
        0,
        lambda x: x[..., [0, 17]],
        [ROTATION_TRACE[1] / 3] * 2,
        ROTATION_MASS[1] ** 2,
    ),
    "square": Case(
        gs.Frame(3, 3),
        np.eye(3).ravel(),
        0,
        lambda x: x[..., ::4],
        [SQUARE_TRACE / 3] * 3,
        np.mean([*ROTATION_MASS.values()]),
    ),
    "frame": Case(
        gs.Frame(3, 2),
        [0, 3, 0, 0, 0, 0],
        0,
        lambda x: x[..., :2] ** [2, 1],
        [langevin(3) / 3, langevin(3)],
        math.sinh(3) / 3,
    ),
    "axes": Case(gs.Frame(4, 2, axial=True, count=2), 0, 0, lambda x: x**4, [1 / 8] * 16, 1),
    "square axes": Case(gs.Frame(3, 3, axial=True), 0, 0, lambda x: x**4, [1 / 5] * 9, 1),
}


def run_on(names, method, draws, change=lambda kernel: kernel):
    """Return the worst error of one chain on the product of these cases, and that of its log Z, in standard errors."""
    spaces = {name: EXACT[name].space for name in names}
    args = [np.concatenate([np.broadcast_to(EXACT[name][n], spaces[name].size) for name in names]) for n in (1, 2)]
    model, rng = Model(lambda *parameters: 0.0, spaces), make_rng(0)
    # One function of the flat state serves all cases, so that only one is compiled.
    super(Model, model).__init__(compiled_tilted, None, model.dim, (1.0 * args[0], 1.0 * args[1]))
    options = {"screen": 300} if method == "adaptive" else {}
    chain = Chain(make_sampler(method, model, **options), model, model.choose_start(rng), rng)
    chain.burn_in(3000 if method == "adaptive" else 100)
    chain.kernel = change(chain.kernel)
    x, errors = chain.run(draws).x, []
    for name in names:
        case = EXACT[name]
        batches = case.statistic(x[:, model.space.slices[name]]).reshape(50, -1, len(case.mean)).mean(axis=1)
        errors.extend(np.abs(batches.mean(axis=0) - case.mean) / (batches.std(axis=0, ddof=1) / 50**0.5 + 1e-300))
    if method == "shrink":
        return max(errors), 0.0
    statistics = chain.sampler.report([chain.kernel]).statistics
    log_z = sum(math.log(EXACT[name].mass) for name in names)
    return max(errors), abs(statistics["log_evidence"][0] - log_z) / statistics["log_evidence_error"][0]


@pytest.mark.parametrize("method", ["adaptive", "shrink"])
@pytest.mark.parametrize("names", [*([name] for name in EXACT), list(EXACT)[:8]], ids=[*EXACT, "product"])
def test_each_space_has_its_moments_and_its_log_z(names, method):
    assert max(run_on(names, method, 10_000 if method == "shrink" else 50_000)) < 4


def without_sweeps(kernel):
    return kernel._replace(paths_per_step=0.0)


@pytest.mark.parametrize("name", EXACT)
def test_so_it_has_under_joint_steps_alone(name):
    assert max(run_on([name], "adaptive", 50_000, without_sweeps)) < 4


@pytest.mark.parametrize("name", ["positive", "interval", "ordered", "angles", "simplexes", "spheres", "frame"])
def test_they_are_missed_if_a_charts_jacobian_is_left_out(name):
    def without_jacobian(kernel):
        kernel.circle.atlas.charts.blocks[:, HAS_JACOBIAN] = 0
        return without_sweeps(kernel)

    with np.errstate(all="ignore"):
        assert max(run_on([name], "adaptive", 50_000, without_jacobian)) > 6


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


def test_a_plain_density_gives_the_draws_of_the_compiled_one(example):
    compiled, space = example["log_prob"], example["space"]
    as_sampled = up_to_date(compiled)  # which rounds as the compiled run does
    first, second = (
        gs.sample(log_prob, space=space, draws=10, ess=0, seed=0, options={"screen": 100}).posterior["nu"]
        for log_prob in (compiled, lambda *values: as_sampled(*values))
    )
    np.testing.assert_allclose(first, second, rtol=1e-3)


@numba.njit
def two_peaks(a, b, log_weight):
    """No single parameter leads from one to the other."""
    return np.logaddexp(-50 * ((a + 1) ** 2 + (b + 1) ** 2), log_weight - 50 * ((a - 1) ** 2 + (b - 1) ** 2))


PLANE, CORNERS = {"a": gs.Real(), "b": gs.Real()}, [{"a": -1, "b": -1}, {"a": 1, "b": 1}]


def test_modes_that_the_chains_disagree_on_draw_a_warning_unless_the_quantities_share_them():
    settings = {"space": PLANE, "args": (0.0,), "init": CORNERS, "chains": 2, "draws": 300, "seed": 0}
    with pytest.warns(gs.SamplingWarning, match="chains disagree.* for [ab]\\. .*method='adaptive'"):
        gs.sample(two_peaks, "shrink", **settings)
    gs.sample(two_peaks, "shrink", quantities={"product": lambda a, b: a * b}, **settings)


def test_a_mode_of_negligible_mass_is_left_and_one_that_matters_gets_its_weight():
    def sides(log_weight):
        return 1.0 * (gs.sample(two_peaks, space=PLANE, args=(log_weight,), init=CORNERS[0], seed=0).posterior["a"] > 0)

    assert sides(30.0).all()
    assert_mean(sides(1.0).to_numpy(), special.expit(1))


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
def test_an_improper_density_is_reported(b, weights, method):
    is_ridge = weights[1]  # along which no single parameter leads, so only the chains' drift shows it
    with (
        pytest.warns(gs.SamplingWarning, match="improper") if is_ridge else pytest.raises(ValueError, match="improper")
    ):
        gs.sample(linear, method, space={"a": gs.Real(), "b": b}, args=(np.array(weights, dtype=float),), seed=0)


@pytest.mark.parametrize(
    ("space", "mean", "sd"),
    [
        (gs.Real(), 3e-19, 1e-20),
        (gs.Real(), 2e30, 1e28),
        (gs.Positive(), 2e30, 1e28),
        (gs.Interval(-1e6, 1e6), 4.7e-11, 1e-12),
        (gs.Interval(-1e6, 3e6), 4.7e-11, 1e-12),
        (gs.Interval(0, 1e6), 4.7e-11, 1e-12),
    ],
)
def test_units_do_not_matter(space, mean, sd):
    result = gs.sample(lambda a: -(((a - mean) / sd) ** 2) / 2, space={"a": space}, seed=0)
    assert stats.kstest((result.posterior["a"].to_numpy()[:, ::5].ravel() - mean) / sd, "norm").pvalue > 0.001
    assert gs.log_evidence(result)[0] == pytest.approx(math.log(sd * math.sqrt(2 * math.pi)), abs=0.05)


def test_a_share_may_be_tiny_or_nearly_empty():
    space, alpha = {"q": gs.Simplex(5)}, np.array([12.005, 5.005, 0.005, 0.005, 3.005])
    q = gs.sample(lambda q: -((math.log(q[0]) + 460) ** 2) / 2 - math.log(q[0]), space=space, seed=0).posterior["q"]
    assert_mean(np.log(q[..., 0].to_numpy()), -460)
    q = gs.sample(lambda q: (alpha - 1) @ np.log(q), space=space, seed=0).posterior["q"].to_numpy()
    below = stats.beta(0.005, alpha.sum() - 0.005).cdf
    assert_mean(1.0 * (q[..., 2] < 1e-50), (below(1e-50) - below(1e-300)) / (1 - below(1e-300)))


@pytest.mark.parametrize("space", [gs.Interval(0, 1), gs.Angle(period=1)])
def test_a_phase_near_an_end_is_found_at_both(space):
    result = gs.sample(lambda phase: 4e4 * math.cos(2 * math.pi * (phase - 8e-4)), space={"phase": space}, seed=0)
    assert_mean(1.0 * (result.posterior["phase"].to_numpy() > 0.5), special.ndtr(-8e-4 * 2 * math.pi * 200))


def test_signs_that_do_not_matter_are_pointed_out_and_then_made_one():
    def log_prob(u):
        return 3e6 * u[0] ** 2 + 2e6 * u[1] ** 2  # so sharp that a chain seldom changes its sign

    settings = {"init": [{"u": np.eye(8)[0]}, {"u": -np.eye(8)[0]}], "chains": 2, "warmup": 100, "seed": 0}
    with pytest.warns(gs.SamplingWarning, match="sign of u. Give its space axial=True"):
        gs.sample(log_prob, "shrink", space={"u": gs.Sphere(8)}, **settings, draws=400)
    result = gs.sample(log_prob, space={"u": gs.Sphere(8, axial=True)}, **settings, draws=10)
    assert result.posterior["u"][..., 0].min() > 0.9


def test_nan_where_the_density_has_fallen_to_zero_is_a_rejection():
    result = gs.sample(lambda a: 4 * np.log(a) - a, space={"a": gs.Real()}, seed=0)
    assert_mean(result.posterior["a"].to_numpy(), 5)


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
        ({"options": {"stepsize": 1}}, "no option 'stepsize'. It has screen"),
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
