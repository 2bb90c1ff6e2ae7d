"""The harness passes right samplers and catches wrong ones.

Compiling a step takes seconds for each kind of target. So unless GEOSSS_ALL_STEPS is set, only three of the steps
run, and only on the mixtures.
"""

import os
import runpy

import pytest

import geosss as gs
from geosss.samplers.catalogue import METHODS
from geosss_inference.api import harness, trials

import steps
from conftest import ROOT

pytestmark = pytest.mark.xdist_group("harness")  # one process compiles each step
RUNS_ALL = bool(os.environ.get("GEOSSS_ALL_STEPS"))
EXAMPLES = [runpy.run_path(str(ROOT / "examples" / f"geodesic_{name}.py"))["step"] for name in ("walk", "mala")]
WRONG = "does not sample its target"


def seldom(*values):
    return pytest.param(*values, marks=pytest.mark.skipif(not RUNS_ALL, reason="set GEOSSS_ALL_STEPS"))


@pytest.fixture
def check(monkeypatch):
    if RUNS_ALL:
        return gs.check_sampler
    cases = harness._cases
    monkeypatch.setattr(harness, "_cases", lambda dims: (case for case in cases(dims) if "mixture" in case[0]))
    return lambda step, **arguments: gs.check_sampler(step, dims=[2], **arguments)


@pytest.mark.parametrize(("method", "options"), [*((name, {}) for name in METHODS), ("shrink", {"variant": "authors"})])
def test_every_built_in_sampler_passes(method, options):
    assert len(gs.check_sampler(method, 200_000 if RUNS_ALL else 100_000, options=options)) == 6


@pytest.mark.parametrize(
    "step",
    [
        steps.stepping_out,
        steps.pcn,
        steps.persistent_walk,
        *map(seldom, (steps.elliptical_slice, steps.adaptive_walk, *EXAMPLES)),
    ],
)
def test_a_right_step_passes(check, step):
    assert 0 < max(check(step).values()) < 5


@pytest.mark.parametrize(
    ("step", "fault", "message"),
    [
        (steps.stepping_out, steps.CENTRED_BRACKET, f"sharp .* from exact draws, at a step size of .*{WRONG}"),
        (steps.stepping_out, steps.UNEVEN_LIMIT, f"at a step size of 0.1: .*{WRONG}"),
        (steps.stepping_out, steps.SHRINKS_TOO_FAST, WRONG),
        (steps.pcn, steps.TOO_COLD, WRONG),
        (steps.pcn, steps.CLIPPED_ODDS, WRONG),
        (steps.pcn, steps.NO_DEEP_FALLS, WRONG),
        (steps.pcn, steps.RETRIES, WRONG),
        (steps.pcn, steps.ONE_HEMISPHERE, f"one long chain.*{WRONG}"),
        (steps.pcn, steps.STALE_DENSITY, "not that of its point"),
        (steps.persistent_walk, steps.NO_FLIP, WRONG),
        seldom(steps.elliptical_slice, steps.NO_RADIUS, WRONG),
        seldom(steps.adaptive_walk, steps.ALWAYS_ADAPTS, WRONG),
    ],
)
def test_a_wrong_step_is_caught(check, step, fault, message):
    with pytest.raises(AssertionError, match=message):
        check(step, options={"fault": fault})


def test_a_step_that_shuns_the_tail_is_caught_there_without_a_long_chain(check, monkeypatch):
    monkeypatch.setattr(harness, "long_run", lambda *_: {"nothing": trials.MomentComparison(0, 0, 1)})
    monkeypatch.setattr(trials.ExactMoments, "means", lambda *_: {})
    with pytest.raises(AssertionError, match=f"into the tail .*{WRONG}"):
        check(steps.pcn, options={"fault": steps.NO_DEEP_FALLS})


def test_a_chain_too_slow_to_judge_does_not_pass():
    with pytest.raises(AssertionError, match="too slowly"):
        gs.check_sampler("rwmh", 10_000, dims=[3], options={"stepsize": 0.1, "tune": False})


def test_a_right_chain_that_barely_moves_is_not_called_biased_outright():
    with pytest.raises(AssertionError, match="biased, or too slow"):
        gs.check_sampler("rwmh", 10_000, dims=[3], options={"stepsize": 1e-4, "tune": False})


def test_nothing_passes_for_want_of_a_case():
    with pytest.raises(ValueError, match="nothing to test"):
        gs.check_sampler("shrink", dims=[])


def test_what_is_no_method_is_named():
    with pytest.raises(ValueError, match="unknown method None"):
        gs.check_sampler(None, 10_000)
