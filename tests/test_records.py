"""What a record knows of a user's code, and what a job does to that code."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from geosss_workflow.provenance.contents import content_of, output_digest
from geosss_workflow.provenance.python_source import source_digest
from geosss_workflow.provenance.records import load_record

from conftest import Workflow, edit, wait_for

SUMMARY = "summaries/mine/fixed/shrink.npz"
RECORD = "records/chains/mine/fixed/shrink.json"
DENSITY = """
import faulthandler, importlib, os, sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import xml.dom.minidom
import numpy as np
import geosss as gs
import helper

faulthandler.enable()
print("is a terminal:", sys.stderr.isatty(), file=sys.stderr)
sys.path.insert(0, "../library")
far = importlib.import_module("f" + "ar")
np.loadtxt("../above.txt")
(Path(__file__).parent / "beside.txt").read_text()
with ThreadPoolExecutor() as pool:
    pool.submit(np.loadtxt, "threaded.txt").result()
    pool.submit(open, "threaded-absent.txt").exception()
Path("rewritten.txt").write_text(Path("rewritten.txt").read_text())
assert os.stat is sys.modules["posix"].stat
target = gs.Bingham(np.eye(3))
os.chdir("../mine")

def log_prob(x):
    far.load()
    Path("log.txt").write_text("called")
    Path("log.txt").read_text()
    return helper.KAPPA * x[0]  # a vMF
"""
READ = ("above.txt", "mine/beside.txt", "mine/late.txt", "run/threaded.txt", "run/rewritten.txt")
DATA = (*READ, "run/declared.h5")
CODE = {
    "mine/density.py": DENSITY,
    "mine/helper.py": "KAPPA = 5",
    "library/far.py": "def load():\n    open('late.txt').close()\n",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def experiment(folder, file, **keys):
    target = {"kind": "function", "file": file, "dim": 3, **keys}
    return Workflow(folder, config={"experiments": {"mine": {"target": target, "draws": 20, "chains": 1}}})


def wandering(folder):
    return experiment(folder / "run", "../mine/density.py", inputs=["declared.h5"])


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    write(folder, dict.fromkeys(DATA, "1") | CODE | {"run/results/chains/mine/fixed/.partial-1-shrink.nc": ""})
    wandering(folder).run(f"results/{SUMMARY}")
    return folder


@pytest.fixture
def copy(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "copy")


@pytest.mark.xdist_group("records")
class TestADensityThatReadsAllOverThePlace:
    def test_nothing_else_makes_it_run_again(self, copy):
        edit(copy / "mine/density.py", "a vMF", "von Mises-Fisher")
        write(copy, {"library/far.py": f'"""Words."""\n{CODE["library/far.py"]}', "mine/log.txt": "", "run/new": ""})
        (copy / "run/declared.h5").touch()
        assert wandering(copy).pending(f"results/{SUMMARY}") == set()

    @pytest.mark.parametrize("name", ["mine/density.py", "run/declared.h5"])
    def test_an_older_file_put_back_does(self, copy, name):
        write(copy, {name: "0"})
        shutil.copystat(copy / "above.txt", copy / name)
        assert SUMMARY in wandering(copy).pending(f"results/{SUMMARY}")

    @pytest.mark.parametrize("name", [*READ, *CODE, "run/threaded-absent.txt"])
    def test_all_that_it_opened_or_tried_to_is_recorded(self, copy, name, monkeypatch):
        monkeypatch.chdir(copy / "run")
        noted = load_record(f"results/{RECORD}").files_read
        assert all(content_of(file) == content for file, content in noted.items())
        write(copy, {name: "KAPPA = 2"})
        assert any(content_of(file) != content for file, content in noted.items())

    def test_a_link_that_leads_elsewhere_does(self, copy):
        (copy / "mine").rename(copy / "elsewhere")
        (copy / "mine").symlink_to("elsewhere")
        assert SUMMARY in wandering(copy).pending(f"results/{SUMMARY}")

    def test_our_code_that_it_uses_is_recorded_and_no_library(self, first_run):
        record = load_record(first_run / "run/results" / RECORD)
        assert "geosss/targets/bingham.py" in record.code
        assert not any(Path(file).is_absolute() for file in record.files_read)
        assert record.versions.keys() == {"python", "numpy", "scipy", "numba"}

    def test_it_had_a_real_stream_and_left_no_partial_file(self, first_run):
        assert "is a terminal: False" in (first_run / "run/results/logs/chains/mine/fixed/shrink.log").read_text()
        assert not list(first_run.rglob(".partial*"))


def test_a_job_vouches_for_the_density_that_it_ran_and_not_for_the_one_that_was_planned(tmp_path):
    density = "import pathlib, time\npathlib.Path('running').touch()\n"
    density += "while not pathlib.Path('.go/on').exists(): time.sleep(0.02)\ndef log_prob(x): return 5 * x[0]\n"
    write(tmp_path, {"density.py": density.replace("5 *", "50 *")})
    workflow = experiment(tmp_path, "density.py")
    with subprocess.Popen(workflow.command(f"results/{SUMMARY}"), stderr=subprocess.DEVNULL) as snakemake:
        wait_for((tmp_path / "running").exists)
        write(tmp_path, {"density.py": density, ".go/on": ""})
    assert snakemake.returncode == 0
    assert SUMMARY in workflow.pending(f"results/{SUMMARY}")
    write(tmp_path, {"density.py": density.replace("5 *", "50 *")})
    assert workflow.pending(f"results/{SUMMARY}") == set()


def test_a_declared_input_that_was_edited_and_put_back_meanwhile_is_not_vouched_for(tmp_path):
    edit_and_undo = "import subprocess\nsubprocess.run('echo 50 >k.txt; printf 1 >k.txt', shell=True)\n"
    write(tmp_path, {"density.py": f"{edit_and_undo}def log_prob(x): return x[0]", "k.txt": "1"})
    workflow = experiment(tmp_path, "density.py", inputs=["k.txt"])
    workflow.run(f"results/{SUMMARY}")
    assert SUMMARY in workflow.pending(f"results/{SUMMARY}")


def python(folder, program):
    return subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True, text=True)


def load(folder, *files):
    start = f"import sys; sys.path.append({json.dumps(str(Path(__file__).parents[1] / 'workflow'))})\n"
    start += "from geosss_workflow.studies.own_code import load_from_file\n"
    return python(folder, f"{start}for file in {files}: print(load_from_file(file, 'f')())")


def test_two_neighbours_of_one_name_are_refused(tmp_path):
    files = {"main.py": "from helper import f", "helper.py": "def f(): pass"}
    write(tmp_path, {f"{folder}/{name}": text for folder in "ab" for name, text in files.items()})
    assert f"rename {tmp_path / 'b/helper.py'}" in load(tmp_path, "a/main.py", "b/main.py").stderr


def test_numbas_cache_in_a_users_file_hides_no_edit_and_breaks_no_later_run(tmp_path):
    density = "import numba, helper\n@numba.njit(cache=True)\ndef f():\n    return helper.g()\n"
    helper = "import numba\n@numba.njit\ndef g():\n    return {}\n"
    write(tmp_path, {"density.py": density, "helper.py": helper.format(5)})
    assert load(tmp_path, "density.py").stdout == "5\n"
    assert python(tmp_path, "import density; print(density.f())").stdout == "5\n"
    write(tmp_path, {"helper.py": helper.format(500)})
    assert load(tmp_path, "density.py").stdout == "500\n"


def test_only_what_a_module_does_counts(tmp_path):
    texts = [
        '"""A helper."""\n\ndef f(x):\n    """Doubles."""\n    return 2 * x  # twice\n',
        "# Reworded.\ndef f( x ):\n  'Other.'\n  return (2*x)",
        "def f(x): return 3 * x",
    ]
    write(tmp_path, {f"{n}.py": text for n, text in enumerate(texts)})
    first, reworded, edited = (content_of(str(tmp_path / f"{n}.py")) for n in range(3))
    assert first == reworded != edited


def test_a_digest_is_the_same_on_every_python():
    """The expected digest is the one that Python 3.11, 3.12.1, 3.13.0 and 3.14 gave."""
    source = """
class Mine(Base):
    def f(self, x, *, width=3):
        return f"a {x=} {x!r:>{width}} {x['é']:.2f}" f'{x:{width}}' "b", {**x, 1: None}, lambda: (x, 0)
"""
    assert source_digest(source.encode())[:16] == "49164c10d714e8d8"


@pytest.mark.parametrize("terms", [400, 100_000])
def test_a_long_sum_has_a_digest(terms):
    source = b"def f(x): return " + b" + ".join([b"x"] * terms)
    assert source_digest(source) != source_digest(source.replace(b"return x", b"return 2"))


@pytest.mark.xdist_group("records")
def test_a_record_without_one_of_its_fields_vouches_for_nothing(first_run, tmp_path):
    whole = json.loads((first_run / "run/results" / RECORD).read_text())
    for missing in (None, *whole):
        (tmp_path / "record.json").write_text(json.dumps({key: whole[key] for key in whole.keys() - {missing}}))
        assert (load_record(tmp_path / "record.json") is None) == (missing is not None)


def test_kept_chains_are_known_without_reading_them_all(tmp_path):
    path = tmp_path / "chains.nc"
    with path.open("wb") as file:
        file.truncate(2**40)  # a hole, which would take an hour to hash
    whole = output_digest(path)
    with path.open("r+b") as file:
        file.seek(2**39)
        file.write(b"other draws")
    other = output_digest(path)
    path.unlink()
    assert len({whole, other, output_digest(path)}) == 3
