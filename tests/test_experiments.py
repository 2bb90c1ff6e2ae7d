"""What an experiment judges: a model's parameters, a user's quantities, or what x and −x share."""

import csv
import math

import numpy as np
import pytest

import geosss as gs
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.diagnostics import comparison, diagnose
from geosss_workflow.studies.run import run_study

AXIS = {"kind": "bingham", "matrix": np.diag([0, 0, 30]).tolist()}
APART = {"start": [[0, 0, 1], [0, 0, -1]], "chains": 2, "draws": 5000}
FILE = """
import math
import geosss as gs

space = {"mu": gs.Sphere(3, axial=True), "rate": gs.Positive()}

def model(mu, rate, shape, unused=None):
    return 20 * mu[2] ** 2 + (shape - 1) * math.log(rate) - rate

def twice(mu, rate):
    return 2 * rate

def log_prob(x):
    return 30 * x[2] ** 2

def squares(x):
    return x**2

def one(x):
    return 1.0

def broken(x):
    return math.inf if x[0] > 0 else 0.0
"""


@pytest.fixture
def function(tmp_path):
    (tmp_path / "mine.py").write_text(FILE)
    return {"kind": "function", "file": str(tmp_path / "mine.py")}


def run(sampler, chains_path=None, **study):
    plan = Plan(load_config({"experiments": {"mine": {"samplers": [sampler]} | study}}))
    job = plan.jobs["mine", "fixed", sampler]
    summary = run_study(job, build_target(job.target), chains_path=chains_path)
    return summary, diagnose(summary, plan.looks[sampler])


def test_chains_that_differ_only_in_sign_are_told_what_to_set_and_then_agree():
    _, (plain,) = run("hmc", target=AXIS, **APART)
    assert plain.chains_disagree
    assert "ignore_sign: true" in plain.warnings
    _, (blind,) = run("hmc", target=AXIS, ignore_sign=True, **APART)
    assert not blind.chains_disagree
    assert not blind.warnings
    assert blind.judged_ess[0] > 100 * plain.judged_ess[0]


@pytest.mark.parametrize("dim", [3, 12])
def test_modes_that_are_not_opposite_get_no_such_advice_and_ignore_sign_does_not_hide_them(dim):
    modes = [[1, *[0] * (dim - 2), last] for last in (1, -1)]
    study = {
        "target": {"kind": "vmf_mixture", "kappa": 300, "modes": modes},
        "start": modes,
        "chains": 2,
        "draws": 2000,
    }
    assert not run("hmc", **study)[1][0].warnings
    _, (found,) = run("hmc", ignore_sign=True, **study)
    assert found.chains_disagree
    assert "·" in found.worst_series


def test_quantities_are_judged_in_place_of_the_coordinates_and_kept(function, tmp_path):
    study = APART | {"target": function | {"dim": 3}, "overrides": {"rwmh": {"stepsize": 0.2, "tune": False}}}
    assert run("rwmh", **study)[1][0].judged_r_hat > 1.5
    summary, (found,) = run("rwmh", tmp_path / "kept.nc", quantities=["squares", "one"], **study)
    assert not run("rwmh", quantities=["one", "squares"], **study)[1][0].judged_r_hat > 1.02
    assert summary.series == ("squares[0]", "squares[1]", "squares[2]", "one")
    assert found.judged_r_hat < 1.02
    assert "the worst of squares, one and log p" in comparison([found]).caption
    kept = gs.load_chains(tmp_path / "kept.nc").posterior
    np.testing.assert_array_equal(kept["squares"], kept["x"].to_numpy() ** 2)
    assert found.relative_ess == pytest.approx(gs.relative_ess(kept["squares"][..., 0]))
    with pytest.raises(ValueError, match="'broken' is NaN or infinite"):
        run("rwmh", quantities=["broken"], **study)


def test_draws_made_while_tuning_are_stored_as_warmup(tmp_path):
    study = {"target": {"kind": "vmf", "dim": 3, "kappa": 50}, "burnin": 0, "draws": 500}
    for tuning in (0, 100):
        run("shrink", tmp_path / f"{tuning}.nc", tuning=tuning, **study)
    whole, split = (gs.load_chains(tmp_path / f"{tuning}.nc") for tuning in (0, 100))
    assert not hasattr(whole, "warmup_posterior")
    np.testing.assert_array_equal(split.warmup_posterior["x"], whole.posterior["x"][:, :100])
    np.testing.assert_array_equal(split.posterior["x"], whole.posterior["x"][:, 100:])
    np.testing.assert_array_equal(split.sample_stats["lp"], whole.sample_stats["lp"][:, 100:])


def test_a_sweep_marks_all_that_it_cannot_tell_from_the_best():
    sweep = {"rwmh": {"sweep": {"parameter": "stepsize", "values": [0.01, 0.7, 0.701, 0.702]}}}
    _, found = run("rwmh", target={"kind": "vmf", "dim": 3, "kappa": 10}, chains=8, draws=3000, overrides=sweep)
    assert [each.is_near_best for each in found] == [False, True, True, True]
    assert [row[1].endswith("†") for row in comparison(found).rows] == [False, True, True, True]


def test_a_sweep_in_which_one_value_never_moves_is_stored(tmp_path):
    sweep = {"rwmh": {"sweep": {"parameter": "stepsize", "values": [1e-4, 1]}}}
    target = {"kind": "vmf_mixture", "kappa": 1e8, "modes": [[0, 0, 1]]}
    summary, found = run("rwmh", target=target, start=[0, 0, 1], draws=100, overrides=sweep)
    summary.save(tmp_path / "summary.npz")
    assert [each.judged_ess[0] > 0 for each in found] == [True, False]


def test_temperings_log_z_is_in_the_table_and_in_the_kept_chains(tmp_path):
    target = {"kind": "bingham", "matrix": np.zeros((3, 3)).tolist(), "linear": [0, 0, 10]}
    _, (found,) = run("tempering", tmp_path / "kept.nc", target=target)
    assert abs(found.log_z - math.log(math.sinh(10) / 10)) < 4 * found.log_z_error < 0.1
    assert comparison([found]).header[-1] == "log Z"
    assert gs.log_evidence(gs.load_chains(tmp_path / "kept.nc")) == pytest.approx((found.log_z, found.log_z_error))


def test_a_model_gets_its_chains_table_and_figure_by_parameter(workflow, function):
    target = function | {"function": "model", "space": "space", "parameters": {"shape": 3.0}}
    study = {"target": target, "samplers": ["adaptive"], "chains": 2, "draws": 2000, "start": {"rate": 1}}
    printed = workflow.run("experiments", changes={"experiments": {"mine": study}})
    assert "empty slice" not in printed  # a model has no jumps to average
    kept = gs.load_chains(workflow.results / "chains/mine/fixed/adaptive.nc").posterior
    assert (kept["mu"].shape, kept["rate"].shape) == ((2, 2000, 3), (2, 2000))
    assert (kept["mu"][..., 2] > 0).all()
    with (workflow.results / "figure_data/experiments/mine/fixed_series.csv").open() as file:
        rows = {row["series"]: row for row in csv.DictReader(file)}
    assert list(rows) == ["mu[0]", "mu[1]", "mu[2]", "rate", "log p"]
    assert [float(rows["rate"][column]) for column in ("mean", "sd")] == pytest.approx([3, math.sqrt(3)], abs=0.2)
    assert "the worst of all parameters" in (workflow.results / "index.html").read_text()


@pytest.mark.parametrize(
    ("target", "study", "message"),
    [
        ({}, {}, "needs either dim, or as space"),
        ({"space": "space", "dim": 3}, {}, "needs either dim, or as space"),
        ({"space": "space"}, {"samplers": ["rwmh"]}, "rwmh takes no space"),
        ({"space": "space"}, {"ignore_sign": True}, "axial=True"),
        ({"space": "space"}, {"start": [1, 0, 0]}, "must name the model's parameters"),
        ({"space": "space"}, {"overrides": {"shrink": {"variant": "authors"}}}, "has no options"),
        ({"dim": 3}, {"start": {"rate": 1}}, "needs target.space"),
        ({"dim": 3}, {"target": AXIS, "quantities": ["squares"]}, "kind must be function"),
    ],
)
def test_what_does_not_go_together_is_refused(function, target, study, message):
    with pytest.raises(ValueError, match=message):
        load_config({"experiments": {"mine": {"target": function | target} | study}})
