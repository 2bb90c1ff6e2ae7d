"""paper.yaml, each measure on summaries whose answer is known, and the files of verdicts."""

import csv
import dataclasses
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import yaml

from geosss.samplers.catalogue import METHODS
from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.claims.estimates import Ess, EssOfDisagreeingChains, Unknown
from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.measures import MEASURES
from geosss_workflow.claims.paper import Quantity, load_claims
from geosss_workflow.claims.quantities import Estimator, NotChecked
from geosss_workflow.claims.values import claim_values
from geosss_workflow.claims.verdicts import DIFFERS, INCONCLUSIVE, NOT_CHECKED, REPRODUCED, Verdicts, overall
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.specs.jobs import Job, SamplerSpec, TargetSpec
from geosss_workflow.stored import load_json, save_json
from geosss_workflow.studies.summary import Summary, VariantSummary
from geosss_workflow.studies.surveys import Baseline, Survey

PAPER = load_claims(WORKFLOW / "paper.yaml")
LABELS = {name: method.label for name, method in METHODS.items()}
EMPTY = np.empty(0)
BASELINES = dict.fromkeys(
    ("mixture", "bingham_d10", "bingham_d50"), Baseline(np.array([[0.5, 0.5], [0.9, 0.1]]), *[EMPTY] * 4)
)
SURVEY = Survey(
    **dict.fromkeys((field.name for field in dataclasses.fields(Survey)), EMPTY)
    | {"box_volume": 57262.0, "grid_size": 300, "grid_maximum": -9.0, "maximum": -8.0, "volume_above": 0.25}
    | {"mass_below": 1e-9, "target": np.zeros((214, 3)), "source": np.zeros((4, 3))}
    | {"responsibilities": np.array([0.1, 0.5, 0.9, 1.2])}
)
TWO_CHAINS = VariantSummary(
    steps=np.array([101, 101]),
    evaluations=np.array([303, 909]),
    burnin_evaluations=np.array([212, 111]),
    cpu_seconds=np.ones(2),
    stepsize=np.zeros(2),
    success=np.array([[50, 700, 1], [np.inf] * 3]),
    relative_ess=0.25,
    ess_error=0.01,
    r_hat=1.001,
    jump_counts=np.array([[90, 7, 1, 0, 0, 2], [80, 5, 5, 5, 5, 0]]),
    mean_jump=np.array([0.1, 0.4]),
    marginal_counts=np.array([[[60, 40], [0, 100]], [[10, 90], [0, 100]]]),
    mode_counts=np.array([[50, 51, 0], [1, 50, 50]]),
    mode_kl=np.array([0.01, 1.0]),
    cell_kl=np.array([0.02, 0.08]),
    decorrelation_lag=np.array([10, 1000]),
    hopping=np.array([0.01, 0.07]),
    positive_share=np.array([0.0, 0.8]),
)


def summary(study="bingham_d10", sampler="hmc", at=None, variants=({},)):
    """Of the two chains above, with some fields changed in each variant."""
    parameter = PAPER.studies[study].parameter
    setting = {"setting": "fixed" if at is None else f"{parameter}={at}", "parameter": parameter, "value": at}
    specs = tuple(SamplerSpec({"alpha": (n + 1) / 10}, sampler) for n in range(len(variants)))
    counts = {"seed": 1, "dim": 3, "draws": 101, "chains": 2, "burnin": 10}
    job = Job(study=study, target=TargetSpec("", {}), sampler=sampler, variants=specs, **setting, **counts)
    return Summary(job, tuple(dataclasses.replace(TWO_CHAINS, **changes) for changes in variants), 0, math.inf, "")


def ours(measure, *summaries, departures=None, **fields):
    quantities = Estimator(PAPER, summaries or [summary()], BASELINES, SURVEY, departures or {})
    return quantities(Quantity(measure, **{"study": "bingham_d10", "sampler": "hmc"} | fields))


KNOWN = {
    "target_points": 214,
    "source_points": 4,
    "box_volume": 57262,
    "matched_share": 0.75,
    "grid_size": 300,
    "grid_maximum": -9,
    "maximum": -8,
    "volume_above": 0.25,
    "mass_below": 1e-9,
    "success_by_step": 0.5,
    "success_by_evaluation": 0,
    "success_after_step": 0,
    "ess": 0.25,
    "r_hat": 1.001,
    "modes_visited": 2.5,
    "best_alpha": 0.1,
    "hopping": 0.04,
    "positive_share": 0.4,
    "evaluations": math.sqrt(3 * 9),
    "rejections": math.sqrt(2 * 8),
    "rejections_with_burnin": math.sqrt(4 * 9),
    "marginal_error": math.sqrt(0.1 * 0.4),
    "mode_kl": 0.1,
    "cell_kl": 0.04,
    "mean_jump": 0.2,
    "decorrelation_lag": 100,
    "lag_across_modes": 100,
    "leaps": math.sqrt(4 * 16) - 1,
    "hops": math.sqrt(2 * 8) - 1,
}


@pytest.mark.parametrize("measure", MEASURES)
def test_each_measure_gives_the_known_answer(measure):
    assert ours(measure, limit=50).value == pytest.approx(KNOWN[measure])


def test_success_is_counted_up_to_and_including_its_limit():
    assert ours("success_by_step", limit=49).value == 0
    assert ours("success_after_step", limit=49).value == 0.5
    assert ours("success_by_evaluation", limit=700).value == 0.5


def test_each_run_of_mixture_mh_is_taken_at_its_own_best_alpha():
    swept = summary(variants=({}, {"mode_kl": np.array([0.5, 0.04]), "mean_jump": np.array([7, 0.9])}))
    assert list(ours("best_alpha", swept).values) == [0.1, 0.2]
    assert list(ours("mean_jump", swept).values) == [0.1, 0.9]


def test_a_pool_joins_its_jobs_and_a_ratio_divides_them():
    at_100 = summary("mixture_by_kappa", at=100.0)
    repeats = summary("mixture_repeats", variants=({"mode_counts": np.array([[9, 0, 0], [1, 1, 0]])},))
    assert list(ours("modes_visited", at_100, repeats, study="mixture_runs").values) == [2, 3, 1, 2]
    assert list(ours("lag_across_modes", at_100, repeats, study="mixture_runs").values) == [10, 1000, 1000]
    assert isinstance(ours("lag_across_modes", repeats, study="mixture_repeats"), Unknown)
    at_50 = summary("mixture_by_kappa", at=50, variants=({"relative_ess": 0.5},))
    assert ours("ess", at_100, at_50, study="mixture_by_kappa", at=100, over=50).value == 0.5


def test_an_ess_knows_whether_its_chains_agree():
    assert type(ours("ess")) is Ess
    assert type(ours("ess", summary(variants=({"r_hat": 1.02},)))) is EssOfDisagreeingChains


@pytest.mark.parametrize(
    ("measure", "changes", "reason"),
    [
        ("hops", {"hopping": EMPTY}, "did not measure"),
        ("leaps", {"jump_counts": np.ones((2, 10))}, "10 jump_bins"),
        ("marginal_error", {"marginal_counts": np.ones((2, 2, 7))}, "no exact marginal with 7 bins"),
        ("ess", {"ess_error": math.nan}, "no ESS"),
    ],
)
def test_what_a_run_did_not_measure_is_not_checked(measure, changes, reason):
    with pytest.raises(NotChecked, match=reason):
        ours(measure, summary(variants=(changes,)))


def estimator_of_all(departures=None):
    summaries = [
        summary(name, sampler, at)
        for name, study in PAPER.studies.items()
        for sampler in study.samplers
        for at in study.values
    ]
    return Estimator(PAPER, summaries, BASELINES, SURVEY, departures or {})


def judge_all(departures=None):
    return judge_paper(PAPER, estimator_of_all(departures), LABELS)


@pytest.fixture(scope="module")
def verdicts():
    return judge_all()


def unchecked(verdicts):
    return {claim.id for claim in verdicts.claims if claim.verdict == NOT_CHECKED}


def test_every_claim_is_computed_and_none_ranks_identical_samplers(verdicts):
    assert unchecked(verdicts) == {claim.id for claim in PAPER.claims if claim.rule == "none"}
    assert {claim.verdict for claim in verdicts.claims if claim.rule == "ranking"} == {INCONCLUSIVE}
    assert not [claim for claim in verdicts.claims if "{" in claim.claim + claim.note]


def test_a_departure_stops_just_the_claims_that_rest_on_it(verdicts):
    departed = judge_all({"curve_by_dim/dim=3/rwmh": "it is short", "baseline/mixture": "it is another"})
    expected = {"curve-acf", "curve-kl", "curve-jumps", "curve-ess-slice", "curve-ess-dim", "time-curve-d3"}
    expected |= {"mixture-marginals", "mixture-marginals-rwmh", "mixture-marginals-mh"}
    assert unchecked(departed) - unchecked(verdicts) == expected
    assert "Not run as in the paper: it is short." in {claim.note for claim in departed.claims}
    assert [finding.verdict == NOT_CHECKED for finding in departed.findings] == [0, 0, 1, 0, 0, 1]
    with pytest.raises(NotChecked, match="too coarse"):
        ours("grid_size", departures={"grid": "too coarse"})


def test_a_finding_is_as_weak_as_its_weakest_claim():
    assert overall([REPRODUCED, REPRODUCED]) == REPRODUCED
    assert overall([REPRODUCED, INCONCLUSIVE]) == INCONCLUSIVE
    assert overall([REPRODUCED, NOT_CHECKED, INCONCLUSIVE]) == NOT_CHECKED
    assert overall([REPRODUCED, NOT_CHECKED, DIFFERS]) == DIFFERS


def test_the_headline_counts_published_claims_only(verdicts):
    assert all(claim.published != claim.shown_in.startswith("bingham") for claim in verdicts.claims)
    cases = [(REPRODUCED, True), (REPRODUCED, True), (DIFFERS, True), (DIFFERS, False), (INCONCLUSIVE, False)]
    claims = [dataclasses.replace(verdicts.claims[0], verdict=verdict, published=was) for verdict, was in cases]
    assert Verdicts((), tuple(claims), ()).headline == (
        "Of the paper's 3 published claims, 2 are reproduced and 1 differs."
    )


def test_verdicts_are_stored_whole_and_as_a_table(verdicts, tmp_path):
    save_json(tmp_path / "claims.json", verdicts)
    assert load_json(tmp_path / "claims.json", Verdicts) == verdicts
    write_csv(tmp_path / "claims.csv", verdicts.rows())
    header, *rows = csv.reader((tmp_path / "claims.csv").read_text("utf-8").splitlines())
    assert " ".join(header) == "id where claim paper ours error rule verdict note published why_open passage"
    assert rows[1][3:-1] == ["5.73e4", "57300", "0", "number", "reproduced", "", "yes", ""]
    assert rows[1][-1].startswith("Section 4.1, paragraph 3")
    assert rows[-1][header.index("published")] == "no"


def test_the_numbers_behind_a_verdict_are_its_estimates_and_their_ratios():
    low = summary("mixture_by_kappa", "shrink", 50, variants=({"relative_ess": 0.5},))
    high = summary("mixture_by_kappa", "shrink", 500, variants=({"r_hat": 1.5},))
    trend = next(claim for claim in PAPER.claims if claim.id == "mixture-ess-trend")
    paper = dataclasses.replace(PAPER, claims=(dataclasses.replace(trend, cases=("shrink",)), PAPER.claims[-1]))
    first, second, ratio = claim_values(paper, Estimator(paper, [low, high], {}, None, {}), LABELS)
    assert (first.id, first.quantity) == ("mixture-ess-trend", "relative ESS, geoSSS (shrink), κ = 50")
    assert (first.value, first.high, first.r_hat) == pytest.approx(
        (0.5, 0.5 * math.exp(12.706 * 0.02), 1.001), rel=1e-4
    )
    assert (second.value, second.low, second.r_hat) == (0.25, 0, 1.5)
    assert (ratio.quantity, ratio.value, ratio.r_hat) == ("relative ESS, geoSSS (shrink), κ = 50 / κ = 500", 2, 1.5)


def test_every_checked_claim_has_numbers_with_names_of_their_own(verdicts):
    values = claim_values(PAPER, estimator_of_all(), LABELS)
    assert {value.id for value in values} == {claim.id for claim in PAPER.claims} - unchecked(verdicts)
    assert len({(value.id, value.quantity) for value in values}) == len(values)


def test_the_contradictions_quote_the_papers_own_table():
    seconds = STATED["run_times"]["seconds"]["curve"]
    faster, ratio = (claim.contradiction for claim in PAPER.claims if claim.contradiction)
    assert f"{seconds['hmc']:,} s against {seconds['reject']:,} s" in faster
    assert (
        f"{seconds['reject'] / seconds['shrink']:.1f}: {seconds['reject']:,} s against {seconds['shrink']:,}" in ratio
    )


@pytest.mark.parametrize("text", ['{"format_version": 2}', '{"format_version": 1}', "[]", '{"form'])
def test_a_newer_or_damaged_file_of_verdicts_is_an_error(text, tmp_path):
    (tmp_path / "claims.json").write_text(text)
    with pytest.raises(ValueError, match="upgrade geosss" if "2" in text else "to rebuild it"):
        load_json(tmp_path / "claims.json", Verdicts)


SOUND = {"id": "x", "where": "", "shown_in": "fig07", "claim": "", "rule": "ranking", "order": ["reject", "shrink"]}
SOUND["passage"] = ""
SOUND["of"] = {"study": "mixture_by_kappa", "at": 50, "measure": "ess"}
FINDING = {"title": "", "sentence": "", "figure": "fig07", "claims": ["x"]}
STATED = read_yaml(WORKFLOW / "paper.yaml")


def load(folder, claims, findings=(), **others):
    stated = STATED | {"claims": claims, "findings": list(findings)} | others
    (folder / "paper.yaml").write_text(yaml.safe_dump(stated))
    return load_claims(folder / "paper.yaml")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"borderline": [2]}, "unknown key 'borderline'"),
        ({"range": [1, 2]}, "unknown key 'range'"),
        ({"rule": "none", "order": None, "of": None, "note": "", "cause": ""}, "unknown key 'cause'"),
        ({"claim": None}, "the key claim is missing"),
        ({"passage": None}, "the key passage is missing"),
        ({"each": "shrink"}, "each: Input should be"),
        ({"paper": "3"}, "unknown key 'paper'"),
        ({"order": None}, "order is missing"),
        ({"rule": "rank"}, "unknown rule"),
        ({"of": SOUND["of"] | {"measure": "nonsense"}}, "unknown measure"),
        ({"of": SOUND["of"] | {"study": "mixtures"}}, "unknown study"),
        ({"of": SOUND["of"] | {"at": 55}}, "unknown sweep value"),
        ({"of": SOUND["of"] | {"measure": "success_by_step"}}, "limit"),
        ({"of": {"study": "mixture_runs", "measure": "ess"}}, "not of a pool"),
        ({"of": "mixture ess"}, "should be a dictionary"),
        ({"of": SOUND["of"] | {"samplers": "hmc"}}, "of: samplers: Unexpected"),
        ({"of": None}, "the key of is missing"),
        ({"each": []}, "must list its items"),
        ({"order": ["reject", "gibbs"]}, "unknown sampler"),
        ({"order": ["reject", "reject"]}, "compared once"),
        ({"order": [["reject", "shrink"]]}, "must list two"),
        ({"each": ["rwmh", "hmc"]}, "one quantity twice"),
        ({"shown_in": "fig11"}, "unknown figure"),
        ({"note": "{theirs}"}, "unknown name in braces"),
        ({"published": "partly"}, "valid boolean"),
        ({"quotes": ["x"]}, "quotes: Input should be"),
        ({"rule": "about", "order": None, "paper": 3}, "number in quotes"),
        ({"rule": "between", "order": None, "paper": [2, 1]}, "start with the lower"),
    ],
)
def test_a_mistake_in_a_claim_is_an_error(change, message, tmp_path):
    with pytest.raises(ValueError, match=f"claim x: .*{message}"):
        load(tmp_path, [{key: value for key, value in (SOUND | change).items() if value is not None}])


def test_a_mistake_among_claims_and_findings_is_an_error(tmp_path):
    assert load(tmp_path, [SOUND], [FINDING]).findings[0].claims == ("x",)
    with pytest.raises(ValueError, match="the key of is missing"):
        load(tmp_path, [SOUND | {"of": None}])
    with pytest.raises(ValueError, match="unknown key 'clams'"):
        load(tmp_path, [], clams=[])
    with pytest.raises(ValueError, match="unknown study 'nope'"):
        load(tmp_path, [], pools={"unused": {"repeats": "mixture", "places": [{"study": "nope"}]}})
    with pytest.raises(ValueError, match="another claim has this id"):
        load(tmp_path, [SOUND, SOUND])
    with pytest.raises(ValueError, match="unknown claim 'y'"):
        load(tmp_path, [SOUND], [FINDING | {"claims": ["y"]}])
    with pytest.raises(ValueError, match="not published"):
        load(tmp_path, [SOUND | {"published": False}], [FINDING])


def test_claims_and_verdicts_are_read_without_numpy():
    code = "import sys, geosss_workflow.claims.paper, geosss_workflow.claims.verdicts; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, env=os.environ | {"PYTHONPATH": str(WORKFLOW)})


@pytest.mark.parametrize(("other", "fails"), [(INCONCLUSIVE, False), (DIFFERS, True)])
def test_comparing_seeds_lists_a_change_and_fails_on_a_reversal(other, fails, verdicts, tmp_path):
    for folder, verdict in (("one", REPRODUCED), ("two", other)):
        claims = (dataclasses.replace(verdicts.claims[0], verdict=verdict), *verdicts.claims[1:])
        (tmp_path / folder).mkdir()
        save_json(tmp_path / folder / "claims.json", dataclasses.replace(verdicts, claims=claims))
    command = [sys.executable, WORKFLOW.parent / "docs" / "compare_seeds.py", "one", "two"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert f"|\n| points | reproduced | {other} |\n\n" in done.stdout
    assert (done.returncode, "points" in done.stderr) == (fails, fails)
