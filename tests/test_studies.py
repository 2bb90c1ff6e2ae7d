"""From a config to diagnostics, without Snakemake."""

import dataclasses

import numpy as np
import pytest

import geosss as gs
from geosss.diagnostics.measures import jump_distances
from geosss.samplers.chain import empty_draws
from geosss_workflow.planning.plan import Plan
from geosss_workflow.reporting.tables import with_error
from geosss_workflow.settings.config import load_config
from geosss_workflow.specs.jobs import Measured, SamplerSpec
from geosss_workflow.specs.looks import Look
from geosss_workflow.stored import save_json
from geosss_workflow.studies import measures
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.diagnostics import Diagnostics, comparison, diagnose, load_diagnoses
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.series import Series, ThinnedDraws
from geosss_workflow.studies.summary import Summary

VMF = {"kind": "vmf", "dim": 3, "kappa": 10}


def run(sampler, own=None, chains_path=None, **study):
    config = {"experiments": {"mine": {"target": VMF, "samplers": [sampler]} | study}, "own_samplers": own}
    plan = Plan(load_config(config))
    job = plan.jobs["mine", plan.settings("mine")[0], sampler]
    summary = run_study(job, build_target(job.target), chains_path=chains_path)
    return summary, diagnose(summary, plan.looks[sampler])


@pytest.mark.parametrize(("sampler", "is_stuck"), [("hmc", True), ("reject", False)])
def test_an_experiment_is_judged_by_its_worst_coordinate(sampler, is_stuck):
    target = {"kind": "bingham", "matrix": np.diag([0, 0, 30]).tolist()}
    _, (found,) = run(sampler, target=target, start=[[0, 0, 1], [0, 0, -1]], chains=2, draws=5000)
    assert found.r_hat < 1.01
    assert found.chains_disagree == is_stuck
    assert (found.worst_series == "x3" and found.judged_ess[0] < 0.01 * found.relative_ess) == is_stuck
    assert ("*" in comparison([found]).rows[0][4]) == is_stuck


def test_the_diagnostics_are_those_of_the_chains_from_their_starts(tmp_path):
    changes = {"rwmh": {"stepsize": 0.01, "tune": False}}
    summary, (found,) = run("rwmh", chains_path=tmp_path / "chains.nc", start=[0, 2, 0], burnin=0, overrides=changes)
    x = gs.load_chains(tmp_path / "chains.nc").posterior["x"].to_numpy()
    np.testing.assert_allclose(x[:, 0], [[0, 1, 0]] * 4, atol=0.1)
    assert found.acceptance_rate == pytest.approx((np.diff(x, axis=1) != 0).any(axis=2).mean(), abs=2e-4)
    assert (found.stepsize, found.evaluations_per_step) == (0.01, 1)
    assert found.worst_relative_ess <= min(gs.relative_ess(x[..., i]) for i in range(3))

    summary.save(tmp_path / "summary.npz")
    save_json(tmp_path / "diagnostics.json", Diagnostics(diagnose(Summary.load(tmp_path / "summary.npz"), found.look)))
    assert load_diagnoses([tmp_path / "diagnostics.json"]) == [found]


def test_the_latex_table_sets_a_formula_only_where_the_label_asks(tmp_path):
    _, (found,) = run("rwmh", draws=100)
    labels = {("β_ $w_0<σ$", True): r"$\beta$\_ $w_0<\sigma $", ("$w$", False): r"\$w\$", ("$5%$", True): r"\$5\%\$"}
    rows = [dataclasses.replace(found, look=Look(label, "k", 0, is_math)) for label, is_math in labels]
    comparison(rows).write(tmp_path / "t.md", tmp_path / "t.tex", is_wide=True)
    lines = (tmp_path / "t.tex").read_text().splitlines()
    assert [line.split(" & ")[1] for line in lines if line.startswith("fixed")] == list(labels.values())
    assert lines[3].startswith(r"\resizebox") and lines[-3] == r"\end{tabular}}"


def test_a_swept_step_size_is_not_tuned_and_the_best_value_is_shown():
    summary, found = run("rwmh", overrides={"rwmh": {"sweep": {"parameter": "stepsize", "values": [100, 0.01, 1]}}})
    assert [each.stepsize for each in found] == [each.option_value for each in found] == [0.01, 1, 100]
    assert summary.best == 1


@pytest.mark.parametrize("every_coordinate", [False, True])
def test_only_an_alpha_that_has_lost_goes_without_r_hat(every_coordinate):
    target, changes = VMF | {"kappa": 500}, {"mixture_mh": {"alphas": [0.05, 0.5, 1.0]}}
    _, rising = run("mixture_mh", target=target, draws=2000, overrides=changes, every_coordinate=every_coordinate)
    assert np.isfinite([each.r_hat for each in rising]).all()

    changes["mixture_mh"] |= {"stepsize": 1e-4, "tune": False}  # only the uniform proposals get anywhere
    _, falling = run("mixture_mh", draws=2000, overrides=changes, every_coordinate=every_coordinate)
    assert [np.isfinite(each.r_hat) for each in falling] == [True, every_coordinate, every_coordinate]
    assert "nan" not in [row[4] for row in comparison(falling).rows]


def test_a_parameter_of_ones_own_step_is_swept(tmp_path):
    (tmp_path / "turn.py").write_text(
        "import numpy as np, geosss as gs\n"
        "def step(target, x, log_p, stepsize, rng, angle=0.3, times=1.0):\n"
        "    return np.cos(angle * times) * x + np.sin(angle * times) * gs.tangent_direction(x, rng), log_p\n"
    )
    own = {"turn": {"file": str(tmp_path / "turn.py"), "tune": False, "parameters": {"times": 2.0}}}
    sweep = {"turn": {"sweep": {"parameter": "angle", "values": [0.25, 1]}}}
    summary, _ = run("turn", own, target={"kind": "uniform", "dim": 3}, draws=100, overrides=sweep)
    assert [chains.mean_jump.mean() for chains in summary.variants] == pytest.approx([0.5, 2])


def test_long_series_are_thinned_evenly_across_blocks(monkeypatch):
    monkeypatch.setattr("geosss_workflow.studies.series.MOST_SERIES_VALUES", 2000)
    draws, series = empty_draws((4000,), 2), ThinnedDraws(1, 4000, 2, Series(["a", "b"], lambda x: x))
    draws.x[:], draws.log_p[:] = np.random.default_rng(0).standard_normal((4000, 2)), 0
    for first in range(0, 4000, 333):
        series.write(0, first, draws.select(slice(first, first + 333)))
    expected = [gs.relative_ess(column) * column.size / 4000 for column in draws.x[::6].T]
    np.testing.assert_allclose(series.results(with_draws=False)["mixing_by_series"][:2, 0], expected)


@pytest.mark.parametrize("acf_lags", [10, 500])
def test_the_decorrelation_lag_may_lie_beyond_the_lags_that_are_kept(acf_lags):
    wave = np.cos(np.arange(40_000) * 2 * np.pi / 400)  # whose correlation is below 0.05 from lag 97 on
    results = measures.Measures(Measured(acf_lags=acf_lags), None, np.eye(2)).results(wave)
    assert (results["decorrelation_lag"], results["acf"].size) == (97, acf_lags + 1)


def test_measures_gathered_in_blocks_are_those_of_the_whole_chain():
    target = gs.MixtureModel([gs.VonMisesFisher([5, 0, 0]), gs.VonMisesFisher([0, 5, 0])])
    points = gs.MetropolisHastings(target, [1, 0, 0], 0, stepsize=2).sample(1000)
    wanted = Measured(jump_bins=9, marginal_bins=7, count_modes=True, last_draws=150, measured_draws=420)
    gathered = measures.Measures(wanted, target, measures.shown_directions(3, -1))
    for block in np.split(points, 10):
        gathered.add(block)
    results, measured = gathered.results(points[:, 2]), points[:420]
    assert results["mean_jump"] == pytest.approx(jump_distances(measured).mean())
    np.testing.assert_array_equal(results["marginal_counts"][0], np.histogram(measured[:, 2], 7, (-1, 1))[0])
    assert results["mode_counts"][0] == np.sum(measured[:, 0] > measured[:, 1])
    np.testing.assert_array_equal(results["last_draws"], points[-150:])


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.29416, 0.0364, "0.294 ± 0.036"), (194_612, 9013, "194,600 ± 9,000"), (11, 0, "11"), (0.12345, np.nan, "0.123")],
)
def test_a_number_has_the_digits_that_its_error_supports(value, error, text):
    assert with_error(value, error) == text


def test_a_parameter_may_have_any_name_in_a_stored_job():
    spec = SamplerSpec({"method": 1, "file": 2, "options": 3, "width": 4}, file="mine.py", function="step")
    assert SamplerSpec.from_about(spec.about()) == spec
