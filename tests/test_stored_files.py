"""Every release opens what an earlier one stored.

tests/data/format-1 was written by the first release. Never write it again.
"""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

import geosss as gs
from geosss_workflow import read_yaml
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.summary import Summary

from conftest import ROOT

STORED = ROOT / "tests" / "data" / "format-1"


def test_files_of_format_1_open_whole():
    summary, chains = Summary.load(STORED / "shrink.npz"), gs.load_chains(STORED / "shrink.nc")
    assert (summary.job.name, summary.job.draws) == ("stored/fixed/shrink", 20)
    np.testing.assert_array_equal(chains.sample_stats["n_evals"].sum("draw"), summary.chains.evaluations)
    assert gs.relative_ess(chains.posterior["x"][..., 0]) == pytest.approx(summary.chains.relative_ess)


def test_a_stored_config_asks_for_the_job_that_it_did():
    job = Plan(load_config(read_yaml(STORED / "config.yaml"))).jobs["stored", "fixed", "shrink"]
    stored = Summary.load(STORED / "shrink.npz").job
    assert job == replace(stored, measures=replace(stored.measures, every_coordinate=True))  # which it could not have
    assert run_study(job, build_target(job.target)).chains.steps.tolist() == [job.draws] * job.chains


@pytest.mark.parametrize("damage", ["is cut short", "has format version 99"])
def test_bad_chains_are_named(tmp_path, damage):
    import h5py

    path = shutil.copy(STORED / "shrink.nc", tmp_path)
    if damage == "is cut short":
        os.truncate(path, 5000)
    else:
        with h5py.File(path, "r+") as file:
            file["posterior"].attrs["format_version"] = 99
    with pytest.raises(ValueError, match=f"shrink.nc {damage}.* (rebuild it|upgrade geosss)"):
        gs.load_chains(path)
