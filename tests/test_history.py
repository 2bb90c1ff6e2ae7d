"""No finished chains are lost to a rerun, and none are sampled twice."""

import json
import os
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest

from geosss_workflow.planning.plan import Plan
from geosss_workflow.planning.resources import check_machine
from geosss_workflow.planning.stamps import Stamps
from geosss_workflow.provenance.history import History
from geosss_workflow.provenance.job_files import JobFiles
from geosss_workflow.provenance.records import Record, Usage
from geosss_workflow.provenance.triggers import Outdated
from geosss_workflow.settings.config import load_config
from geosss_workflow.stored import save_json

from conftest import ROOT, Workflow, edit, wait_for

pytestmark = pytest.mark.xdist_group("history")
SUMMARY = "results/summaries/mine/fixed/shrink.npz"
CHAINS = "results/chains/mine/fixed/shrink.nc"
RECORD = "results/records/chains/mine/fixed/shrink.json"
DENSITY = "def log_prob(x):\n    return 5 * x[0]\n"


def experiment(target=None, **keys):
    target = target or {"kind": "function", "file": "density.py", "dim": 3}
    return {"experiments": {"mine": {"target": target, "draws": 20, "chains": 1, **keys}}}


def stored(workflow):
    """The summary holds the chains' CPU time, so chains that were sampled again would give other bytes."""
    return [(workflow.folder / name).read_bytes() for name in (SUMMARY, CHAINS)]


def snapshot(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    workflow = Workflow(tmp_path_factory.mktemp("first"), config=experiment())
    (workflow.folder / "density.py").write_text(DENSITY)
    workflow.run(SUMMARY)
    return workflow


@pytest.fixture
def built(first_run, tmp_path):
    return Workflow(shutil.copytree(first_run.folder, tmp_path / "copy"), config=first_run.config)


def test_going_back_after_other_settings_samples_nothing_and_a_dry_run_changes_nothing(built, first_run):
    shutil.rmtree(built.results / "history")  # clearing it leaves the results in place safe
    built.run(SUMMARY, changes=experiment(draws=30))
    assert stored(built) != stored(first_run)
    before = snapshot(built.results)
    assert "history/chains/mine/fixed/shrink has a result" in built.run(SUMMARY, "--dry-run")
    assert snapshot(built.results) == before
    built.run(SUMMARY)
    assert stored(built) == stored(first_run)


@pytest.mark.parametrize("fault", ["typo", "ctrl-c"])
def test_a_rerun_that_does_not_finish_loses_nothing(built, first_run, fault):
    density = built.folder / "density.py"
    if fault == "typo":
        edit(density, "x[0]", "y[0]")
        built.run(SUMMARY, fails=True)
    else:
        density.write_text("import time\nopen('running', 'w')\ntime.sleep(200)")
        with subprocess.Popen(
            built.command(SUMMARY),
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as snakemake:
            wait_for((built.folder / "running").exists)
            os.killpg(snakemake.pid, signal.SIGINT)
    assert not (built.folder / SUMMARY).exists()
    density.write_text(DENSITY)
    built.run(SUMMARY)
    assert stored(built) == stored(first_run)


def test_chains_that_finish_after_snakemake_has_died_are_not_sampled_again(workflow):
    workflow.config = experiment()
    waiting = "import os, time\nopen('running', 'w')\nwhile not os.path.exists('go'):\n    time.sleep(0.1)\n"
    (workflow.folder / "density.py").write_text(waiting + DENSITY)
    with subprocess.Popen(workflow.command(SUMMARY), stderr=subprocess.DEVNULL) as snakemake:
        wait_for((workflow.folder / "running").exists)
        snakemake.kill()
    (workflow.folder / "go").touch()
    wait_for(lambda: list(workflow.results.glob("history/chains/mine/fixed/shrink/[!.]*")))
    finished = stored(workflow)
    workflow.run("--unlock")
    assert "Forced execution" in workflow.run(SUMMARY)  # Snakemake has it down as incomplete
    assert stored(workflow) == finished


@pytest.mark.parametrize("flags", [["--forceall"], ["-f"], ["-R", "sample_and_keep_chains"]])
def test_a_forced_job_samples(built, first_run, flags):
    built.run(SUMMARY, *flags)
    assert stored(built)[0] != stored(first_run)[0]


def test_a_folder_of_the_release_builds_and_what_it_stored_is_kept(built, first_run):
    shutil.rmtree(built.results / "history")
    record = json.loads((built.folder / RECORD).read_text())
    as_released = {key: record[key] for key in ("format_version", "script", "settings", "inputs", "usage", "versions")}
    as_released |= {"code": "0" * 64, "code_files": [], "files_read": {}, "outputs": list(record["outputs"].values())}
    (built.folder / RECORD).write_text(json.dumps(as_released))
    (built.results / "logs/chains/mine/fixed/shrink.log").write_text("")
    built.run(SUMMARY)
    assert stored(built)[0] != stored(first_run)[0]
    (entry,) = built.results.glob("history/chains/mine/fixed/shrink/unverified-*")
    assert [(entry / name).read_bytes() for name in ("shrink.npz", "shrink.nc")] == stored(first_run)


def test_a_copy_samples_nothing_whatever_its_times_and_neither_do_points_that_are_made_again(workflow):
    workflow.config = experiment({"kind": "registration", "target": "1AKE", "source": "4AKE"})
    workflow.run(SUMMARY)
    before = stored(workflow)
    shutil.rmtree(workflow.folder / ".snakemake")
    for seconds, folder in enumerate(["records", "summaries", "chains", "points", "structures"], 10**9):
        for path in (workflow.results / folder).rglob("*"):
            os.utime(path, (seconds, seconds))
    assert workflow.pending(SUMMARY) == set()
    (workflow.results / "structures/1AKE.cif").unlink()
    assert "rule sample_and_keep_chains" in workflow.run(SUMMARY)
    assert stored(workflow) == before


HOST = """
module paper:
    snakefile: "{snakefile}"
    config: {config}

use rule * from paper as paper_*

rule prepare:
    input: "raw.txt"
    output: "kappa.txt"
    shell: "cp {{input}} {{output}}"
"""


def test_an_input_that_a_host_makes_or_makes_again_is_sampled_in_that_run_and_a_touched_one_is_not(tmp_path):
    config = experiment({"kind": "function", "file": "density.py", "dim": 3, "inputs": ["kappa.txt"]})
    files = {
        "workflow/Snakefile": HOST.format(snakefile=ROOT / "workflow/Snakefile", config=config),
        "density.py": "KAPPA = float(open('kappa.txt').read())\n" + DENSITY.replace("5", "KAPPA"),
        "raw.txt": "5",
    }
    (tmp_path / "workflow").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    host = Workflow(tmp_path, tmp_path, config=None)
    host.run(SUMMARY)
    before = stored(host)
    (tmp_path / "raw.txt").write_text("500")
    host.run(SUMMARY)
    after = stored(host)
    assert after[1] != before[1]

    shutil.rmtree(tmp_path / ".snakemake")
    (tmp_path / "kappa.txt").touch()
    host.run(SUMMARY)
    assert stored(host) == after


def test_five_results_of_a_job_are_kept_and_all_of_the_papers(tmp_path):
    (tmp_path / "records/chains").mkdir(parents=True)
    summary, log = tmp_path / "summary.npz", tmp_path / "job.log"
    files = JobFiles("chains/job", [], {"summary": summary}, tmp_path / "records/chains/job.json", log)
    nothing = {"code": {}, "inputs": [], "given_files": {}, "files_read": {}, "density": None, "versions": {}}
    history = History(files)
    for run in range(9):
        summary.unlink(missing_ok=True)
        summary.write_text(str(run))
        settings = {"run": run, "is_papers_own": run < 2}
        record = Record(script="", settings=settings, outputs=files.output_digests(), usage=Usage(0, 0), **nothing)
        save_json(files.record, record)
        history.add(record)
        for entry in history.folder.iterdir():  # the clock may not tick between two rounds
            os.utime(entry, (0, int((entry / summary.name).read_text())))
    assert sorted(int(path.read_text()) for path in history.folder.glob("*/summary.npz")) == [0, 1, 4, 5, 6, 7, 8]


def test_only_the_papers_settings_make_a_run_the_papers_own():
    plan = Plan(load_config(experiment({"kind": "uniform", "dim": 3}), read_local=False))
    stamps = Stamps(plan)
    assert [key[0] for key, job in plan.jobs.items() if not stamps.is_papers_own(job)] == ["mine"] * 4
    assert not stamps.is_papers_own(replace(plan.jobs["mixture_by_kappa", "kappa=50", "shrink"], draws=10**5))


def test_going_back_needs_no_room_for_the_chains(tmp_path):
    plan = Plan(load_config(experiment({"kind": "uniform", "dim": 3}), read_local=False))
    huge = replace(plan.jobs["mine", "fixed", "shrink"], draws=10**15)
    job = Outdated("sample_and_keep_chains", SUMMARY, {"job": huge})
    with pytest.raises(ValueError, match="needs about"):
        check_machine(str(tmp_path), [job])
    check_machine(str(tmp_path), [replace(job, is_in_history=True)])
