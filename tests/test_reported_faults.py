"""Densities and results as users of other samplers are known to write and treat them."""

import math
import sys
import types
import warnings

import arviz as az
import numba
import numpy as np
import pytest
from scipy import stats

import geosss as gs

import steps

UP = np.array([0.0, 0.0, 1.0])


def said(target, **arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gs.sample(target, **{"draws": 300, "warmup": 200, "chains": 2, "seed": 0} | arguments)
    return " ".join(str(each.message) for each in caught if each.category is gs.SamplingWarning)


@pytest.mark.parametrize("floor", [-sys.float_info.max, -1e300, -1e10, -9999.0, math.log(1e-300)])
@pytest.mark.parametrize("method", ["shrink", "rwmh"])
def test_chains_on_a_floor_say_so(floor, method):
    assert "return -inf there" in said(lambda x: 0.0 if x[2] > 0.9999999 else floor, dim=3, method=method)


@pytest.mark.parametrize("floor", [-1e10, -2e10, -5e8, -999999.0])
def test_a_floor_with_another_term_added_is_seen_too(floor):
    assert "return -inf there" in said(lambda x: x[0] + (0.0 if x[2] > 0.9999999 else floor), dim=3)


def test_several_floors_are_not_taken_for_rounding():
    assert "return -inf there" in said(lambda x: -1e10 * sum([x[2] < 0.9999999, x[2] < 0.9, x[0] > 0.5]), dim=3)


def test_a_quantity_that_fails_at_some_draws_costs_none():
    with pytest.warns(UserWarning) as caught:
        result = gs.sample(
            lambda x: 0.0, init=UP, draws=50, warmup=0, seed=0, quantities={"q": lambda x: math.log(x[2])}
        )
    assert "'q' is NaN where it failed, with ValueError" in str(caught[0].message)
    np.testing.assert_array_equal(np.isnan(result.posterior["q"]), result.posterior["x"][..., 2] < 0)


@pytest.mark.parametrize("name", ["dim", "q_dim_0"])
def test_a_name_that_would_vanish_behind_an_axis_is_refused(name):
    with pytest.raises(ValueError, match="axis"):
        gs.sample(lambda x: 0.0, init=UP, quantities={name: sum})


def test_a_model_on_a_floor_says_so():
    space = {"share": gs.Interval(0, 1)}
    assert "return -inf there" in said(lambda share: 0.0 if share < 1e-30 else -1e300, space=space, method="shrink")


@pytest.mark.parametrize(
    "density",
    [
        lambda x: np.float32(1e8) * np.float32(x[2]),
        lambda x: np.float32(1e8) * (np.float32(x[2]) - np.float32(1)),
        lambda x: float(np.float32(1e8) * np.float32(x[2])) + 0.5 * x[0],
        lambda x: float(np.float32(1e3 * x[2] - 5e7)),
        lambda x: 1e3 * x[2] - 1e17,
    ],
)
def test_a_log_density_that_is_too_coarse_for_its_peak_says_so_and_nothing_else(density):
    message = said(density, init=UP)
    assert "too coarse" in message
    assert "disagree" not in message


@pytest.mark.parametrize(
    "density",
    [
        lambda x: 0.0 if x[2] > 0.5 else -1e300,  # its chains leave the floor
        lambda x: 0.0 if x[2] > 0.9999999 else -math.inf,
        lambda x: 0.5 * x[0] if x[2] > 0.9999999 else -1e300,
        lambda x: 0.01 * x[0] - 2000,
        lambda x: 3.0 * (x[2] > 0) + 1.0 * (x[0] > 0),
        lambda x: float(np.floor(5 * x[2])),
        lambda x: np.float32(1e4) * np.float32(x[2]),
        lambda x: 1e8 * x[2],
        lambda x: 50 * x[2] - 1.234e10,
    ],
)
def test_a_density_that_is_flat_on_purpose_or_fine_enough_is_left_alone(density):
    assert not said(density, init=UP)


@numba.njit
def no_slope(x):
    return 0 * x


def fails_in_the_south(x):
    if x[2] < -0.5:
        raise KeyError("no such table")
    return 0.0


@pytest.mark.parametrize("density", [fails_in_the_south, numba.njit(fails_in_the_south)], ids=["plain", "compiled"])
@pytest.mark.parametrize("method", ["shrink", "reject", "rwmh", "hmc", "adaptive", "tempering", steps.pcn])
def test_an_exception_in_a_density_keeps_its_type_and_names_the_point(density, method):
    with pytest.raises(KeyError, match="no such table") as raised:
        gs.sample(density, init=UP, seed=0, method=method, gradient=no_slope)
    (note,) = raised.value.__notes__
    assert float(note.rpartition(",")[2].strip(" ]")) < -0.5


def test_an_exit_in_a_users_file_is_named(workflow):
    (workflow.folder / "script.py").write_text("import sys\nsys.exit()\n")
    changes = {"experiments": {"mine": {"target": {"kind": "function", "file": "script.py", "dim": 3}}}}
    output = workflow.run("results/summaries/mine/fixed/shrink.npz", changes=changes, fails=True)
    assert f"line 2 of {workflow.folder / 'script.py'} ended the job" in output


def test_log_z_follows_the_chains_that_are_selected_or_joined():
    target = gs.VonMisesFisher([0, 0, 10])
    first, second = (gs.sample(target, "tempering", chains=2, seed=seed) for seed in (0, 1))
    each = [*first.sample_stats.attrs["log_evidence"], *second.sample_stats.attrs["log_evidence"]]
    assert gs.log_evidence(first.sel(chain=[1]))[0] == each[1] != each[0]
    if hasattr(az, "InferenceData") and isinstance(first, az.InferenceData):
        for dim in ("chain", "draw"):
            assert gs.log_evidence(az.concat(first, second, dim=dim))[0] == pytest.approx(np.mean(each))
    stacked = types.SimpleNamespace(sample_stats=first.sample_stats.stack(sample=["chain", "draw"]))
    assert gs.log_evidence(stacked) == gs.log_evidence(first)
    dropped = types.SimpleNamespace(sample_stats=first.sample_stats.sel(chain=1, drop=True))
    assert gs.log_evidence(dropped) == gs.log_evidence(first.sel(chain=[1]))
    assert gs.log_evidence(first.sel(chain=1)) == gs.log_evidence(first.sel(chain=[1]))
    as_released = types.SimpleNamespace(sample_stats=first.sample_stats.drop_vars("log_evidence"))
    assert gs.log_evidence(as_released) == gs.log_evidence(first)


@pytest.mark.skipif(az.__version__.startswith("0."), reason="this ArviZ has no such setting")
def test_our_axes_keep_their_names_under_any_setting_of_arviz():
    with az.rc_context({"data.sample_dims": ["sample"]}):
        assert gs.sample(gs.Uniform(3), "exact").posterior["x"].dims == ("chain", "draw", "dim")


def test_a_torch_distribution_gets_tensors(monkeypatch):
    class Tensor(np.ndarray):
        def is_floating_point(self):
            return True

        def new_tensor(self, values):
            return np.array(values, self.dtype).view(Tensor)

    class Distribution:
        __module__, event_shape = "torch.distributions.distribution", (3,)

    class Pull(Distribution):
        def __init__(self):
            self.loc = (10 * UP).astype(np.float32).view(Tensor)

        def log_prob(self, value):
            assert isinstance(value, Tensor)
            assert value.dtype == np.float32
            return float(value @ self.loc)

    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "torch", types.SimpleNamespace(is_tensor=lambda each: isinstance(each, Tensor)))
        sampler = gs.ShrinkageSphericalSliceSampler(Pull(), UP, seed=0)
        assert sampler.sample(2000)[:, 2].mean() == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize("dim", [512, 768])
def test_scipys_overflow_points_to_our_own_density(dim):
    with pytest.raises(ValueError, match=r"use gs\.VonMisesFisher"):
        gs.sample(stats.vonmises_fisher(np.eye(dim)[0], 10))


@pytest.mark.parametrize("sampler", [gs.MetropolisHastings, gs.SphericalHMC])
def test_next_tunes_for_as_many_steps_as_it_is_asked_to_and_as_burn_in_does(sampler):
    stepped, burnt = (sampler(gs.VonMisesFisher(100 * UP), UP, seed=0) for _ in range(2))
    first = stepped.stepsize
    stepped.tune(300)
    points = [next(stepped) for _ in range(350)]
    np.testing.assert_allclose(points[300:], burnt.sample(50, 300), atol=1e-9)
    assert stepped.stepsize == burnt.stepsize != first
    with pytest.raises(ValueError, match="needs no tuning"):
        gs.ShrinkageSphericalSliceSampler(gs.Uniform(), UP).tune(10)


def test_a_false_axial_is_refused_even_from_a_start_that_hides_it():
    space = {"u": gs.Sphere(3, axial=True), "b": gs.Real()}
    with pytest.raises(ValueError, match="remove axial=True"):
        gs.sample(lambda u, b: -5 * b * u[2] - 8 * (b - 2) ** 2 - 1.234e7, space=space, init={"b": 0.0})


@pytest.mark.parametrize(("reflected", "is_said"), [(-30.0, True), (0.0, False), (-math.inf, False)])
def test_a_square_frame_that_hardly_changes_its_determinant_says_so(reflected, is_said):
    def log_prob(frame):
        return 0.0 if np.linalg.det(frame) > 0 else reflected

    assert ("determinant" in said(log_prob, space={"frame": gs.Frame(2, 2)}, method="shrink")) == is_said


def test_a_rotation_is_not_asked_to_change_its_determinant():
    assert not said(lambda rotation: rotation[0, 0], space={"rotation": gs.Rotation()}, method="shrink")
