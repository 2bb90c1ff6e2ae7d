"""An exception or an exit in a user's density is reported with its place."""

import numba
import numpy as np
import pytest

import geosss as gs

import steps

UP = np.array([0.0, 0.0, 1.0])


@numba.njit
def no_slope(x):
    return 0 * x


def fails_in_the_south(x):
    if x[2] < -0.5:
        raise KeyError("no such table")
    return 0.0


@pytest.mark.parametrize("density", [fails_in_the_south, numba.njit(fails_in_the_south)], ids=["plain", "compiled"])
@pytest.mark.parametrize("method", ["shrink", "reject", "rwmh", "hmc", "adaptive", "tempering", steps.pcn])
def test_an_exception_in_a_density_keeps_its_type_and_names_the_point(density, method):
    with pytest.raises(KeyError, match="no such table") as raised:
        gs.sample(density, init=UP, seed=0, method=method, gradient=no_slope)
    (note,) = raised.value.__notes__
    assert float(note.rpartition(",")[2].strip(" ]")) < -0.5


def test_an_exit_in_a_users_file_is_named(workflow):
    (workflow.folder / "script.py").write_text("import sys\nsys.exit()\n")
    changes = {"experiments": {"mine": {"target": {"kind": "function", "file": "script.py", "dim": 3}}}}
    output = workflow.run("results/summaries/mine/fixed/shrink.npz", changes=changes, fails=True)
    assert f"line 2 of {workflow.folder / 'script.py'} ended the job" in output
