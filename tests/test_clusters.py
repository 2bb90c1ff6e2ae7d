"""What can be told of other machines without one. .ci/systems runs on the real things."""

import os
import subprocess
import sys

import pytest
import snakemake.api  # noqa: F401  first, since its modules import each other in a circle
from snakemake.cli import parse_args
from snakemake.profiles import ProfileConfigFileParser

from geosss_workflow import WORKFLOW, launch
from geosss_workflow.launch import check_remote_source


@pytest.fixture
def status_command(tmp_path, monkeypatch):
    def on_cluster(has_accounting, min_job_age):
        programs = {
            "timeout": 'shift; exec "$@"',  # macOS has none
            "sacct": f"exit {int(not has_accounting)}",
            "scontrol": f"printf 'MessageTimeout = 10 sec\\nMinJobAge      = {min_job_age} sec\\n'",
        }
        for name, script in programs.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        with (WORKFLOW / "profiles/slurm/config.yaml").open() as profile:
            return ProfileConfigFileParser().parse(profile)["slurm-status-command"]

    return on_cluster


def test_the_slurm_profile_asks_a_command_that_will_see_every_job(status_command):
    assert status_command(has_accounting=True, min_job_age=300) == "squeue"  # the plugin misreads sacct after scancel
    assert status_command(has_accounting=True, min_job_age=2) == "sacct"
    assert status_command(has_accounting=False, min_job_age=300) == "squeue"
    with pytest.raises(SystemExit, match="MinJobAge is 120 s"):
        status_command(has_accounting=False, min_job_age=120)


@pytest.mark.parametrize(("has_profile", "limit"), [(True, (10, 60)), (False, (300, 3))])
def test_a_sites_limit_on_submissions_holds(tmp_path, monkeypatch, has_profile, limit):
    (tmp_path / "config.yaml").write_text("max-jobs-per-timespan: 10/1m\n")
    arguments = ["--snakefile", str(WORKFLOW / "Snakefile"), *["--profile", str(tmp_path)] * has_profile]
    monkeypatch.setattr(sys, "argv", ["snakemake", *arguments])
    found = parse_args(arguments)[1].max_jobs_per_timespan
    assert (found.max_jobs, found.timespan) == limit


def test_another_python_in_a_hosts_rule_sees_none_of_our_site_packages(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise ImportError('this was built for another Python')")
    monkeypatch.setattr(launch, "CORE", tmp_path / "geosss")
    monkeypatch.setattr(launch, "IS_CHECKOUT", False)
    monkeypatch.setattr(sys, "executable", sys.executable)  # so that it is put back
    monkeypatch.setattr(os, "environ", dict(os.environ))
    launch.prepare_jobs()
    subprocess.run([sys.executable, "-c", "import numpy, geosss_workflow"], env=os.environ, check=True)


def test_a_remote_module_may_lack_its_last_newlines_and_nothing_else(tmp_path):
    def fetch_without(ending):
        def fetch(name):
            (tmp_path / "file").write_bytes((WORKFLOW / name).read_bytes()[:-ending])
            return tmp_path / "file"

        return fetch

    check_remote_source(fetch_without(1))
    with pytest.raises(ValueError, match="is not that of the installed"):
        check_remote_source(fetch_without(2))
