"""The second look at open claims: its runs, its plan, its verdicts and its error rates."""

import dataclasses
import math
from collections import Counter

import numpy as np
import pytest
from scipy import signal, stats
from test_claims import LABELS, PAPER, TWO_CHAINS

import geosss as gs
from geosss.diagnostics.ess import mixing
from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.paper import Claim, Finding, Quantity
from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.claims.rules import RISK_OF_DIFFERS, RISK_OF_REPRODUCED
from geosss_workflow.claims.verdicts import DIFFERS, INCONCLUSIVE, REPRODUCED
from geosss_workflow.planning.plan import Plan
from geosss_workflow.planning.resources import chains_seconds
from geosss_workflow.settings.config import load_config
from geosss_workflow.settling import reruns
from geosss_workflow.settling.open_claims import open_claims
from geosss_workflow.settling.parts import Parts
from geosss_workflow.settling.planner import plan_second_look
from geosss_workflow.settling.second_look import FreshChains, SecondLook
from geosss_workflow.specs.jobs import MOST_KEPT_DRAWS, Measured
from geosss_workflow.stored import load_json, save_json
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.summary import Summary

JOBS = Plan(load_config({})).jobs
RANKING = {"rule": "ranking", "groups": (("reject",), ("shrink",))}
SIMILAR = {"rule": "similar", "groups": (("reject", "shrink"),)}


def claim(measure, name="x", sampler=None, at=50, **fields):
    quantity = Quantity(measure, "mixture_by_kappa", sampler, at)
    return Claim(name, "", "fig07", "Text.", quantity=quantity, **fields)


def jobs_at(*kappas, samplers=("reject", "shrink"), **changes):
    jobs = [JOBS["mixture_by_kappa", f"kappa={kappa}", sampler] for kappa in kappas for sampler in samplers]
    return [dataclasses.replace(job, **changes) for job in jobs]


def made_up(job, *variants):
    """Return a summary of the job, with these measures for each variant."""
    counts = {"steps": np.full(job.chains, job.draws), "cpu_seconds": np.ones(job.chains), "mode_kl": np.empty(0)}
    counts["evaluations"] = counts["steps"]
    chains = tuple(dataclasses.replace(TWO_CHAINS, **counts | measures) for measures in variants)
    return Summary(job, chains, 0, math.inf, "")


def both_looks(claims, jobs, run, most=16, seconds=math.inf, findings=()):
    """Return the verdicts of both looks, and the second's jobs. `run` gives a job's summary."""
    paper = dataclasses.replace(PAPER, claims=tuple(claims), findings=findings)
    summaries = [run(job) for job in jobs]
    ours = Estimator(paper, summaries, {}, None, {})
    found = open_claims(paper, ours)
    possible = reruns.Reruns(paper, jobs, summaries, found)
    planned = [job for part in plan_second_look(paper, found, possible, most, seconds).jobs for job in part]
    fresh = FreshChains(paper, [run(job) for job in planned], {})
    return SecondLook(paper, possible, ours, fresh, LABELS).settle(judge_paper(paper, ours, LABELS), found), planned


def with_ess(truth):
    """Return a `run` whose ESS is the truth, by sampler and κ, with the error and R-hat that its draws would give."""

    def run(job):
        variants = []
        for variant in job.variants:
            relative = truth[job.sampler, job.value] * (1.1 - (variant.alpha or 0.1))
            ess = max(relative * job.chains * job.draws, 1.2 * job.chains)  # chains that never mix have this floor
            relative = ess / (job.chains * job.draws)
            r_hat = math.sqrt(1 + 2 * job.chains / ess)
            variants.append({"relative_ess": relative, "ess_error": 2 * relative / math.sqrt(ess), "r_hat": r_hat})
        return made_up(job, *variants)

    return run


def with_jumps(first, fresh=None, spread=0.5):
    """Return a `run` whose chains have exactly these geometric means, by sampler, at each look."""

    def run(job):
        centre = (fresh or first if "/" in job.study else first)[job.sampler]
        return made_up(job, {"mean_jump": centre * np.exp(spread * stats.zscore(np.arange(job.chains), ddof=1))})

    return run


def test_a_thinned_job_keeps_every_so_manyth_draw_and_gives_its_ess_per_step():
    job = dataclasses.replace(JOBS["curve_by_kappa", "kappa=800", "rwmh"], chains=1, draws=250_001, burnin=1000)
    job = dataclasses.replace(job, measures=Measured(trace_draws=job.draws))
    whole, thinned, without = (
        run_study(dataclasses.replace(job, **change), build_target(job.target)).chains
        for change in ({}, {"thin": 7}, {"with_ess": False})
    )
    np.testing.assert_array_equal(thinned.trace, whole.trace[:, ::7])
    assert thinned.relative_ess == pytest.approx(gs.relative_ess(whole.trace), rel=0.02)
    assert np.isnan(without.relative_ess) and without.evaluations == whole.evaluations


def test_chains_that_disagree_get_longer_and_only_the_open_comparison_is_run():
    truth = {("reject", 50): 3e-3, ("shrink", 50): 1e-3, ("reject", 100): 1.2e-4, ("shrink", 100): 6e-5}
    finding = Finding("Title", "", "fig07", ("x",))
    stated = claim("ess", cases=(50, 100), **RANKING)
    settled, planned = both_looks([stated], jobs_at(50, 100), with_ess(truth), findings=(finding,))
    ((before, after, effort),) = settled.reopened
    assert (before.verdict, before.why_open, after.verdict) == (INCONCLUSIVE, "too few draws", REPRODUCED)
    assert (settled.before.findings[0].verdict, settled.after.findings[0].verdict) == (INCONCLUSIVE, REPRODUCED)
    assert {job.name for job in planned} == {
        f"longer/mixture_by_kappa/kappa=100/{each}" for each in ("reject", "shrink")
    }
    for job in planned:
        assert (job.chains, job.burnin, job.measures) == (10, 10**5, Measured())
        assert 10**6 < job.draws <= 16 * 10**6
        assert job.chains * job.draws / job.thin <= MOST_KEPT_DRAWS
    assert (effort.draws, effort.cpu_seconds) == (sum(10 * job.draws for job in planned), 20)
    assert settled.headline == "After a second look, of 1 open claim, 1 is reproduced."


def test_one_comparison_that_would_fail_is_enough_and_mixture_mh_keeps_only_its_likely_alphas():
    truth = {("shrink", 50): 1.5e-3, ("mixture_mh", 50): 6.7e-4, ("shrink", 100): 6e-5, ("mixture_mh", 100): 4e-5}
    stated = claim("ess", cases=(50, 100), rule="similar", groups=(("shrink", "mixture_mh"),))
    settled, planned = both_looks([stated], jobs_at(50, 100, samplers=("shrink", "mixture_mh")), with_ess(truth))
    assert (settled.before.claims[0].verdict, settled.after.claims[0].verdict) == (INCONCLUSIVE, DIFFERS)
    assert {job.value for job in planned} == {50}
    assert [variant.alpha for job in planned for variant in job.variants if variant.alpha] == [0.1]
    assert all(job.thin * truth[job.sampler, 50] <= reruns.THINNING_BIAS for job in planned)


@pytest.mark.parametrize(
    ("stated", "run", "note"),
    [
        (
            claim("ess", **RANKING),
            with_ess({("reject", 50): 3e-6, ("shrink", 50): 0}),
            "which leaves the comparison open. It would take at least 64 times the paper's draws (about",
        ),
        (claim("mean_jump", of_time=True, **RANKING), with_jumps({"reject": 1, "shrink": 9}), "No run can decide it"),
        (
            claim("mean_jump", sampler="reject", rule="about", number="60"),
            with_jumps({"reject": 45, "shrink": 1}, spread=0.2),
            "the paper's own noise could explain that",
        ),
        (
            claim("r_hat", sampler="reject", rule="between", range=(1.01, math.inf)),
            with_ess({("reject", 50): 1e-4, ("shrink", 50): 1e-4}),
            "No longer run can decide it",
        ),
    ],
)
def test_nothing_is_run_for_a_claim_that_it_could_not_decide_and_the_note_says_why(stated, run, note):
    settled, planned = both_looks([stated], jobs_at(50), run)
    (row,) = settled.rows()
    assert (planned, row["verdict"], row["draws"], row["cpu_seconds"]) == ([], INCONCLUSIVE, 0, 0)
    assert row["note"].startswith("Nothing was run, since") and note in row["note"]


def test_nothing_is_run_for_a_claim_that_is_decided():
    settled, planned = both_looks([claim("mean_jump", **RANKING)], jobs_at(50), with_jumps({"reject": 9, "shrink": 1}))
    assert (planned, settled.rows(), settled.after.claims) == ([], [], settled.before.claims)


@pytest.mark.parametrize(("fresh", "expected"), [(1.3, REPRODUCED), (1.0, INCONCLUSIVE), (0.7, DIFFERS)])
def test_the_plan_is_from_the_first_look_alone_and_the_verdict_from_the_second_alone(fresh, expected, tmp_path):
    run = with_jumps({"reject": 1.3, "shrink": 1}, {"reject": fresh, "shrink": 1})
    settled, planned = both_looks([claim("mean_jump", **RANKING)], jobs_at(50), run)
    assert [(job.chains, job.draws, job.with_ess) for job in planned] == [(160, 10**6, False)] * 2
    assert (settled.before.claims[0].verdict, settled.after.claims[0].verdict) == (INCONCLUSIVE, expected)
    assert ("would not decide it" in settled.after.claims[0].note) == (expected == INCONCLUSIVE)
    for content in (settled, Parts([planned], [1.0])):
        save_json(tmp_path / "stored.json", content)
        assert load_json(tmp_path / "stored.json", type(content)) == content


@pytest.mark.parametrize(("fresh", "ending"), [(1.3, "runs. At first 1.3"), (0.7, "Its cause. At first 1.3")])
def test_a_second_verdict_keeps_the_claims_caveats(fresh, ending):
    quotes = {"jump": Quantity("mean_jump", "mixture_by_kappa", "reject", 50)}
    stated = claim("mean_jump", cause="Its cause.", note="At first {jump}.", quotes=quotes, **RANKING)
    run = with_jumps({"reject": 1.3, "shrink": 1}, {"reject": fresh, "shrink": 1})
    settled, _ = both_looks([stated], jobs_at(50), run)
    assert ending in settled.after.claims[0].note


def test_the_limits_hold_and_a_findings_claim_is_served_first():
    claims = [claim("mean_jump", "other", at=50, **RANKING), claim("mean_jump", "main", at=100, **RANKING)]
    options = {"findings": (Finding("Title", "", "fig07", ("main",)),)}
    arguments = claims, jobs_at(50, 100), with_jumps({"reject": 1.5, "shrink": 1})
    _, planned = both_looks(*arguments, most=3, **options)
    assert [job.chains for job in planned] == [30] * 4
    seconds = 4.5 * sum(map(chains_seconds, jobs_at(100)))
    _, planned = both_looks(*arguments, seconds=seconds, **options)
    assert [(job.value, job.chains) for job in planned] == [(100, 40)] * 2


def test_real_reruns_share_no_random_stream_with_the_first_look_and_measure_what_is_open():
    jobs = [dataclasses.replace(JOBS["curve_by_dim", "dim=3", "rwmh"], chains=3, draws=400, burnin=50)]
    jobs[0] = dataclasses.replace(jobs[0], measures=dataclasses.replace(jobs[0].measures, measured_draws=200))
    summaries = []

    def run(job):
        summaries.append(run_study(job, build_target(job.target)))
        return summaries[-1]

    edge = float(np.exp(np.log(run(jobs[0]).chains.mean_jump).mean()))
    quantity = Quantity("mean_jump", "curve_by_dim", "rwmh", 3)
    both_looks([Claim("x", "", "fig09", "", "between", quantity=quantity, range=(edge, math.inf))], jobs, run)
    first, _, fresh = (summary.chains for summary in summaries)
    assert fresh.steps.tolist() == [200] * 48
    assert not {*first.mean_jump} & {*fresh.mean_jump}
    assert first.cell_kl.size and not fresh.cell_kl.size


def count_verdicts(stated, jobs, run, trials):
    """Return how often each pair of verdicts, before and after the second look, came up."""
    looks = (both_looks([stated], jobs, run)[0] for _ in range(trials))
    return Counter((settled.before.claims[0].verdict, settled.after.claims[0].verdict) for settled in looks)


def assert_stated_error_rates(found):
    """The truth is exactly at the threshold, where either verdict counts as an error."""
    reopened = sum(count for (before, _), count in found.items() if before == INCONCLUSIVE)
    assert reopened > 0.8 * found.total()
    for verdict, risk in ((REPRODUCED, RISK_OF_REPRODUCED), (DIFFERS, RISK_OF_DIFFERS)):
        assert found[INCONCLUSIVE, verdict] <= stats.binom.isf(0.01, reopened, risk)
        assert found[INCONCLUSIVE, verdict] + found[verdict, verdict] <= stats.binom.isf(0.01, found.total(), 2 * risk)


def noisy_jumps(ratio, rng):
    def run(job):
        return made_up(job, {"mean_jump": rng.lognormal(math.log(ratio) * (job.sampler == "reject"), 0.5, job.chains)})

    return run


def noisy_modes(chance, rng):
    def run(job):
        visits_third = rng.random(job.chains) < chance
        return made_up(job, {"mode_counts": np.column_stack([np.ones((job.chains, 2)), visits_third])})

    return run


def correlated_chains(ratio, rng):
    """Return a `run` of real autoregressive chains, which disagree at first. Their relative ESS is known exactly."""

    def run(job):
        ess = 0.03 * (ratio if job.sampler == "reject" else 1)
        noise = rng.standard_normal((job.chains, 300 + job.draws))
        found = mixing(signal.lfilter([1], [1, -(1 - ess) / (1 + ess)], noise)[:, 300:])
        return made_up(job, {"relative_ess": found.relative_ess, "ess_error": found.error, "r_hat": found.r_hat})

    return run


THREE_MODES = claim("modes_visited", sampler="reject", rule="repeats", number="3")


@pytest.mark.parametrize(
    ("stated", "world", "edge", "trials"),
    [
        (claim("mean_jump", **RANKING), noisy_jumps, 1, 200),
        (THREE_MODES, noisy_modes, 0.05, 100),
        (claim("ess", **SIMILAR), correlated_chains, 2, 40),
    ],
    ids=["ranking", "single run", "ESS"],
)
def test_a_claim_at_its_threshold_is_decided_no_more_often_than_stated(stated, world, edge, trials):
    jobs = jobs_at(50, draws=1000)
    assert_stated_error_rates(count_verdicts(stated, jobs, world(edge, np.random.default_rng(1)), trials))


def test_the_check_of_error_rates_catches_fresh_chains_that_are_biased():
    rng = np.random.default_rng(1)

    def run(job):
        return noisy_jumps(1.1 if "/" in job.study else 1, rng)(job)

    with pytest.raises(AssertionError):
        assert_stated_error_rates(count_verdicts(claim("mean_jump", **RANKING), jobs_at(50), run, 40))


@pytest.mark.parametrize(
    ("stated", "world", "truth", "right"),
    [
        (claim("mean_jump", **RANKING), noisy_jumps, 1.3, REPRODUCED),
        (claim("mean_jump", **RANKING), noisy_jumps, 1 / 1.5, DIFFERS),
        (THREE_MODES, noisy_modes, 0.2, REPRODUCED),
        (claim("ess", **RANKING), correlated_chains, 2, REPRODUCED),
    ],
    ids=["true", "false", "single run", "ESS"],
)
def test_a_claim_that_the_first_look_mostly_leaves_open_is_mostly_decided_rightly(stated, world, truth, right):
    found = count_verdicts(stated, jobs_at(50, draws=1000), world(truth, np.random.default_rng(2)), 20)
    assert {after for _, after in found} <= {right, INCONCLUSIVE}
    assert found[right, right] < 10
    assert found[right, right] + found[INCONCLUSIVE, right] >= 16
