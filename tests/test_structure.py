"""The shape of the code, and what it may do to the process that imports it."""

import ast
import dataclasses
import os
import re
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
# Each of these packages, folders and modules may import only itself and those before it.
LAYERS = [
    "geosss.aliases",
    "geosss.checks",
    "geosss.memory",
    "geosss.storage",
    "geosss.jit",
    "geosss.geometry",
    "geosss.diagnostics",
    "geosss.targets",
    "geosss.samplers",
    "geosss_inference.logpdf",
    "geosss_inference.compilation",
    "geosss_inference.spaces",
    "geosss_inference.user_code",
    "geosss_inference.adaptive",
    "geosss_inference.tempering",
    "geosss_inference.api",
    "geosss_structures",
    "geosss.cli",
]
CONSTANTS = ("geosss.FORMAT_VERSION", "geosss.__version__")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def layer_of(name):
    (layer,) = [n for n, layer in enumerate(LAYERS) if f"{name}.".startswith(f"{layer}.")]
    return layer


def upward_imports(source):
    """The imports under this folder, at any depth, that reach a later layer or the workflow."""
    for path in sorted(source.rglob("*.py")):
        module = ".".join(path.relative_to(source).with_suffix("").parts)
        if module in ("geosss.__init__", "geosss_inference.__init__"):
            continue
        for name in imports(path):
            is_ours = name.startswith("geosss") and name not in CONSTANTS
            if name.startswith(("geosss_workflow", "snakemake")) or (is_ours and layer_of(name) > layer_of(module)):
                yield module, name


def test_every_module_imports_only_the_layers_before_it():
    assert list(upward_imports(ROOT / "src")) == []


def test_an_upward_import_is_found_in_a_subfolder(tmp_path):
    (tmp_path / "geosss/samplers/deep").mkdir(parents=True)
    (tmp_path / "geosss/samplers/deep/step.py").write_text("import geosss.jit\nimport geosss_inference.api")
    assert list(upward_imports(tmp_path)) == [("geosss.samplers.deep.step", "geosss_inference.api")]


def test_only_the_command_the_public_names_and_the_catalogues_name_the_other_packages():
    naming = [path for path in CORE.rglob("*.py") if re.search(r"geosss_(inference|structures)\.", path.read_text())]
    expected = {"__init__.py", "cli.py", "samplers/catalogue.py", "targets/catalogue.py"}
    assert {path.relative_to(CORE).as_posix() for path in naming} == expected


def test_the_core_stays_small():
    assert sum(len(path.read_text().splitlines()) for path in CORE.rglob("*.py")) < 4000


def test_the_driver_knows_no_particular_sampler_or_target():
    driver = CORE / "samplers" / "chain.py"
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
