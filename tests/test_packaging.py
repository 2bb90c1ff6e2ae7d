import ast
import importlib.metadata
import os
import re
import shutil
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


def locked(python):
    environment = {"python_full_version": f"{python}.0", "python_version": python}
    return {
        each.name: next(iter(each.specifier)).version
        for each in LOCK
        if not each.marker or each.marker.evaluate(environment)
    }


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13"])
def test_the_lock_file_satisfies_pyproject(python):
    extras = [line for lines in PROJECT["optional-dependencies"].values() for line in lines]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        assert locked(python)[canonicalize_name(requirement.name)] in requirement.specifier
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
    outside = {module.split(".")[0] for module in modules} - sys.stdlib_module_names - {"geosss", "geosss_workflow"}
    homes = importlib.metadata.packages_distributions()
    needed = {canonicalize_name(homes[module][0]) for module in outside}
    assert needed <= {Requirement(line).name for line in PROJECT["dependencies"]}
    assert needed - CONDA.keys() == {
        "arviz",
        "tqdm",
        "jsonschema",
        "psutil",
        "snakemake",
    }  # for gs.sample, and for Snakemake's process


def test_the_public_names_load_and_the_citation_has_the_version():
    assert all(callable(getattr(gs, name)) for name in gs.__all__)
    assert read_yaml(ROOT / "CITATION.cff")["version"] == gs.__version__


@pytest.mark.parametrize("page", ["own-density.md", "own-structures.md", "own-sampler.md"])
def test_the_python_in_the_docs_runs(page, monkeypatch, tmp_path):
    for folder in ("data", "examples"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "docs"})


def test_the_docs_show_the_examples_as_they_are_and_link_to_what_exists():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "config/README.md"]
    text = "".join(page.read_text() for page in pages)
    assert all(path.read_text() in text for path in (ROOT / "examples").glob("*.*"))
    for page in pages:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name}: {link}"


def test_jobs_run_when_pythons_own_path_has_spaces(workflow):
    environment = workflow.folder / "my environment"
    environment.symlink_to(sys.prefix)
    python = environment / os.path.relpath(sys.executable, sys.prefix)
    done = subprocess.run([python, *workflow.command("results/config.yaml")[1:]], capture_output=True, text=True)
    assert (workflow.results / "config.yaml").exists(), done.stderr


# Stands in for Python: it makes an environment whose pip only keeps a tally, and fails on request.
FAKE_PYTHON = f"""#!/bin/sh
case "$1 $2" in
    "-m venv") mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
    "-m pip") [ -z "$INTERRUPT" ] && echo pip >>"$TALLY" ;;
    *) exec "{sys.executable}" "$@" ;;
esac
"""


@pytest.mark.parametrize("shell", [["sh"], ["bash", "--posix"]], ids=["sh", "bash as on macOS"])
def test_run_installs_once_and_again_when_it_has_to(tmp_path, shell):
    checkout, python, tally = tmp_path / "a checkout", tmp_path / "python", tmp_path / "tally"
    checkout.mkdir()
    tally.touch()
    for name in ("run", "requirements.lock"):
        shutil.copy(ROOT / name, checkout)
    python.write_text(FAKE_PYTHON)
    python.chmod(0o755)

    def installs(folder, interrupt=""):
        environment = os.environ | {"PYTHON": str(python), "TALLY": str(tally), "INTERRUPT": interrupt}
        done = subprocess.run(
            [*shell, folder / "run", "printf", "%s|", "a b", "$c"],
            env=environment,
            capture_output=True,
            text=True,
        )
        assert done.stdout == ("" if interrupt else "a b|$c|"), done.stderr
        return tally.read_text().count("pip") // 2

    assert installs(checkout, interrupt="yes") == 0
    assert installs(checkout) == installs(checkout) == 1
    (checkout / "requirements.lock").write_text("numpy==0\n")
    assert installs(checkout) == 2
    assert installs(checkout.rename(tmp_path / "moved")) == 3


def test_run_refuses_a_python_that_is_too_old(tmp_path):
    for name in ("run", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    old = tmp_path / "python"
    old.write_text(
        f'#!/bin/sh\n[ "$1" = -c ] || exec echo Python 3.9.0\n'
        f'exec "{sys.executable}" -c "import sys; sys.version_info = (3, 9); $2"\n'
    )
    old.chmod(0o755)
    done = subprocess.run(
        [tmp_path / "run", "true"], env=os.environ | {"PYTHON": str(old)}, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "needs Python 3.11 or later, and found Python 3.9.0" in done.stderr
