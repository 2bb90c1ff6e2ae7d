import base64
import os
import re
import shutil
from urllib.parse import unquote

import numpy as np
import pytest

from geosss.storage import load_summary
from geosss_workflow import read_yaml

from conftest import Workflow, copy_project, edit

pytestmark = pytest.mark.xdist_group("reruns")
FIGURE = {"figures/fig07.pdf", "figures/fig07.png", "figures/fig07.html", "page/figures/fig07"}


def summaries(kappas, samplers):
    return {f"summaries/mixture_by_kappa/kappa={kappa}/{sampler}.npz" for kappa in kappas for sampler in samplers}


def sweep(**settings):
    return {"studies": {"mixture_by_kappa": settings}}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("project"))
    Workflow(folder, folder).run("fig7")
    return folder


@pytest.fixture
def built(first_run, tmp_path):
    """A copy of the project that has built Figure 7: a moved one, with no .snakemake/."""
    shutil.copytree(first_run, tmp_path / "project", ignore=shutil.ignore_patterns(".snak*"))
    return Workflow(tmp_path / "project", tmp_path / "project")


def test_a_second_run_does_nothing_whatever_the_times_of_the_code(built):
    for path in built.project.rglob("*.py"):
        path.touch()
    assert "Nothing to be done" in built.run("fig7")


def test_touch_mends_the_times_of_a_copy_and_vouches_for_nothing(built):
    for path in built.results.glob("figure*/*"):
        os.utime(path, (1, 1))
    assert built.pending("fig7") == FIGURE
    built.run("fig7", "--touch")
    assert built.pending("fig7") == set()
    built.run("fig7", "--touch", changes=sweep(draws=2000))
    assert built.pending("fig7", changes=sweep(draws=2000)) == FIGURE | summaries([50, 150], ["shrink", "rwmh"])


def test_snakemakes_own_triggers_can_be_added(built):
    (built.project / "workflow/scripts/figures/fig07.py").touch()
    assert built.pending("fig7", "--rerun-triggers", "mtime", "code") == FIGURE


def test_the_summary_and_the_rule_graph(built):
    plans = [built.run("fig7", "--summary", changes=changes) for changes in (None, sweep(draws=2000))]
    assert ["update pending" in plan for plan in plans] == [False, True]
    graph = built.run("fig7", "--rulegraph")
    assert all(f'"{rule}"' in graph for rule in ("sample_chains", "diagnose", "draw_fig07"))


@pytest.mark.parametrize("date", [0, 2**32])
def test_results_with_odd_dates_do_not_pass_for_others(built, date):
    for path in built.results.rglob("*.*"):
        os.utime(path, (date, date))
    assert built.pending("fig7", changes=sweep(draws=2000)) == FIGURE | summaries([50, 150], ["shrink", "rwmh"])


def test_a_rule_that_names_another_script_runs_again(built):
    edit(built.project / "workflow/rules/figures.smk", "fig07.py", "fig10.py")
    edit(built.project / "workflow/rules/leaderboard.smk", "figures/leaderboard.py", "figures/fig07.py")
    assert built.pending("fig7") == FIGURE


def test_a_check_that_raises_means_outdated(built):
    edit(
        built.project / "workflow/geosss_workflow/provenance/triggers.py",
        "        if record is None:",
        '        if files.name.endswith("=50/rwmh"):\n            raise RecursionError\n        if record is None:',
    )
    assert built.pending("fig7") == FIGURE | summaries([50], ["rwmh"])


def test_the_pages_links_keep_their_files_when_the_figure_is_drawn_again(built):
    page = built.results / "figures/fig07.html"
    links = re.findall(r'<a href="([^"#:]+)"', page.read_text())
    shown = [(built.results / link).read_bytes() for link in links]
    assert (built.results / "figures/fig07.png").read_bytes() in shown
    built.run("results/figures/fig07.png", changes={"note": "Another note"})
    assert (built.results / "figures/fig07.png").read_bytes() not in shown
    assert [(built.results / link).read_bytes() for link in links] == shown


@pytest.mark.parametrize(
    ("target", "studies"),
    [
        ("fig1", set()),
        ("fig4", {"registration"}),
        ("fig6", {"mixture", "mixture_repeats"}),  # the sweep has no chains like its own
        ("fig10", {"curve_by_kappa", "curve_by_dim"}),
        ("table1", {"bingham_d10", "bingham_d50", "mixture", "curve", "curve_d5"}),
        ("bingham", {"bingham_d10", "bingham_d50"}),
    ],
)
def test_a_target_builds_only_what_it_needs(workflow, target, studies):
    pending = workflow.pending(target)
    assert {name.split("/")[1] for name in pending if name.startswith("summaries")} == studies
    assert any(name.startswith("structures") for name in pending) == (target == "fig4")


def test_restyling_samples_nothing(built):
    edit(built.project / "src/geosss/samplers/catalogue.py", "#E69F00", "#000080")
    assert built.pending("fig7") == FIGURE


def test_an_edit_to_another_target_or_study_reruns_nothing(built):
    edit(built.project / "src/geosss/targets/curve.py", "1e-6", "2e-6")
    assert built.pending("fig7", changes={"studies": {"curve": {"draws": 5000}}}) == set()


def test_one_more_kappa_runs_only_its_jobs_and_any_order_gives_the_same_numbers(built, workflow):
    changes = sweep(sweep={"values": [150, 75, 50]}, samplers=["rwmh", "shrink"])
    assert built.pending("fig7", changes=changes) == FIGURE | summaries([75], ["shrink", "rwmh"])
    workflow.run("fig7", "-c1", changes=changes)
    rows = [set((each.results / "figure_data/fig07_ess.csv").read_text().splitlines()) for each in (built, workflow)]
    assert rows[0] < rows[1]


def test_a_renamed_folder_serves_its_own_seed_and_no_other(built):
    built.results.rename(built.folder / "renamed")
    assert built.pending("fig7", "--config", "results=renamed") == set()
    pending = built.pending("fig7", "--config", "results=renamed", "seed=7")
    assert {name.removeprefix("renamed/") for name in pending} >= FIGURE | summaries([50, 150], ["shrink", "rwmh"])


def test_short_chains_do_not_pass_for_long_ones(built):
    assert built.pending("fig7", changes=sweep(draws=2000)) == FIGURE | summaries([50, 150], ["shrink", "rwmh"])


def test_no_report_puts_new_captions_on_old_pictures(built):
    output = built.run("fig7", "--report", "report.html", changes=sweep(draws=2000), fails=True)
    assert "is not up to date: run the same command without --report first" in output
    assert not (built.folder / "report.html").exists()


def test_a_summary_put_in_anothers_place_is_rebuilt(built):
    folder = built.results / "summaries/mixture_by_kappa"
    shutil.copy2(folder / "kappa=150/rwmh.npz", folder / "kappa=50/rwmh.npz")
    assert built.pending("fig7") == FIGURE | summaries([50], ["rwmh"])


def test_comments_and_docstrings_rerun_nothing(built):
    edit(built.project / "src/geosss/samplers/rwmh.py", "Reprojected", "The reprojected")
    edit(built.project / "workflow/scripts/sample_chains.py", "@script", "# The entry point.\n@script")
    assert built.pending("fig7") == set()


NEW_TARGET = """
from typing import NamedTuple
from geosss.jit import jitable
from geosss.targets.base import Target

@jitable
class Formula(NamedTuple):
    kappa: float
    def log_density(self, x, threshold):
        return self.kappa * x[0] ** 2
    def write_gradient(self, x, out):
        for i in range(x.size):
            out[i] = 2 * self.kappa * x[0] * (i == 0)

class Watson(Target):
    def __init__(self, dim, kappa):
        self.dim, self.kappa = dim, float(kappa)
    def density(self, dim):
        return Formula(self.kappa)
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"ess", "rejections"', '"ess"', "its tables: ess, rejections"),
        (
            'diagnostics=PLAN.diagnostics("mixture_by_kappa")',
            'runs=PLAN.summaries("mixture_by_kappa")',
            "rule's inputs",
        ),
    ],
)
def test_a_figure_that_its_rule_does_not_describe_says_so(built, old, new, message):
    edit(built.project / "workflow/rules/figures.smk", old, new)
    assert message in built.run("fig7", "--forcerun", "draw_fig07", fails=True)


def test_a_rule_with_the_trigger_of_another_is_refused(workflow):
    project = copy_project(workflow.folder)
    edit(project / "workflow/rules/tessellation.smk", 'when_outdated("tessellate")', 'when_outdated("draw_fig07")')
    assert "the rule's own name" in Workflow(project, project).run("tessellate", fails=True)


def test_a_new_sampler_or_target_is_a_module_and_a_line_and_reruns_no_other(built):
    core = built.project / "src/geosss"
    shutil.copy(core / "samplers/rwmh.py", core / "samplers/twin.py")
    # Its option has the name of one of shrink's, and other limits.
    twin = 'Method("twin", "geosss.samplers.twin:RWMH", "Twin", "#123456", TUNING | {"variant": COUNT}),'
    edit(core / "samplers/catalogue.py", '"#000000"),', f'"#000000"), {twin}')
    (core / "targets/watson.py").write_text(NEW_TARGET)
    edit(
        core / "targets/catalogue.py",
        "_KINDS = (",
        '_KINDS = (Kind("watson", "geosss.targets.watson:Watson", keys=("kappa",)),',
    )
    study = {"target": {"kind": "watson", "dim": 3, "kappa": 2}, "samplers": ["twin"], "draws": 100}
    changes = {"experiments": {"new": study}, "samplers": {"twin": {"stepsize": 0.5}}}
    assert built.pending("fig7", changes=changes) == FIGURE  # the samplers' markers follow their order
    built.run("results/diagnostics/new.csv", changes=changes)
    assert "fixed,twin" in (built.results / "diagnostics/new.csv").read_text()


@pytest.mark.parametrize(
    ("module", "old", "new", "samplers"),
    [
        ("samplers/rwmh.py", "Step(log_p, 1,", "Step(log_p, 7,", ["rwmh"]),
        (
            "samplers/base.py",
            "return log_p_y, True",
            "return log_p_y, False",
            ["rwmh", "shrink"],
        ),  # a callee's file
    ],
)
def test_an_edit_to_a_sampler_reruns_what_used_it_with_the_new_code(built, module, old, new, samplers):
    path = built.results / "summaries/mixture_by_kappa/kappa=50/rwmh.npz"
    before = load_summary(path)
    edit(built.project / "src/geosss" / module, old, new)
    assert built.pending("fig7") == FIGURE | summaries([50, 150], samplers)
    built.run(str(path.relative_to(built.folder)))
    assert any(np.all(load_summary(path)[name] != before[name]) for name in ("evaluations", "stepsize"))


def test_an_own_sampler_joins_without_sampling_the_others(built):
    own = built.project / "examples/own_sampler.yaml"
    assert built.pending("fig7", changes=own) == FIGURE | summaries([50, 150], ["geodesic_walk"])
    assert "Python" not in built.run("fig7", changes=own).partition("Building DAG")[2]
    assert (built.results / "figure_data/fig07_ess.csv").read_text().count("geodesic_walk") == 2

    edit(
        built.project / "examples/geodesic_walk.py",
        "    return x, log_p",
        "    return x, log_p if object() else 0",
    )
    assert built.pending("fig7", changes=own) == FIGURE | summaries([50, 150], ["geodesic_walk"])
    assert "Its 2,200 steps will take about" in built.run("fig7", changes=own)


def test_experiments_run_without_the_paper_and_an_edit_reruns_just_one(built):
    import arviz as az

    changes = built.project / "examples/experiments.yaml"
    built.run("experiments", changes=changes)
    assert not (built.results / "claims.csv").exists()
    page = (built.results / "index.html").read_text()
    assert all(
        f"figures/experiments/{name}.png" in page for name in ("two_modes/fixed", "ring/sweep", "open_on_closed/fixed")
    )
    assert (
        "shrink,evaluations" in (built.results / "figure_data/experiments/open_on_closed/fixed_success.csv").read_text()
    )
    mixture, ring = (
        az.from_netcdf(str(built.results / f"chains/{name}/reject.nc"))
        for name in ("two_modes/fixed", "ring/kappa=1000")
    )
    assert float((mixture.posterior["x"][..., 0] > 0).mean()) == pytest.approx(0.7, abs=0.03)
    assert float(ring.posterior["x"][..., -1].mean()) == pytest.approx(0.5, abs=0.005)
    assert len(az.summary(ring)) == 5

    picture = built.results / "figures/experiments/ring/sweep.png"
    assert base64.b64encode(picture.read_bytes()).decode() in page  # so drawing it again cannot change the page
    assert '<img src="figures' not in page

    assert all((built.results / unquote(link)).is_file() for link in re.findall(r'<a href="([^"#:]+)"', page))

    # A run for another section shows this one only while it is current.
    assert "leaves out" not in built.run("leaderboard", "--dry-run")
    longer = {"experiments": {"two_modes": read_yaml(changes)["experiments"]["two_modes"] | {"draws": 30_000}}}
    assert "section, which was made with other settings" in built.run("leaderboard", "--dry-run", changes=longer)

    edit(built.project / "examples/ring.py", "** 2", "** 4")
    assert "section, which was made from other inputs (examples/ring.py)" in built.run("leaderboard", "--dry-run")
    pending = built.pending("experiments", changes=changes)
    assert "summaries/ring/kappa=10/shrink.npz" in pending
    assert all("/ring/" in name for name in pending if name.startswith(("summaries", "figures")))
