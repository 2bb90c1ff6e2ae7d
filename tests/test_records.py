"""What a record has to know of a user's code, without the cost of a workflow run."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from geosss.sources import source_files
from geosss_workflow import WORKFLOW
from geosss_workflow.provenance.records import code_of, content_of

LOAD = """
import json, sys
from geosss_workflow.job import FILES_READ
from geosss_workflow.studies.own_code import load_from_file
for file in sys.argv[1:]:
    load_from_file(file, "f")()
open("by_the_job.txt").close()
print(json.dumps(FILES_READ))
"""
DENSITY = """
import importlib, sys
from pathlib import Path
import numpy as np
import xml.dom.minidom
sys.path.insert(0, "../library")
far = importlib.import_module("f" + "ar")
np.loadtxt("../above.txt")
(Path(__file__).parent / "beside.txt").read_text()
def f():
    far.load()
    Path("log.txt").write_text("called")
    Path("log.txt").read_text()
"""


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def python(folder, program, *args):
    env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    env["PYTHONPATH"] = str(WORKFLOW)
    return subprocess.run([sys.executable, "-c", program, *args], cwd=folder, env=env, capture_output=True, text=True)


def test_all_that_a_users_code_reads_is_noted_wherever_and_whenever(tmp_path, monkeypatch):
    data = dict.fromkeys(("above.txt", "mine/beside.txt", "run/late.txt", "run/by_the_job.txt"), "1")
    far = "def load():\n    open('late.txt').close()\n"
    write(tmp_path / "first", data | {"mine/density.py": DENSITY, "library/far.py": far})
    noted = json.loads(python(tmp_path / "first/run", LOAD, "../mine/density.py").stdout)

    copy = shutil.copytree(tmp_path / "first", tmp_path / "copy")
    monkeypatch.chdir(copy / "run")

    def changed():
        return {Path(file).name for file, content in noted.items() if content_of(file) != content}

    write(copy, {"library/far.py": f"# A comment.\n{far}", "run/log.txt": "other"})
    assert changed() == set()
    write(copy, dict.fromkeys(data, "2") | {"library/far.py": "KAPPA = 2"})
    assert changed() == {"above.txt", "beside.txt", "late.txt", "far.py"}
    assert len(noted) == 4  # and no library


def test_two_neighbours_of_one_name_are_refused(tmp_path):
    files = {"main.py": "from helper import f", "helper.py": "def f(): pass"}
    write(tmp_path, {f"{folder}/{name}": text for folder in "ab" for name, text in files.items()})
    assert f"rename {tmp_path / 'b/helper.py'}" in python(tmp_path, LOAD, "a/main.py", "b/main.py").stderr


def test_numbas_cache_does_not_hide_an_edit_to_a_callee(tmp_path):
    density = "import numba, helper\n@numba.njit(cache=True)\ndef f(x):\n    return helper.g(x)\n"
    helper = "import numba\n@numba.njit\ndef g(x):\n    return {} * x[0]\n"
    program = (
        "import numpy as np, density\nfrom geosss.jit import stale\nx = np.ones(3)\n"
        "if stale.watch(density.f):\n    stale.compare(density.f, x, ())\ndensity.f(x)"
    )
    write(tmp_path, {"density.py": density, "helper.py": helper.format(5)})
    assert python(tmp_path, program).returncode == 0
    write(tmp_path, {"helper.py": helper.format(500)})
    assert "without cache=True" in python(tmp_path, program).stderr


@pytest.mark.parametrize(("text", "counts"), [("x = 1  # one", False), ("x = 2", True), ("x =", True)])
def test_an_edit_during_a_job_counts_unless_it_is_to_a_comment(tmp_path, text, counts):
    write(tmp_path, {"density.py": "x = 1"})
    code = code_of("save_config.py", own_files=(str(tmp_path / "density.py"),))
    write(tmp_path, {"density.py": text})
    assert code.was_edited() == counts


def test_the_numbers_of_the_seeded_targets_count_as_code():
    assert any(file.endswith("pinned_normals.npz") for file in code_of("diagnose.py", "geosss.targets.bingham").files)


def test_a_public_name_is_followed_after_the_import_of_a_submodule(tmp_path):
    write(tmp_path, {"density.py": "import geosss.aliases\ngeosss.Bingham"})
    assert "bingham.py" in {path.name for path in source_files([tmp_path / "density.py"])}


def test_a_neighbour_with_the_name_of_a_standard_module_does_not_count(tmp_path):
    write(tmp_path, {"density.py": "import collections.abc", "collections.py": ""})
    assert source_files([tmp_path / "density.py"], [tmp_path]) == {tmp_path / "density.py"}
