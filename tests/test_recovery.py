"""After each fault, the same command gives the numbers of an undisturbed run and redoes no finished job."""

import os
import resource
import shutil
import signal
import subprocess

import psutil
import pytest

from geosss.storage import load_summary, save_summary

from conftest import Workflow, wait_for

CONFIG = {
    "studies": {
        "mixture_by_kappa": {
            "samplers": ["shrink"],
            "chains": 2,
            "draws": 500_000,
            "sweep": {"values": [50, 150, 250]},
        }
    }
}
NUMBERS = "figure_data/fig07_ess.csv"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    workflow = Workflow(tmp_path_factory.mktemp("undisturbed"), config=CONFIG)
    workflow.run("fig7")
    return workflow


def finished(workflow):
    return {path: path.stat().st_mtime_ns for path in workflow.results.glob("summaries/*/*/[a-z]*.npz")}


def running_job(snakemake):
    for child in psutil.Process(snakemake.pid).children(recursive=True):
        try:
            if any("/logs/chains/" in file.path for file in child.open_files()):
                return child
        except psutil.Error:
            continue
    return None


@pytest.mark.parametrize("fault", ["ctrl-c", "job killed", "snakemake killed", "everything killed"])
def test_an_interruption(tmp_path, undisturbed, fault):
    workflow, log = Workflow(tmp_path, config=CONFIG), tmp_path / "first.log"
    with log.open("w") as file:
        snakemake = subprocess.Popen(
            workflow.command("fig7", "-c1"),
            stderr=file,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        wait_for(lambda: "1 of 7 steps" in log.read_text())
        before, job = finished(workflow), wait_for(lambda: running_job(snakemake))
        {
            "ctrl-c": lambda: os.killpg(snakemake.pid, signal.SIGINT),
            "job killed": job.kill,
            "snakemake killed": snakemake.kill,
            "everything killed": lambda: os.killpg(snakemake.pid, signal.SIGKILL),
        }[fault]()
        snakemake.wait(200)
        wait_for(lambda: not job.is_running() or job.status() == psutil.STATUS_ZOMBIE)
    finally:
        snakemake.kill()
    assert before
    assert not (workflow.results / NUMBERS).exists()

    if fault in ("snakemake killed", "everything killed"):
        assert "--unlock" in workflow.run("fig7", fails=True)
        workflow.run("--unlock")
    workflow.run("fig7")
    assert (workflow.results / NUMBERS).read_text() == (undisturbed.results / NUMBERS).read_text()
    assert before.items() <= finished(workflow).items()


@pytest.mark.parametrize(("keep_chains", "limit"), [(False, 50_000), (True, 5_000_000)])
def test_a_file_size_limit_in_the_middle_of_a_write(tmp_path, undisturbed, keep_chains, limit):
    workflow = Workflow(tmp_path, config=CONFIG)
    changes = {"studies": {"mixture_by_kappa": {"keep_chains": keep_chains}}}
    output = workflow.run(
        "fig7",
        changes=changes,
        fails=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert "File too large" in output
    assert not [path for pattern in ("*.png", "*.nc", ".partial*") for path in workflow.results.rglob(pattern)]
    assert any("Traceback" in log.read_text() for log in workflow.results.rglob("*.log"))

    before = finished(workflow)
    assert len(before) == (0 if keep_chains else 3)
    workflow.run("fig7", changes=changes)
    assert (workflow.results / NUMBERS).read_text() == (undisturbed.results / NUMBERS).read_text()
    assert before.items() <= finished(workflow).items()
    shutil.rmtree(workflow.results)


def test_eight_jobs_at_once_on_a_cold_cache(tmp_path):
    changes = {"studies": {"mixture_by_kappa": {"sweep": {"values": [50, 150, 250, 350]}}}}
    cold, warm = Workflow(tmp_path / "cold"), Workflow(tmp_path / "warm")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    cold.run("fig7", "-c8", changes=changes, env=environment)
    compiled = {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbc")}
    warm.run("fig7", changes=changes, env=environment)
    assert (cold.results / NUMBERS).read_text() == (warm.results / NUMBERS).read_text()
    assert compiled == {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nbc")}
    assert sum("_advance" in path.name for path in compiled) == 2


@pytest.mark.parametrize("damage", ["cut short", "format version 99"])
def test_a_bad_summary_is_named_to_a_reader_and_rebuilt_by_a_run(tmp_path, undisturbed, damage):
    shutil.copytree(undisturbed.folder, tmp_path / "copy")
    workflow = Workflow(tmp_path / "copy", config=CONFIG)
    before = finished(workflow)
    path, _ = before.popitem()
    if damage == "cut short":
        path.write_bytes(path.read_bytes()[:1500])
    else:
        save_summary(path, {"format_version": 99}, {})
    with pytest.raises(ValueError, match=f"shrink.npz (is|has) {damage}.* (rebuild it|upgrade geosss)"):
        load_summary(path)

    workflow.run("fig7")
    assert load_summary(path)["steps"].sum() == 10**6
    assert (workflow.results / NUMBERS).read_text() == (undisturbed.results / NUMBERS).read_text()
    assert before.items() <= finished(workflow).items()
