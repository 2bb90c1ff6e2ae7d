"""The leaderboard's score, its references, and the samplers that must never score."""

import csv
import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, special, stats

import geosss as gs
from geosss.samplers.catalogue import make_sampler
from geosss.samplers.chain import Chain, make_rng
from geosss_workflow.leaderboard.answers import find_reference
from geosss_workflow.leaderboard.projection import ErrorTrace
from geosss_workflow.leaderboard.reference import MOST_ERROR, Reference
from geosss_workflow.leaderboard.score import median, score, score_runs, settling_cost
from geosss_workflow.leaderboard.standings import Entry, Result, Standings, entries_of, short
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


# log_prob is a vMF beside a Gamma(5).
MODEL = """
import math
import numpy as np
import geosss as gs

space = {"mu": gs.Sphere(3), "sigma": gs.Positive()}
with_axis = {"mu": gs.Sphere(3, axial=True), "sigma": gs.Positive()}

def log_prob(mu, sigma):
    return 10 * mu[2] + 4 * math.log(sigma) - sigma

def two_peaks(mu, sigma):
    return 50 * mu[2] ** 2 + 4 * math.log(sigma) - sigma

def on_sphere(x):
    return 200 * x[2] ** 2

def height(x):
    return abs(x[2])
"""


def plan_for(target, own_samplers=None, board=None, **entry):
    board = {"only": ["mine"], "targets": {"mine": {"target": target, "reference_draws": 100_000, **entry}}} | (
        board or {}
    )
    return Plan(load_config({"leaderboard": board, "own_samplers": own_samplers}))


def reference_of(plan, given=None, **changes):
    question = dataclasses.replace(plan.contests["mine"].question, **changes)
    return find_reference(question, build_target(question.target), given)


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
    assert (right.status, wrong.status in ("slow", "stuck")) == ("scored", True)

    # Cut short, both errors fall as 1/n, and only that of the right sampler is projected.
    plan = plan_for(VMF, own, budget=4000)
    early, hidden = (score(summary_of(plan, name), reference) for name in powers)
    assert (early.status, hidden.status) == ("projected", "slow")
    assert 0.5 < early.projected_evaluations.value / right.evaluations.value < 2


def test_a_sampler_that_stays_in_a_mode_never_scores_and_exact_draws_do():
    plan = plan_for(TWO_MODES, budget=30_000)
    reference, stays = reference_of(plan), summary_of(plan, "rwmh")
    stuck, exact = score(stays, reference), score(summary_of(plan, "exact"), reference)
    assert (stuck.runs_scored, stuck.evaluations.low, stuck.worst_function) == (0, math.inf, "x3")
    assert (stuck.status, stuck.projected_evaluations.low) == ("stuck", math.inf)
    assert stuck.final_error == pytest.approx(1, abs=0.02)
    # A window of 100 independent draws has b² = 0.01 on average, and the worst of seven f needs a few times more.
    assert exact.runs_scored == 20
    assert 200 < exact.evaluations.value < 2000
    assert 0 < exact.cpu_seconds.value < math.inf
    assert score(stays, reference_of(plan, ignore_sign=True)).runs_scored == 20


def noisy_runs(seed, variance, offset=lambda rng: 0.0, power=1.0):
    """20 runs of 7 f. Each b has this variance after 2**15 steps, falls as n to the -power, and the first is offset."""
    rng, runs = np.random.default_rng(seed), []
    steps = np.array([first << octave for octave in range(18) for first in (32, 38, 46, 54)])
    for _ in range(20):
        sums = np.cumsum(rng.standard_normal((len(steps), 7)) * np.sqrt(np.diff(steps, prepend=0))[:, None], axis=0)
        ends = steps[4:, None]
        biases = (sums[4:] - sums[:-4]) / np.sqrt(ends / 2) * np.sqrt(variance * (2**15 / ends) ** power)
        biases[:, 0] += offset(rng)
        runs.append(ErrorTrace(ends * [1, 1, 1e-6], biases))
    return runs


def score_at(runs, budget):
    ends = np.count_nonzero(runs[0].costs[:, 0] <= 2 * budget)
    return score_runs([ErrorTrace(run.costs[:ends], run.biases[:ends]) for run in runs], budget, list("abcdefg"))


@pytest.mark.parametrize("seed", range(10))
def test_only_an_error_that_falls_as_1_over_n_to_nothing_is_projected(seed):
    runs = noisy_runs(seed, 0.005)
    early, late = score_at(runs, 2**14), score_at(runs, 2**21)
    assert (early.status, late.status) == ("projected", "scored")
    assert early.evaluations.value == math.inf
    assert 0.5 < early.projected_evaluations.value / late.evaluations.value < 2
    assert early.projected_cpu_seconds.value == pytest.approx(1e-6 * early.projected_evaluations.value)

    assert score_at(noisy_runs(seed, 0.005, power=0.4), 2**14).status == "slow"
    assert score_at(noisy_runs(seed, 0.005, lambda rng: rng.choice([-1, 1])), 2**14).status == "stuck"
    assert score_at(runs, 32).status == "slow"  # too short to have a slope
    for offset in (lambda rng: 0.15, lambda rng: rng.choice([-0.2, 0.2])):  # a wrong density, and two modes
        wrong = noisy_runs(seed, 0.005, offset)
        assert {score_at(wrong, 2**power).status for power in range(8, 22)} == {"slow", "stuck"}


def test_checkpoints_hold_the_later_halfs_means_and_count_warm_up():
    def chain():
        made = Chain(make_sampler("hmc"), gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], make_rng(1))
        made.begin_warmup(100)
        return made

    costs, means = run_to_budget(chain(), 11 * 256, lambda x: x)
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
    assert reference.names == ("x1^2", "x2^2", "x3^2", "x4^2", "log_p")
    chain = Chain(make_sampler("shrink"), target, [1, 0, 0, 0], make_rng(0))
    chain.burn_in(3000)
    draws = chain.run(30_000)
    values = np.column_stack([draws.x**2, draws.log_p])
    assert reference.squared_bias(values.mean(axis=0) - reference.mean).max() < 0.003
    np.testing.assert_allclose(values.var(axis=0), reference.variance, rtol=0.15)


def test_long_runs_agree_with_exact_draws_and_go_on_until_they_are_precise():
    plan = plan_for(VMF)
    reference = reference_of(plan, method="long runs", draws=8000)
    assert reference.worst_error <= MOST_ERROR
    assert_agree(reference, reference_of(plan))


def test_a_reference_draws_more_up_to_its_limit(monkeypatch, capsys):
    plan = plan_for(VMF, reference_draws=1000)
    assert_agree(reference_of(plan), reference_of(plan, draws=100_000, seed=2))
    monkeypatch.setattr("geosss_workflow.specs.contests._USUAL_DRAWS", 1000)
    with pytest.raises(ValueError, match=r"too rough.*may take 16,000"):
        reference_of(plan)
    capsys.readouterr()
    monkeypatch.setattr("geosss_workflow.specs.contests._MOST_GROWTH", 4)
    with pytest.raises(ValueError, match="too rough"):
        reference_of(plan)
    assert capsys.readouterr().out.count("reference_draws") == 1  # it is hopeless, so it ends at once


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    return {"kind": "function", "file": str(tmp_path / "model.py")}


def test_importance_sampling_gives_a_models_known_moments_and_its_samplers_score(model):
    plan = plan_for(
        model | {"space": "space"}, board={"runs": 6}, importance_sampling=True, reference_draws=5000, budget=100
    )
    reference = reference_of(plan)
    assert reference.names[2:5] == ("mu[2]", "sigma", "mu[0]^2")
    expected = [0, 0, 0.9, 5, 0.09, 0.09, 0.82, 30]
    assert (np.abs(reference.mean[:-1] - expected) < 4 * reference.error[:-1]).all()
    np.testing.assert_allclose(reference.variance[2:4], [0.01, 5], rtol=0.05)
    found = score(summary_of(plan, "shrink"), reference)
    assert found.worst_function in reference.names
    assert 0.01 < found.final_error < 1


def test_importance_sampling_refuses_a_second_peak_unless_it_is_a_sign_that_does_not_matter(model, monkeypatch):
    target = model | {"function": "two_peaks"}
    with pytest.raises(ValueError, match="needs one peak"):
        reference_of(plan_for(target | {"space": "space"}, importance_sampling=True))
    monkeypatch.setattr("geosss_workflow.leaderboard.answers.MOST_ERROR", 1e-3)
    reference = reference_of(plan_for(target | {"space": "with_axis"}, importance_sampling=True, reference_draws=4000))
    assert reference.names == ("sigma", "mu[0]^2", "mu[1]^2", "mu[2]^2", "sigma^2", "log_p")


def test_quantities_are_scored_in_place_of_the_coordinates(model, tmp_path):
    heights = np.linspace(0.9, 1, 100_001)
    mean, square, fourth = (np.average(heights**n, weights=np.exp(200 * heights**2)) for n in (1, 2, 4))
    rows = f"f,mean,variance,error\nheight,{mean},{square - mean**2},0\nheight^2,{square},{fourth - square**2},0\n"
    (tmp_path / "answer.csv").write_text(rows)
    target = model | {"function": "on_sphere", "dim": 3}
    plan = plan_for(
        target, board={"runs": 6}, quantities=["height"], reference=str(tmp_path / "answer.csv"), budget=12_000
    )
    reference = reference_of(plan, tmp_path / "answer.csv")
    assert reference.names == ("height", "height^2")
    assert score(summary_of(plan, "rwmh"), reference).status == "scored"  # though each chain stays at one pole


def test_a_sampler_takes_part_with_several_values_and_the_tables_name_them(tmp_path):
    (tmp_path / "walk.py").write_text(WALK)
    own = {"walk": {"file": str(tmp_path / "walk.py"), "target_acceptance": 0.5, "max_stepsize": 100}}
    board = {"overrides": {"walk": {"sweep": {"parameter": "power", "values": [1, 0]}}}}
    plan = plan_for(VMF, own, board, budget=30_000)
    summary_of(plan, "walk").save(tmp_path / "summary.npz")
    entries = entries_of(Summary.load(tmp_path / "summary.npz"), reference_of(plan))
    standings = Standings([Result("mine", "Mine", 30_000, "exact draws", 7, 1e-5, entries)], plan.looks, 20, "")
    assert standings.at_a_glance("evaluations").header[2:] == ["walk, power = 0", "walk, power = 1"]
    assert [row[1] for row in standings.in_full().rows] == ["walk, power = 1", "walk, power = 0"]
    found = [(row["option"], row["option_value"], row["status"], bool(row["warnings"])) for row in standings.rows()]
    assert found == [("power", 0, "stuck", True), ("power", 1, "scored", False)]


def test_a_constant_log_p_neither_fails_a_sampler_nor_goes_unchecked():
    plan = plan_for({"kind": "uniform", "dim": 3}, budget=10_000)
    reference, summary = reference_of(plan), summary_of(plan, "shrink")
    assert score(summary, reference).runs_scored == 20
    summary.chains.checkpoint_means[..., -1] += 1e-6
    assert score(summary, reference).runs_scored == 0


CIRCLE = "f,mean,variance,error\nx1,0,0.5,0\nx2,0,0.5,0\nx1^2,0.5,0.125,0\nx2^2,0.5,0.125,0\n"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("variance", "sd", "needs a header that names"),
        ("x2,0,0.5,0\n", "", "has no row x2"),
        ("x2,", "x3,", "has a row 'x3'"),
        ("x2,", "x1,", "has a row 'x1'"),
        ("x2,0,0.5,0", "x2,0,0.5", "line 3 has 3 values"),
        ("x2,0,0.5", "x2,nan,0.5", "line 3"),
        ("x2,0,0.5", "x2,0,-0.5", "no negative variance"),
        ("x2,0,0.5,0", "x2,0,0.5,0.01", "error of x2 amounts to b² = 0.0002"),
    ],
)
def test_a_users_reference_is_checked(tmp_path, old, new, message):
    path = tmp_path / "answer.csv"
    path.write_text(CIRCLE.replace(old, new))
    with pytest.raises(ValueError, match=message):
        reference_of(plan_for({"kind": "uniform", "dim": 2}, reference=str(path)), path)


@pytest.mark.parametrize(
    "content",
    [
        CIRCLE.replace(",", ";").replace(".", ",").encode(),
        CIRCLE.replace(",", "\t").encode("utf-16"),
        CIRCLE.upper().replace("\n", "\r\n").encode("utf-8-sig"),
        CIRCLE.replace(",", "  ").replace("^2", "²").encode(),
        f"# From a formula\n\n{CIRCLE}\n".encode(),
        "\n".join(",".join(["note", *line.split(",")[::-1]]) for line in CIRCLE.splitlines()).encode(),
    ],
)
def test_a_users_reference_is_read_as_other_tables_are(tmp_path, content):
    path = tmp_path / "answer.csv"
    path.write_bytes(content)
    reference = reference_of(plan_for({"kind": "uniform", "dim": 2}, reference=str(path)), path)
    assert reference.names == ("x1", "x2", "x1^2", "x2^2")
    assert (reference.mean.tolist(), reference.variance.tolist()) == ([0, 0, 0.5, 0.5], [0.5, 0.5, 0.125, 0.125])


def test_a_saved_reference_keeps_its_names_and_all_digits(tmp_path):
    saved = Reference(("R[0, 1]", "σ", "R[0, 1]^2"), *np.random.default_rng(0).random((3, 3)) ** 9)
    saved.save(tmp_path / "answer.csv")
    np.testing.assert_equal(vars(Reference.load(tmp_path / "answer.csv")), vars(saved))


@pytest.mark.parametrize(
    ("board", "message"),
    [
        ({"only": ["curve_d4"]}, "only names the unknown 'curve_d4'. Did you mean"),
        ({"samplers": ["shrnk"]}, "Did you mean 'shrink'"),
        ({"runs": 5}, "at least 6"),
        ({"overrides": {"hmc": {"sweep": {"parameter": "steps", "values": [1]}}}}, "Did you mean 'n_steps'"),
        ({"overrides": {"hnc": {"sweep": {"parameter": "n_steps", "values": [1]}}}}, "Did you mean 'hmc'"),
        ({"targets": {"mine": {"target": VMF, "importance_sampling": True}}}, "needs target.space"),
        ({"targets": {"mine": {"target": VMF, "quantities": ["height"]}}}, "kind must be function"),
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
    assert len(after.entries) == len(before.entries) + len(before.contests) - 1
    assert after.contests["rigid"].samplers == ("shrink", "adaptive")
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
    assert [cell.split()[0] for cell in standings.at_a_glance("evaluations").rows[0][2:]] == ["stuck", "★"]
    assert standings.in_full().rows[1][1:5] == ["RWMH", "stuck", "stuck", "0/20"]
    assert [short(number) for number in (0.01234, 996, 12345, 2.5e6)] == ["0.012", "1k", "12k", "2.5M"]


def test_the_workflow_scores_a_users_target_and_later_runs_leave_it_alone(workflow):
    (workflow.folder / "answer.csv").write_text(CIRCLE)
    mine = {"target": {"kind": "uniform", "dim": 2}, "label": "<b>$κ_&", "budget": 5000, "reference": "answer.csv"}
    changes = {"leaderboard": {"samplers": ["shrink"], "runs": 6, "only": ["mine"], "targets": {"mine": mine}}}
    workflow.run("leaderboard", changes=changes)
    [row] = csv.DictReader((workflow.results / "tables" / "leaderboard.csv").read_text().splitlines())
    assert (row["target"], row["sampler"], row["reference"], row["runs_scored"]) == ("mine", "shrink", "given", "6")
    assert (row["status"], row["projected_evaluations"]) == ("scored", "")
    assert r"\label{tab:leaderboard}" in (workflow.results / "tables" / "leaderboard.tex").read_text()
    assert r"\textless{}b\textgreater{}\$$\kappa$\_\&" in (workflow.results / "tables" / "leaderboard.tex").read_text()
    page = (workflow.results / "index.html").read_text()
    assert "&lt;b&gt;$κ_&amp;" in page
    assert "Reduced scale" in page

    default_run = workflow.run("--dry-run", changes=changes)
    assert "leaderboard" not in default_run.replace(str(workflow.folder), "")

    study = {"target": {"kind": "uniform", "dim": 2}, "samplers": ["shrink"], "draws": 50, "keep_chains": False}
    later, section = {"experiments": {"flat": study}}, workflow.results / "page" / "leaderboard.html"
    workflow.run("experiments", changes=later)
    page = (workflow.results / "index.html").read_text()
    assert section.read_text() in page
    assert "is out of date, and is left out" not in page
    section.write_text("<h2>Not ours")
    workflow.run("experiments", changes=later)
    page = (workflow.results / "index.html").read_text()
    assert "is out of date, and is left out" in page
    assert "Not ours" not in page
