"""The shape of the code, and what it may do to the process that imports it."""

import ast
import dataclasses
import os
import subprocess
import sys
from collections import namedtuple
from typing import NamedTuple

import numba
import numpy as np
import pytest

import geosss as gs
from geosss.jit import jitable
from geosss.samplers.catalogue import METHODS, make_sampler
from geosss.targets.base import Target

from conftest import ROOT

CORE = ROOT / "src" / "geosss"
# Each folder may import those before it.
LAYERS = ["jit", "geometry", "diagnostics", "spaces", "targets", "samplers", "mcmc"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_at_most_five_modules_are_at_the_top():
    assert len(list(CORE.glob("*.py"))) <= 5


@pytest.mark.parametrize("layer", LAYERS)
def test_the_folders_that_sample_import_only_those_below_them(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "aliases", "checks", "FORMAT_VERSION", "__version__"}
    for path in (CORE / layer).glob("*.py"):
        ours = [name.split(".") for name in imports(path) if name.startswith(("geosss", "snakemake"))]
        assert all(name[0] == "geosss" and name[1] in allowed for name in ours), path


def test_each_package_imports_only_those_above_it():
    """The lazy names and the list of targets point across too, but in words, which load nothing."""

    def importers(package, *others):
        folder = ROOT / "src" / package
        paths = [path for path in folder.rglob("*.py") if any(name.split(".")[0] in others for name in imports(path))]
        return {path.relative_to(folder).as_posix() for path in paths}

    assert importers("geosss", "geosss_structures") == {"cli.py"}
    naming = {
        path.relative_to(CORE).as_posix() for path in CORE.rglob("*.py") if "geosss_structures." in path.read_text()
    }
    assert naming == {"__init__.py", "targets/catalogue.py", "cli.py"}
    for package in ("geosss", "geosss_structures"):
        assert importers(package, "geosss_workflow", "snakemake") == set()


def test_the_driver_knows_no_particular_sampler_or_target():
    driver = CORE / "mcmc" / "chain.py"
    used = {name.split(".")[2] for name in imports(driver) if name.startswith(("geosss.samplers", "geosss.targets"))}
    assert used == {"base", "density"}
    assert not {"hasattr", "getattr"} & {getattr(node, "id", "") for node in ast.walk(ast.parse(driver.read_text()))}


@pytest.mark.parametrize("method", METHODS)
def test_the_list_names_the_options_that_a_sampler_has(method):
    assert {field.name for field in dataclasses.fields(make_sampler(method))} == METHODS[method].options.keys()


@pytest.mark.parametrize("field", ["gradient", "log_prob", "step", "restrict", "get"])
def test_other_peoples_named_tuples_compile_as_before(field):
    gs.sample  # noqa: B018
    make_sampler("rwmh")
    theirs = namedtuple(f"With_{field}", [field, "other"])(1.5, 2)
    scope = {}
    exec(f"def double(record): return 2 * record.{field}", scope)
    assert numba.njit(scope["double"])(theirs) == 3


@jitable
class Height(NamedTuple):
    kappa: float

    def log_density(self, x, threshold):
        return self.kappa * x[2]

    def write_gradient(self, x, out):
        out[0], out[1], out[2] = 0.0, 0.0, self.kappa


class Minimal(Target):
    dim = 3

    def density(self, dim):
        return Height(10.0)


@pytest.mark.parametrize("method", ["reject", "hmc"])
def test_a_target_needs_only_its_density_and_gradient(method):
    result = gs.sample(Minimal(), method, draws=5000, seed=0)
    assert float(result.posterior["x"][..., 2].mean()) == pytest.approx(0.9, abs=0.005)


def test_everything_runs_without_the_compiler(kinase):
    targets = f"""
import geosss as gs, numba, numpy as np
rows = np.arange(36.0).reshape(9, 4) ** 2 % 7 - 3
targets = [
    gs.RigidRegistration({kinase[0][:5].tolist()}, {kinase[0][:5].tolist()}, 4.0),
    gs.MixtureModel(map(gs.VonMisesFisher, rows)),
    gs.CurvedVonMisesFisher(gs.SlerpCurve(rows), 5),
]
x = [0.8, 0, 0.6, 0]
values = [float(value) for target in targets for value in (target.log_prob(x), *target.gradient(x))]
"""
    sampling = """
for density in (lambda x: 10 * x[2], numba.njit(lambda x: 10 * x[2]), gs.VonMisesFisher([0, 0, 10])):
    print(float(gs.sample(density, "reject", dim=3, draws=400, warmup=10, seed=0).posterior["x"][..., 2].mean()))
print(*values)
"""
    environment, compiled = os.environ | {"NUMBA_DISABLE_JIT": "1"}, {}
    done = subprocess.run([sys.executable, "-c", targets + sampling], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    printed = list(map(float, done.stdout.split()))
    np.testing.assert_allclose(printed[:3], [0.9] * 3, atol=0.02)
    exec(targets, compiled)
    np.testing.assert_allclose(printed[3:], compiled["values"], atol=1e-8)
