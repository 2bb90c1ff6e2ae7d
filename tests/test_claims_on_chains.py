"""From the config through real chains to verdicts, on the Bingham study at the paper's scale."""

import dataclasses

import pytest

import geosss as gs
from geosss_workflow import WORKFLOW
from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.paper import Place, load_claims
from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.claims.verdicts import DIFFERS, REPRODUCED
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study

PAPER = load_claims(WORKFLOW / "paper.yaml")
JOBS = Plan(load_config({})).jobs
REJECT, SHRINK = (JOBS["bingham_d10", "fixed", sampler] for sampler in ("reject", "shrink"))


def test_every_job_that_a_claim_names_is_planned():
    named = [quantity for claim in PAPER.claims for quantity in claim.quotes.values()]
    for claim in PAPER.claims:
        named += [claim.quantity.of(case).of(item) for case in claim.cases for item in claim.items if claim.quantity]
    terms = [term for quantity in named for term in quantity.terms() if term.study]
    needed = {(place, term.sampler) for term in terms for place in PAPER.places(term)}
    assert needed and needed <= {(Place(job.study, job.value), job.sampler) for job in JOBS.values()}


def verdicts(names, summaries):
    paper = dataclasses.replace(PAPER, claims=[claim for claim in PAPER.claims if claim.id in names], findings=())
    labels = {sampler: sampler for sampler in PAPER.studies["bingham_d10"].samplers}
    judged = judge_paper(paper, Estimator(paper, summaries, {}, None, {}), labels)
    return {claim.id: claim.verdict for claim in judged.claims}


def lopsided(target):
    wrong = gs.BinghamFisher(target.A, target.mode)
    wrong.mode = target.mode
    return wrong


@pytest.mark.parametrize(
    ("job", "density", "expected"),
    [(REJECT, None, REPRODUCED), (REJECT, lopsided, DIFFERS), (SHRINK, None, DIFFERS)],
    ids=["right", "wrong density", "wrong sampler"],
)
def test_the_right_code_is_reproduced_and_a_wrong_density_or_sampler_differs(job, density, expected):
    target = build_target(job.target)
    summary = dataclasses.replace(run_study(job, density(target) if density else target), job=REJECT)
    names = ("bingham-acf-reject", "bingham-ess-reject", "bingham-hopping-reject")
    assert verdicts(names, [summary]) == dict.fromkeys(names, expected)


@pytest.mark.parametrize(("sampler", "expected"), [("rwmh", REPRODUCED), ("shrink", DIFFERS)])
def test_a_low_ess_is_seen_even_if_all_chains_stay_in_one_mode_and_agree(sampler, expected):
    job = JOBS["bingham_d10", "fixed", sampler]
    summary = run_study(job, build_target(job.target))
    summary = dataclasses.replace(summary, variants=(dataclasses.replace(summary.chains, r_hat=1.0),))
    pool = [
        dataclasses.replace(summary, job=JOBS[each, "fixed", "rwmh"]) for each in (job.study, "bingham_d10_repeats")
    ]
    assert verdicts(["bingham-ess-rwmh"], pool) == {"bingham-ess-rwmh": expected}
