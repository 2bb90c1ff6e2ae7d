"""What the workflow tells its user: the help screen, a run's cost, its progress and the samplers that it leaves out."""

import itertools
import re
from types import SimpleNamespace

import pytest

from geosss.cli import main
from geosss_workflow.planning.forecast import forecast
from geosss_workflow.planning.left_out import samplers_left_out
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.progress import JobProgress

from conftest import ROOT

OWN = {
    "walk": {"file": str(ROOT / "examples" / "geodesic_walk.py")},
    "mala": {"file": str(ROOT / "examples" / "geodesic_mala.py"), "needs_gradient": True},
}
EXPERIMENTS = {
    "ring": {
        "target": {"kind": "function", "file": str(ROOT / "examples" / "ring.py"), "dim": 3},
        "samplers": ["rwmh"],
    },
    "model": {
        "target": {"kind": "function", "file": str(ROOT / "examples" / "superposition.py"), "space": "space"},
        "samplers": ["shrink"],
    },
}


def planned(**changes):
    return Plan(load_config(changes, read_local=False))


def test_the_help_is_one_screen_that_names_every_target_which_list_describes(workflow, capsys):
    assert main(["paper", "--help"]) == 0
    screen = capsys.readouterr().out
    assert len(screen.splitlines()) <= 24
    assert max(map(len, screen.splitlines())) <= 80

    listed = workflow.run("--list", changes={"own_samplers": OWN, "experiments": EXPERIMENTS})
    described = set(re.findall(r"^(\w+) \(.+\)$", listed, re.MULTILINE))
    figures = {f"fig{number:{digits}}" for number in range(1, 11) for digits in ("", "02")}
    assert figures <= described
    assert (
        {"all", "claims", "leaderboard"} <= described - figures <= set(re.findall(r"^  (\w+) ", screen, re.MULTILINE))
    )
    assert listed.count("Your sampler walk is left out of model") == 1


def test_each_sampler_that_is_left_out_is_named_with_the_reason():
    plan = planned(own_samplers=OWN, experiments=EXPERIMENTS)
    assert samplers_left_out(plan, "mixture") == []
    assert samplers_left_out(plan, "ring") == [
        "Your sampler mala is left out of ring: it needs a gradient, and target.gradient names none."
    ]
    assert ["a model with a space" in sentence for sentence in samplers_left_out(plan, "model")] == [True, True]


def test_the_forecast_grows_with_the_jobs_and_admits_what_it_cannot_know():
    def said(draws, **changes):
        plan = planned(studies={"curve_d5": {"draws": draws}}, **changes)
        return forecast([{"job": job} for job in plan.jobs_of("curve_d5")])

    assert re.search(r"about \d+ seconds of CPU time, and up to 0\.\d GB", said(1000))
    assert re.search(r"about \d+ minutes of CPU time, and up to \d\d\.\d GB", said(1e8))
    assert "your own" not in said(1000)
    assert "your own functions" in said(1000, own_samplers=OWN)


@pytest.mark.parametrize(("seconds_per_call", "lines"), [(0.001, range(1)), (1, range(10, 60))])
def test_a_long_job_logs_its_progress_and_a_short_one_only_its_ends(seconds_per_call, lines, capsys):
    job = planned(studies={"curve_d5": {"chains": 2, "draws": 1000, "burnin": 0}}).jobs_of("curve_d5")[0]
    progress = JobProgress(job, clock=itertools.count(step=seconds_per_call).__next__)
    for _ in range(2):
        progress.follow(SimpleNamespace(is_compiled=True, target=SimpleNamespace(is_compiled=True)))
        for _ in range(100):
            progress.advance(10)
    progress.finish()

    first, *middle, last = capsys.readouterr().out.splitlines()
    assert first.endswith("starting chain 1 of 2")
    assert last.endswith("all chains are done")
    assert len(middle) in lines
    for line in middle:
        numbers = re.search(r"chain (\d) of 2 step (\d+): (\d+)%", line.replace(",", ""))
        chain, step, share = map(int, numbers.groups())
        assert share == pytest.approx(50 * (chain - 1) + step / 20, abs=0.51)


def test_a_restyled_run_samples_nothing_and_forecasts_only_what_will_run(workflow):
    def forecast_seconds(output):
        return int(re.search(r"This run needs about (\d+) seconds", output)[1])

    study = {"samplers": ["shrink"], "chains": 2, "draws": 1000, "sweep": {"values": [50]}}
    workflow.config = {"studies": {"mixture_by_kappa": study}}
    first = workflow.run("fig07")
    assert "all chains are done" in next(workflow.results.glob("logs/chains/*/*/*.log")).read_text()

    style = {"width": 3.3, "font": "DejaVu Serif", "formats": ["svg"], "notes": False}
    second = workflow.run("fig7", changes={"style": style})
    assert "sample_chains" not in second
    assert forecast_seconds(second) < forecast_seconds(first)
    figure, page = ((workflow.results / "figures" / f"fig07.{suffix}").read_text() for suffix in ("svg", "html"))
    assert 'width="237.6pt"' in figure
    assert "DejaVuSerif" in figure
    assert "Reduced scale" not in figure
    assert "Reduced scale" in page
    assert "fig07.svg" in page
