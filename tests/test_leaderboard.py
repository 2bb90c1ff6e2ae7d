"""The leaderboard's score, its references, and the samplers that must never score."""

import csv
import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import geosss as gs
from geosss.mcmc.chain import Chain, make_rng
from geosss.samplers.catalogue import make_sampler
from geosss_workflow.leaderboard.answers import check_error, find_reference
from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.leaderboard.score import median, score, settling_cost
from geosss_workflow.leaderboard.standings import Entry, Result, Standings, short
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.stored import load_json, save_json
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.checkpoints import run_to_budget
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.summary import Summary

VMF = {"kind": "vmf", "dim": 3, "kappa": 10}
TWO_MODES = {"kind": "vmf_mixture", "kappa": 200, "modes": [[0, 0, 1], [0, 0, -1]]}
# Metropolis for p^power. It reports the true log density, so only its distribution can give it away.
WALK = """
import numpy as np

def step(target, x, log_p, stepsize, rng, power=1.0):
    y = x + stepsize * rng.standard_normal(x.size)
    y /= np.sqrt((y * y).sum())
    log_p_y = target.log_prob(y)
    return (y, log_p_y) if power * (log_p_y - log_p) > -rng.standard_exponential() else (x, log_p)
"""


def plan_for(target, own_samplers=None, **entry):
    board = {"only": ["mine"], "targets": {"mine": {"target": target, "reference_draws": 100_000, **entry}}}
    return Plan(load_config({"leaderboard": board, "own_samplers": own_samplers}))


def reference_of(plan, **changes):
    question = dataclasses.replace(plan.contests["mine"].question, **changes)
    return find_reference(question, build_target(question.target))


def summary_of(plan, sampler):
    job = plan.entries["leaderboard-mine", "fixed", sampler]
    return run_study(job, build_target(job.target))


def assert_agree(found, expected):
    errors = np.hypot(found.error, expected.error)
    assert (np.abs(found.mean - expected.mean) < 5 * errors).all()
    assert (errors < 0.03 * np.sqrt(expected.variance)).all()
    np.testing.assert_allclose(found.variance, expected.variance, rtol=0.15)


def test_a_fast_sampler_that_is_slightly_wrong_never_scores(tmp_path):
    (tmp_path / "walk.py").write_text(WALK)
    powers = {"right": 1.0, "wrong": 0.87}  # which moves the mean of log p by 0.15 of its spread
    own = {name: {"file": str(tmp_path / "walk.py"), "parameters": {"power": power}} for name, power in powers.items()}
    plan = plan_for(VMF, own, budget=30_000)
    reference = reference_of(plan)
    right, wrong = (score(summary_of(plan, name), reference) for name in powers)
    assert right.runs_scored == 20
    assert right.evaluations.low < right.evaluations.value < right.evaluations.high < 30_000
    assert wrong.runs_scored == 0
    assert wrong.evaluations == wrong.cpu_seconds == (math.inf,) * 3
    assert wrong.final_error == pytest.approx(0.15**2, rel=0.25)


def test_a_sampler_that_stays_in_a_mode_never_scores_and_exact_draws_do():
    plan = plan_for(TWO_MODES, budget=30_000)
    reference, stays = reference_of(plan), summary_of(plan, "rwmh")
    stuck, exact = score(stays, reference), score(summary_of(plan, "exact"), reference)
    assert (stuck.runs_scored, stuck.evaluations.low, stuck.worst_function) == (0, math.inf, "x3")
    assert stuck.final_error == pytest.approx(1, abs=0.02)
    # A window of 100 independent draws has b² = 0.01 on average, and the worst of seven f needs a few times more.
    assert exact.runs_scored == 20
    assert 200 < exact.evaluations.value < 2000
    assert 0 < exact.cpu_seconds.value < math.inf
    assert score(stays, reference.without_sign()).runs_scored == 20


def test_checkpoints_hold_the_later_halfs_means_and_count_warm_up():
    def chain():
        made = Chain(make_sampler("hmc"), gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], make_rng(1))
        made.begin_warmup(100)
        return made

    costs, means = run_to_budget(chain(), budget=11 * 256)
    draws = chain().run(512)
    assert costs[-1, 0] == 512  # twice the last checkpoint within the budget
    np.testing.assert_array_equal(costs[:, 1], 11 * costs[:, 0])
    values = np.column_stack([draws.x, draws.x**2, draws.log_p])
    np.testing.assert_allclose(means, [values[steps // 2 : steps].mean(axis=0) for steps in costs[:, 0].astype(int)])


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ([0, 0, 0, 0, 0], 100),
        ([1, 0, 1, 0, 0], 400),  # a dip does not count
        ([1, 1, 1, 1, 0], math.inf),  # nor a lucky end, beyond the budget
        ([0, 0, 0, 0, 0.01], math.inf),
        ([0, 0, 0, 0, math.nan], math.inf),
    ],
)
def test_a_run_scores_where_it_stays_below(errors, expected):
    costs = np.outer([1, 2, 3, 4, 8], [10, 100, 0.5])
    assert settling_cost(costs, np.array(errors), budget=400) == (expected, expected / 200)


def test_the_medians_interval_is_the_narrowest_that_covers_it_and_survives_censoring():
    for count in range(6, 60):
        _, low, high = median(np.arange(1.0, count + 1))
        assert high == count + 1 - low
        assert 2 * stats.binom.cdf(low - 1, count, 0.5) <= 0.05 < 2 * stats.binom.cdf(low, count, 0.5)
    ranks = np.arange(1.0, 21)
    assert median(np.where(ranks > 12, math.inf, ranks)) == (10.5, 6, math.inf)
    assert median(np.where(ranks > 10, math.inf, ranks)) == (math.inf, 6, math.inf)


def test_exact_draws_give_the_formula_of_a_mixture_of_unequal_widths():
    kappas, weights = np.array([5, 50]), np.array([0.3, 0.7])
    reference = reference_of(plan_for(TWO_MODES | {"kappa": kappas.tolist(), "weights": weights.tolist()}))
    lengths = special.ive(1.5, kappas) / special.ive(0.5, kappas)
    assert abs(reference.mean[2] - weights @ (lengths * [1, -1])) < 4 * reference.error[2]
    assert abs(reference.mean[3] - weights @ (lengths / kappas)) < 4 * reference.error[3]
    assert np.median(reference.squared_bias(reference.error)) == pytest.approx(1e-5, rel=0.4)


def test_importance_sampling_along_a_curve_agrees_with_exact_draws():
    plan = plan_for({"kind": "curve", "dim": 3, "kappa": 30, "knots": 4, "seed": 4562})
    assert_agree(reference_of(plan, method="importance sampling"), reference_of(plan))


def test_importance_sampling_around_a_peak_agrees_with_an_integral():
    plan = plan_for({"kind": "peak", "dim": 2})
    reference, target = reference_of(plan), build_target(plan.contests["mine"].question.target)
    angles = np.linspace(-np.pi, np.pi, 4001)
    x = np.column_stack([np.cos(angles), np.sin(angles)])
    values = np.column_stack([x, x**2, target.log_prob(x)])
    density = np.exp(values[:, -1:] - 1000)
    expected = integrate.trapezoid(density * values, axis=0) / integrate.trapezoid(density, axis=0)
    assert (np.abs(reference.mean - expected) < 4 * reference.error).all()


def test_quadrature_agrees_with_a_chain_and_scores_no_sign(kinase):
    points = kinase[0][:20] - kinase[0][:20].mean(axis=0)
    target = gs.RigidRegistration(points, points[:, [1, 2, 0]])
    question = Plan(load_config({})).contests["registration"].question
    reference = find_reference(question, target)
    check_error(question, reference)
    assert reference.names == ("x1^2", "x2^2", "x3^2", "x4^2", "log_p")
    chain = Chain(make_sampler("shrink"), target, [1, 0, 0, 0], make_rng(0))
    chain.burn_in(3000)
    draws = chain.run(30_000)
    values = np.column_stack([draws.x**2, draws.log_p])
    assert reference.squared_bias(values.mean(axis=0) - reference.mean).max() < 0.003
    np.testing.assert_allclose(values.var(axis=0), reference.variance, rtol=0.15)


def test_long_runs_agree_with_exact_draws_and_too_short_ones_are_refused():
    plan = plan_for(VMF)
    assert_agree(reference_of(plan, method="long runs"), reference_of(plan))
    question = dataclasses.replace(plan.contests["mine"].question, method="long runs", draws=8000)
    with pytest.raises(ValueError, match=r"too rough.*Raise its reference_draws from 8,000"):
        check_error(question, find_reference(question, build_target(question.target)))


def test_a_constant_log_p_neither_fails_a_sampler_nor_goes_unchecked():
    plan = plan_for({"kind": "uniform", "dim": 3}, budget=10_000)
    reference, summary = reference_of(plan), summary_of(plan, "shrink")
    check_error(plan.contests["mine"].question, reference)
    assert score(summary, reference).runs_scored == 20
    summary.chains.checkpoint_means[..., -1] += 1e-6
    assert score(summary, reference).runs_scored == 0


CIRCLE = "f,mean,variance,error\nx1,0,0.5,0\nx2,0,0.5,0\nx1^2,0.5,0.125,0\nx2^2,0.5,0.125,0\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("variance", "sd", "must start with the line"),
        ("x2,0,0.5,0\n", "", "has no row x2"),
        ("x2,", "x3,", "has a row 'x3'"),
        ("x2,", "x1,", "has a row 'x1'"),
        ("x2,0,0.5,0", "x2,0,0.5", "three numbers"),
        ("x2,0,0.5", "x2,nan,0.5", "finite numbers"),
        ("x2,0,0.5", "x2,0,-0.5", "no negative variance"),
        ("x2,0,0.5,0", "x2,0,0.5,0.01", "error of x2 amounts to b² = 0.0002"),
    ],
)
def test_a_users_reference_is_checked(tmp_path, old, new, message):
    path = tmp_path / "answer.csv"
    path.write_text(CIRCLE)
    question = plan_for({"kind": "uniform", "dim": 2}, reference=str(path)).contests["mine"].question
    check_error(question, Reference.load(path, 2))
    path.write_text(CIRCLE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        check_error(question, Reference.load(path, 2))


@pytest.mark.parametrize(
    ("board", "message"),
    [
        ({"only": ["curve_d4"]}, "only names the unknown 'curve_d4'. Did you mean"),
        ({"samplers": ["shrnk"]}, "Did you mean 'shrink'"),
        ({"runs": 5}, "at least 6"),
        ({"targets": {"mine": {"target": VMF, "reference": "absent.csv"}}}, "there is no file 'absent.csv'"),
        ({"targets": {"mine": {"target": TWO_MODES | {"kappa": [1, 2, 3]}}}}, "kappa must have one number for each"),
    ],
)
def test_a_wrong_config_is_refused(board, message):
    with pytest.raises(ValueError, match=message):
        load_config({"leaderboard": board})


def test_an_own_sampler_adds_its_jobs_and_changes_no_other():
    before, after = (Plan(load_config({"own_samplers": own})) for own in ({}, {"mine": {"file": __file__}}))
    assert {key[2] for key in after.entries.keys() - before.entries.keys()} == {"mine"}
    assert len(after.entries) == len(before.entries) + len(before.contests)
    assert all(after.entries[key] == job for key, job in before.entries.items())
    assert all(after.contests[name].question == contest.question for name, contest in before.contests.items())
    assert not any(job.budget for job in after.jobs.values())


def test_the_tables_show_a_sampler_that_did_not_score(tmp_path):
    plan = plan_for(TWO_MODES, budget=30_000)
    reference, entries = reference_of(plan), []
    for sampler in ("rwmh", "shrink"):
        summary_of(plan, sampler).save(tmp_path / "summary.npz")
        entries.append(Entry(sampler, score(Summary.load(tmp_path / "summary.npz"), reference), 30_000, "CPU", []))
    looks = {name: plan.looks[name] for name in ("rwmh", "shrink", "exact")}
    result = Result("mine", "Mine", 30_000, "exact draws", 7, 1e-5, entries)
    save_json(tmp_path / "s", Standings([result], looks, 20, ""))
    standings = load_json(tmp_path / "s", Standings)
    assert [row["evaluations"] == row["cpu_seconds"] == math.inf for row in standings.rows()] == [True, False]
    assert [cell[:1] for cell in standings.at_a_glance("evaluations").rows[0][2:]] == ["–", "★", ""]
    assert standings.in_full().rows[1][1:5] == ["RWMH", "inf", "inf", "0/20"]
    assert [short(number) for number in (0.01234, 996, 12345, 2.5e6)] == ["0.012", "1k", "12k", "2.5M"]


def test_the_workflow_scores_a_users_target_and_later_runs_leave_it_alone(workflow):
    (workflow.folder / "answer.csv").write_text(CIRCLE)
    mine = {"target": {"kind": "uniform", "dim": 2}, "label": "<b>$κ_&", "budget": 5000, "reference": "answer.csv"}
    changes = {"leaderboard": {"samplers": ["shrink"], "runs": 6, "only": ["mine"], "targets": {"mine": mine}}}
    workflow.run("leaderboard", changes=changes)
    [row] = csv.DictReader((workflow.results / "tables" / "leaderboard.csv").read_text().splitlines())
    assert (row["target"], row["sampler"], row["reference"], row["runs_scored"]) == ("mine", "shrink", "given", "6")
    assert r"\textless{}b\textgreater{}\$$\kappa$\_\&" in (workflow.results / "tables" / "leaderboard.tex").read_text()
    page = (workflow.results / "index.html").read_text()
    assert "&lt;b&gt;$κ_&amp;" in page
    assert "Reduced scale" in page

    default_run = workflow.run("--dry-run", changes=changes)
    assert "leaderboard" not in default_run.replace(str(workflow.folder), "")

    study = {"target": {"kind": "uniform", "dim": 2}, "samplers": ["shrink"], "draws": 50, "keep_chains": False}
    later, section = {"experiments": {"flat": study}}, workflow.results / "page" / "leaderboard.html"
    assert "No record vouches" not in workflow.run("experiments", changes=later)
    assert section.read_text() in (workflow.results / "index.html").read_text()
    section.write_text("<h2>Not ours")
    assert "No record vouches" in workflow.run("experiments", changes=later)
    assert "Not ours" not in (workflow.results / "index.html").read_text()
