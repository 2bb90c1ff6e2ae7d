"""The two promises: programs written against a release keep working, and what it stored still opens.

tests/data/format-1 was written by the first release. Never write it again. test_quick_run.py checks the output files.
"""

import functools
import inspect
from dataclasses import replace

import numpy as np
import pytest

import geosss as gs
from geosss.cli import main
from geosss_workflow import read_yaml
from geosss_workflow.planning.plan import Plan
from geosss_workflow.settings.config import load_config
from geosss_workflow.settings.schema import SCHEMA
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.run import run_study
from geosss_workflow.studies.streams import stream
from geosss_workflow.studies.summary import Summary

from conftest import RELEASED, ROOT

STORED = ROOT / "tests" / "data" / "format-1"


@pytest.mark.parametrize("name", [name for name, parameters in RELEASED["python"].items() if parameters])
def test_a_released_call_means_what_it_did(name):
    now = inspect.signature(functools.reduce(getattr, name.split("."), gs)).parameters.values()
    released = RELEASED["python"][name]
    kept = [each for each in now if str(each.replace(annotation=each.empty)) in released]
    assert len(kept) == len(released)
    positional = [each for each in kept if each.kind is not each.KEYWORD_ONLY]
    assert positional == list(now)[: len(positional)]
    assert all(each.default is not each.empty for each in now if each not in kept)


def test_the_released_names_flags_and_rules_are_there(workflow, capsys):
    assert {name.split(".")[0] for name in RELEASED["python"]} <= set(gs.__all__)
    with pytest.raises(SystemExit):
        main(["register", "--help"])
    assert set(RELEASED["register_flags"]) <= set(capsys.readouterr().out.replace(",", " ").split())
    assert set(RELEASED["rules"]) <= set(workflow.run("--list-rules").split())


def has_key(schema, path):
    if not path or not isinstance(schema, dict):
        return not path and schema not in (None, False)
    branches = [branch["then"] for branch in schema.get("allOf", [])]
    if "$ref" in schema:
        branches.append(SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]])
    inner = schema.get("additionalProperties") if path[0] == "*" else schema.get("properties", {}).get(path[0])
    return has_key(inner, path[1:]) or any(has_key(branch, path) for branch in branches)


def test_the_released_config_keys_are_there():
    assert [key for key in RELEASED["config_keys"] if not has_key(SCHEMA, key.split("."))] == []
    assert not has_key(SCHEMA, ["experiments", "*", "target", "kapa"])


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


def test_a_seed_keeps_its_random_numbers():
    """They changed once after the first release. Another change would move every stored config's chains."""
    randoms, normals = seeded_randoms(stream(1, "a chain"), 3), np.empty(3)
    uniform, exponential = randoms.random(), randoms.standard_exponential()
    fill_normal(normals, randoms)
    np.testing.assert_allclose(
        [uniform, exponential, *normals, randoms.standard_gamma(1.5)],
        [0.031681145041, 0.152257692688, -1.670886615026, 0.019317693381, -0.194699462822, 0.255334923212],
        atol=1e-11,
    )


def test_a_single_chain_makes_the_steps_that_it_made():
    """These are the first release's."""
    sampler = gs.ShrinkageSphericalSliceSampler(gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], seed=0)
    np.testing.assert_allclose(sampler.sample(20)[-1], [0.025478274, 0.360793076, 0.932297814], atol=1e-8)
