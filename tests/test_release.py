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
    """A change would move every stored config's chains."""
    rng = stream(1, "a chain")
    np.testing.assert_allclose(
        [rng.random(), rng.standard_exponential(), rng.standard_normal(), rng.standard_gamma(1.5)],
        [0.983430309985, 1.370970640074, 1.791722804239, 0.479192108737],
        atol=1e-11,
    )


@pytest.mark.parametrize(
    ("sampler", "last"),
    [
        (gs.RejectionSphericalSliceSampler, [-0.58264031, -0.18316028, 0.79182231]),
        (gs.ShrinkageSphericalSliceSampler, [-0.50595749, -0.17246112, 0.84514151]),
        (gs.MetropolisHastings, [0.45213835, 0.017682, 0.89177254]),
        (gs.MixtureRWMHIndependenceSampler, [-0.28722501, -0.06379432, 0.95573641]),
        (gs.SphericalHMC, [0.97602855, -0.13561015, 0.17022971]),
    ],
)
def test_each_class_keeps_its_stream(sampler, last):
    """These are the second release's."""
    np.testing.assert_allclose(sampler(gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], 0).sample(30, 30)[-1], last, atol=1e-8)


def test_a_single_chain_makes_the_steps_that_it_made():
    """These are the first release's."""
    sampler = gs.ShrinkageSphericalSliceSampler(gs.VonMisesFisher([0, 0, 10]), [1, 0, 0], seed=0)
    np.testing.assert_allclose(sampler.sample(20)[-1], [0.025478274, 0.360793076, 0.932297814], atol=1e-8)
