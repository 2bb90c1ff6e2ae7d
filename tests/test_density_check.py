"""A user's density is judged by its values, wherever its data come from."""

import contextlib
import math
import os
import sqlite3

import numpy as np
import pytest

from geosss_workflow.provenance.density_check import DensityCheck, DensityValues, agree
from geosss_workflow.specs.jobs import TargetSpec
from geosss_workflow.studies.build import build_target
from geosss_workflow.studies.density_probe import DensityProbe

from conftest import Workflow

SUMMARY = "summaries/mine/fixed/shrink.npz"
# It is zero at every random point, so only its draws can show a change.
NARROW = """
import math, os, sqlite3

(KAPPA,) = sqlite3.connect("data.db").execute("select kappa from data").fetchone()

def log_prob(x):
    return KAPPA * x[0] + float(os.environ["PULL"]) * x[1] if x[2] > 0.99999 else -math.inf
"""
MODEL = """
import os
import geosss as gs

space = {"mu": gs.Sphere(3), "rate": gs.Positive()}

def log_prob(mu, rate):
    print("Not for the process that asks.")
    if mu[0] > 0.5:
        raise KeyError
    return float(os.environ["PULL"]) * mu[2] - rate
"""
COMPILED = """
import math, numba
import geosss as gs

space = dict(x=gs.Sphere(3))

@numba.njit
def log_prob(x, sd):
    return {formula}
"""


def test_data_from_a_database_or_the_environment_count(tmp_path):
    def set_kappa(kappa):
        with contextlib.closing(sqlite3.connect(tmp_path / "data.db")) as database:
            database.executescript(f"drop table if exists data; create table data as select {kappa} as kappa")

    def run(*arguments, pull):
        return workflow.run(f"results/{SUMMARY}", *arguments, env=os.environ | {"PULL": pull})

    (tmp_path / "density.py").write_text(NARROW)
    target = {"kind": "function", "file": "density.py", "dim": 3}
    workflow = Workflow(tmp_path, config={"experiments": {"mine": {"target": target, "draws": 40, "start": [0, 0, 1]}}})
    set_kappa(5)
    run(pull="1")
    assert "Nothing to be done" in run("--dry-run", pull="1")
    assert "was made when density.py gave other values" in run("--dry-run", pull="2")
    before = (workflow.results / "chains/mine/fixed/shrink.nc").read_bytes()
    set_kappa(500)
    run(pull="1")
    assert (workflow.results / "chains/mine/fixed/shrink.nc").read_bytes() != before


def test_a_model_that_prints_and_raises_is_checked(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text(MODEL)
    parameters = {"file": str(tmp_path / "model.py"), "function": "log_prob", "parameters": {}, "space": "space"}
    spec = TargetSpec("function", parameters, "geosss_workflow.studies.own_code:make_target")
    monkeypatch.setenv("PULL", "1")
    values = DensityProbe(spec, build_target(spec)).values
    assert 0 < values.log_p.count(None) < len(values.points) / 2
    assert DensityCheck().why_changed(values) is None
    monkeypatch.setenv("PULL", "1.001")
    assert "gave other values" in DensityCheck().why_changed(values)


def probe_of(folder, source, **keys):
    (folder / "density.py").write_text(source)
    keys = {"file": str(folder / "density.py"), "function": "log_prob", "parameters": {}} | keys
    spec = TargetSpec("function", keys, "geosss_workflow.studies.own_code:make_target")
    return DensityProbe(spec, build_target(spec))


def test_a_job_without_draws_still_has_a_value_of_a_narrow_density(tmp_path):
    probe = probe_of(tmp_path, "def log_prob(x):\n    return x[0] if x[2] > 0.999 else -float('inf')", dim=3)
    assert set(probe.values.log_p) == {None}
    probe.add_start()
    assert probe.values.log_p[-1] == pytest.approx(probe.values.points[-1][0])


@pytest.mark.parametrize("keys", [{"dim": 3}, {"space": "space"}])
def test_a_compiled_density_gives_what_python_gives_or_an_error(tmp_path, keys):
    source = COMPILED.format(formula="sd**-2 * (x[0] + 2)")
    with pytest.raises(ValueError, match=r"but compiled it is 0.*write 2\.0 for 2"):
        probe_of(tmp_path, source, parameters={"sd": 2}, **keys)
    probe = probe_of(tmp_path, source, parameters={"sd": 2.0}, **keys)
    probe.observe(np.eye(3))
    probe.add_draws()
    assert probe.values.log_p[-3:] == [0.75, 0.5, 0.5]


def test_a_compiled_density_that_is_zero_at_random_points_is_compared_at_its_draws(tmp_path):
    source = COMPILED.format(formula="sd**-2 if x[2] > 0.99999 else -math.inf")
    probe = probe_of(tmp_path, source, parameters={"sd": 2}, dim=3)
    probe.observe(np.array([[0.0, 0.0, 1.0]]))
    with pytest.raises(ValueError, match=r"is 0\.25, but compiled it is 0"):
        probe.add_draws()


@pytest.mark.parametrize("source", ["raise SystemExit", "import os; os._exit(3)", "input()"])
def test_a_density_that_ends_the_check_counts_as_changed(tmp_path, source):
    (tmp_path / "density.py").write_text(source)
    target = {"file": str(tmp_path / "density.py"), "function": "log_prob", "parameters": {}, "dim": 2}
    assert "could not be checked" in DensityCheck().why_changed(DensityValues(target, [[1, 0]], [0.0]))


@pytest.mark.parametrize(
    ("recorded", "now", "is_same"),
    [
        ([0.1, None], [0.1 + 1e-12, None], True),
        ([0.1, None], [0.1, -5.0], False),
        ([0.1, -2.3], [0.1, -2.3001], False),
        ([-1e8 - 0.1], [math.nextafter(-1e8 - 0.1, 0)], True),
        ([-1e8 - 0.1], [-1e8 - 0.11], False),  # a large constant hides no change
        ([0.1, -1e9 - 0.1], [0.1, -1e9 - 50], True),
        ([float(np.float32(-900.1))], [float(np.float32(-900.1002))], True),
        ([float(np.float32(-900.1))], [float(np.float32(-900.2))], False),
    ],
)
def test_only_rounding_is_forgiven(recorded, now, is_same):
    assert agree(recorded, now) == is_same
