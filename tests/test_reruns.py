import shutil

import numpy as np
import pytest

from geosss.files.storage import load_summary

from conftest import Workflow, copy_project, edit

pytestmark = pytest.mark.xdist_group("reruns")
FIGURE = {"figures/fig07.pdf", "figures/fig07.png"}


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
    """A copy of the project that has built Figure 7, and so is a moved one too."""
    shutil.copytree(first_run, tmp_path / "project")
    return Workflow(tmp_path / "project", tmp_path / "project")


def test_a_second_run_does_nothing(built):
    assert "Nothing to be done" in built.run("fig7")


@pytest.mark.parametrize(
    ("target", "studies"),
    [
        ("fig1", set()),
        ("fig4", {"registration"}),
        ("fig6", {"mixture"}),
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
    edit(built.project / "workflow/geosss_workflow/drawing/style.py", "#0072B2", "#000080")
    assert built.pending("fig7") == FIGURE


def test_an_edit_to_another_target_or_study_reruns_nothing(built):
    edit(built.project / "src/geosss/targets/curve.py", "1e-14", "2e-14")
    assert built.pending("fig7", changes={"studies": {"curve": {"draws": 5000}}}) == set()


def test_one_more_kappa_runs_only_its_jobs_and_any_order_gives_the_same_numbers(built, workflow):
    changes = sweep(sweep={"values": [150, 75, 50]}, samplers=["rwmh", "shrink"])
    assert built.pending("fig7", changes=changes) == FIGURE | summaries([75], ["shrink", "rwmh"])
    workflow.run("fig7", "-c1", changes=changes)
    rows = [set((each.results / "figure_data/fig07_ess.csv").read_text().splitlines()) for each in (built, workflow)]
    assert rows[0] < rows[1]


def test_another_seed_reruns_the_chains(built):
    assert built.pending("fig7", "--config", "seed=7") == FIGURE | summaries([50, 150], ["shrink", "rwmh"])


@pytest.mark.parametrize(
    ("module", "old", "new", "samplers"),
    [
        ("samplers/rwmh.py", "return log_p, 1,", "return log_p, 7,", ["rwmh"]),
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

    edit(built.project / "examples/ring.py", "** 2", "** 4")
    pending = built.pending("experiments", changes=changes)
    assert "summaries/ring/kappa=10/shrink.npz" in pending
    assert all("/ring/" in name for name in pending - {"index.html", "config-experiments.yaml"})
