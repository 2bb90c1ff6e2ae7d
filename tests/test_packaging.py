import ast
import importlib.metadata
import os
import re
import runpy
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
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "config/README.md"]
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
        "fonttools",  # which comes with Matplotlib
        "tqdm",
        "jsonschema",
        "psutil",
    }  # for gs.sample, and for Snakemake's process


def test_the_public_names_load_and_the_citation_has_the_version():
    assert all(callable(getattr(gs, name)) for name in gs.__all__)
    assert read_yaml(ROOT / "CITATION.cff")["version"] == gs.__version__


@pytest.mark.parametrize("page", ["../README.md", "own-density.md", "models.md", "own-structures.md", "own-sampler.md"])
def test_the_python_in_the_docs_runs(page, monkeypatch, tmp_path):
    for folder in ("data", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    # What needs a package that we do not depend on is fenced as `py`, and so is left out.
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "docs"})


def test_the_docs_link_to_every_example_and_quote_it_as_it_is():
    text = "".join(page.read_text() for page in PAGES)
    for path in (ROOT / "examples").glob("*.*"):
        assert f"examples/{path.name})" in text
    quotes = re.findall(r"\((?:\.\./)?(examples/[^)]+)\):\n\n```\w+\n(.*?)```", text, re.DOTALL)
    assert quotes
    for name, quote in quotes:
        assert quote == (ROOT / name).read_text(), name


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_docs_link_to_files_and_headings_that_exist():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / file if file else page
            assert linked.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(linked), f"{page.name}: {file}#{anchor}"


def test_the_reference_in_the_docs_is_that_of_the_docstrings():
    script = runpy.run_path(ROOT / "docs/refresh_reference.py")
    page = script["PAGE"].read_text()
    assert page == script["reference"](), "run: ./run python docs/refresh_reference.py"
    assert sorted(re.findall(r"^\*\*`(\w+)", page, re.MULTILINE)) == gs.__all__


def test_jobs_run_when_pythons_own_path_is_models(workflow):
    environment = workflow.folder / "my environment"
    environment.symlink_to(sys.prefix)
    python = environment / os.path.relpath(sys.executable, sys.prefix)
    done = subprocess.run([python, *workflow.command("results/config.yaml")[1:]], capture_output=True, text=True)
    assert (workflow.results / "config.yaml").exists(), done.stderr
