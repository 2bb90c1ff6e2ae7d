import ast
import importlib.metadata
import os
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import geosss as gs
from geosss_workflow import read_yaml

from conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOCK = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
CONDA = dict(
    item.replace("-base", "").split("=") for item in read_yaml(ROOT / "workflow/envs/geosss.yaml")["dependencies"]
)


def applies(requirement, python, system="linux", machine="x86_64"):
    environment = {"python_full_version": f"{python}.0", "sys_platform": system, "platform_machine": machine}
    return not requirement.marker or requirement.marker.evaluate(environment)


def locked(*platform):
    pins = [(each.name, next(iter(each.specifier)).version) for each in LOCK if applies(each, *platform)]
    assert len(pins) == len(dict(pins))
    return dict(pins)


@pytest.mark.parametrize("system", [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64")], ids=" ".join)
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_the_lock_file_satisfies_pyproject(python, system):
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    versions = locked(python, *system)
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        if applies(requirement, python, *system):
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier
    assert not any(each.url for each in LOCK)


def test_the_conda_environment_has_the_locked_versions():
    versions = locked(CONDA["python"])
    assert all(
        versions[name].startswith(f"{version}.") or versions[name] == version
        for name, version in CONDA.items()
        if name != "python"
    )


def test_every_import_is_declared():
    nodes = [
        node
        for folder in ("src", "workflow")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
    ]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    outside = (
        {module.split(".")[0] for module in modules}
        - sys.stdlib_module_names
        - {"geosss", "geosss_inference", "geosss_structures", "geosss_workflow"}
    )
    homes = importlib.metadata.packages_distributions()
    needed = {canonicalize_name(homes[module][0]) for module in outside}
    assert needed <= {Requirement(line).name for line in PROJECT["dependencies"]}
    assert needed - CONDA.keys() == {
        "arviz",
        "tqdm",
        "psutil",
    }  # for gs.sample, and for Snakemake's process


def test_the_public_names_load_and_the_citation_has_the_version():
    assert all(callable(getattr(gs, name)) for name in gs.__all__ if name != "logpdf")
    assert read_yaml(ROOT / "CITATION.cff")["version"] == gs.__version__


def test_jobs_run_when_pythons_own_path_has_spaces(workflow):
    environment = workflow.folder / "my environment"
    environment.symlink_to(sys.prefix)
    python = environment / os.path.relpath(sys.executable, sys.prefix)
    done = subprocess.run([python, *workflow.command("results/config.yaml")[1:]], capture_output=True, text=True)
    assert (workflow.results / "config.yaml").exists(), done.stderr
