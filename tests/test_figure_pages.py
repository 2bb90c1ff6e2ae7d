"""Each figure's own page: which claims it decides, and what it shows."""

import html
import re
import shutil

import numpy as np
import pytest
import yaml
from test_claims import BASELINES, LABELS, SURVEY, summary

from geosss_workflow import WORKFLOW
from geosss_workflow.claims.evidence import evidence_of
from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.paper import load_claims
from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.planning.catalogue import Catalogue
from geosss_workflow.planning.departures import departures
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config

from conftest import SMALL, Workflow, copy_project, edit

PAPER = load_claims(WORKFLOW / "paper.yaml")
NOTE = "run {A} <b>&"


def planned(**changes):
    plan = Plan(load_config(changes, read_local=False))
    return plan, Catalogue(plan).paper


def made_up(jobs):
    """Summaries that differ from study to study, so that the wrong ones give other values."""
    return [summary(job.study, job.sampler, job.value, [{"mode_kl": np.array([1, len(job.study)])}]) for job in jobs]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "grid_splits": 2,
            "studies": {
                "mixture": {"overrides": {"hmc": {"draws": 500}}},
                "mixture_by_kappa": {"sweep": {"values": [50, 150]}},
                "curve_by_kappa": {"draws": 500},
            },
        },
    ],
)
def test_a_figures_verdicts_are_those_of_the_whole_run(changes):
    plan, figures = planned(**changes)
    everything = Estimator(PAPER, made_up(plan.jobs.values()), BASELINES, SURVEY, departures(plan))
    expected = {claim.id: claim for claim in judge_paper(PAPER, everything, LABELS).claims}
    for name, figure in figures.items():
        evidence = evidence_of(figure, PAPER, plan)
        baselines = {study: BASELINES[study] for study in evidence.baselines}
        survey = SURVEY if figure.shows == "survey" else None
        own = Estimator(evidence.paper, made_up(figure.jobs(plan)), baselines, survey, evidence.departures)
        judged = judge_paper(evidence.paper, own, LABELS).claims
        for claim in judged:
            assert (claim.verdict, claim.values) == (expected[claim.id].verdict, expected[claim.id].values), claim.id
        under_it = [claim.id for claim in PAPER.claims if claim.shown_in == name]
        assert sorted(claim.id for claim in (*judged, *evidence.undecided)) == sorted(under_it)


def test_only_claims_on_other_runs_are_left_undecided():
    def undecided(name, **changes):
        plan, figures = planned(**changes)
        return {claim.id for claim in evidence_of(figures[name], PAPER, plan).undecided}

    assert not any(undecided(name) for name in ("fig03", "fig06", "fig07", "fig09", "fig10"))
    assert {"success-order", "success-reject-50"} <= undecided("fig04")
    assert not {"success-slice", "grid-size"} & undecided("fig04")
    assert "mixture-marginals" in undecided("fig05")
    assert "curve-kl" in undecided("fig09", studies={"curve": {"target": {"kappa": 7}}})  # it then shows no repeats


def test_the_settings_are_the_figures_own():
    plan, figures = planned()
    assert set(figures["fig01"].settings(plan)) == {"seed", "style", "illustration"}
    assert set(figures["fig03"].settings(plan)) == {"seed", "style", "grid_splits", "structures", "studies"}
    assert set(figures["fig06"].settings(plan)["studies"]) == {"mixture", "mixture_by_kappa", "mixture_repeats"}
    assert "views" in figures["fig08"].settings(plan)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project"))
    sweep = SMALL["studies"]["mixture_by_kappa"] | {"samplers": ["shrink"], "sweep": {"values": [50]}}
    workflow = Workflow(folder, folder, {"note": NOTE, "studies": {"mixture_by_kappa": sweep}})
    workflow.run("fig7", "-c1")
    return workflow


@pytest.mark.xdist_group("figure_pages")
def test_a_figures_target_writes_its_page_and_samples_nothing_more(built):
    page = (built.results / "figures/fig07.html").read_text()
    assert [path.stem for path in built.results.glob("summaries/**/*.npz")] == ["shrink"]
    assert "2 chains of 1,000 draws for each κ" in page
    assert "draws: 1000" in page
    assert page.count('id="claim-') == sum(claim.shown_in == "fig07" for claim in PAPER.claims)
    assert "mixture_by_kappa has draws 1000, and the paper 1000000" in page
    assert set(re.findall(r'class="verdict ([\w-]+)"', page)) == {"not-checked"}
    assert html.escape(NOTE) in page
    base, icon, paper, *links = re.findall(r'href="([^"]+)"', page)
    assert paper == "https://jmlr.org/papers/v26/23-1158.html"
    assert (base, icon, len(links)) == ("../", "data:,", 4)
    assert all((built.results / link).is_file() for link in links)


@pytest.mark.xdist_group("figure_pages")
def test_the_command_and_the_settings_on_a_page_lead_to_its_own_runs(built, tmp_path):
    page = (built.results / "figures/fig07.html").read_text()
    assert "-c8 fig7 --configfile fig07.yaml" in page
    settings = yaml.safe_load(html.unescape(re.search("<pre>(.*?)</pre>", page, re.DOTALL)[1]))
    folder = shutil.copytree(built.folder, tmp_path / "copy")
    assert Workflow(folder, folder, settings).pending("results/summaries/mixture_by_kappa/kappa=50/shrink.npz") == set()


@pytest.mark.xdist_group("figure_pages")
def test_a_restyled_page_is_all_that_is_made_again(built, tmp_path):
    folder = shutil.copytree(built.folder, tmp_path / "copy")
    edit(folder / "workflow/report/page.html.jinja", "66rem", "60rem")
    other_study = {"studies": {"curve": {"draws": 5000}}}
    pending = Workflow(folder, folder, built.config).pending("fig7", changes=other_study)
    assert pending == {"figures/fig07.html", "page/figures/fig07"}
