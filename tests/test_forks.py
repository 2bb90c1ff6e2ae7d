"""A forked job behaves as one in a process of its own."""

import os
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

import pytest
import snakemake.api  # noqa: F401  first, since its modules import each other in a circle

from geosss_workflow import launch
from geosss_workflow.forks import ForkServer

from conftest import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only there are jobs forked")
ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT / "src"), str(ROOT / "workflow")])}


def script(folder, name, source):
    (folder / f"{name}.py").write_text(f"import os, sys\nfolder = {str(folder)!r}\n{source}")
    return str(folder / f"{name}.py")


@pytest.mark.parametrize(
    ("source", "status"), [("sys.exit(3)", 3), ("1 / 0", 1), ("os.kill(os.getpid(), 9)", -signal.SIGKILL)]
)
def test_a_failure_keeps_its_status_and_spares_the_next_job(tmp_path, source, status):
    server = ForkServer("no_such_module", ENVIRONMENT)
    with pytest.raises(subprocess.CalledProcessError) as failure:
        server.run(script(tmp_path, "bad", source))
    assert failure.value.returncode == status
    server.run(script(tmp_path, "good", "open(folder + '/name', 'w').write(__name__)"))
    assert (tmp_path / "name").read_text() == "__main__"


def test_jobs_run_at_the_same_time(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    sources = {"writer": "open(folder + '/pipe', 'w').write('x')", "reader": "assert open(folder + '/pipe').read()"}
    scripts = [script(tmp_path, name, f"import signal; signal.alarm(60); {each}") for name, each in sources.items()]
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(ForkServer("json", ENVIRONMENT).run, scripts)) == [None, None]


def test_a_killed_server_is_replaced(tmp_path):
    server, empty = ForkServer("json", ENVIRONMENT), script(tmp_path, "empty", "")
    server.run(empty)
    server._process.kill()
    server._process.wait()
    server.run(script(tmp_path, "next", "os.mkdir(folder + '/ran')"))
    assert (tmp_path / "ran").exists()


def test_jobs_share_the_imports_but_no_random_numbers_and_a_users_files_are_closed(tmp_path):
    server = ForkServer("geosss_workflow.preload", ENVIRONMENT)
    source = """
assert "geosss_workflow.preload" in sys.modules
assert "geosss_workflow.studies.own_code" not in sys.modules
import numpy
from geosss_workflow.studies.own_code import load_from_file
print(numpy.random.random(), file=load_from_file(folder + "/own.py", "log"))
"""
    script(tmp_path, "own", "log = open(folder + '/drawn', 'a')")
    for _ in range(2):
        server.run(script(tmp_path, "draw", source))
    assert len(set((tmp_path / "drawn").read_text().split())) == 2


def test_a_forked_job_has_the_variables_that_snakemake_sets(tmp_path, monkeypatch):
    names, runners = ["OMP_NUM_THREADS", "TMPDIR", "TMP", "TEMPDIR", "TEMP"], []
    monkeypatch.setattr(os, "environ", {name: value for name, value in ENVIRONMENT.items() if name not in names})
    monkeypatch.setattr(launch, "ForkServer", lambda _, environment: ForkServer("json", environment))
    monkeypatch.setattr(launch, "run_scripts_with", runners.append)
    launch.fork_jobs(100)
    source = f"open(folder + '/seen', 'w').write(repr([os.environ.get(name) for name in {names}]))"
    assert runners[0](script(tmp_path, "look", source), tempfile.gettempdir())
    assert (tmp_path / "seen").read_text() == repr(["1", *[tempfile.gettempdir()] * 4])


def test_no_job_is_forked_after_an_edit_or_with_its_own_temporary_folder(tmp_path, monkeypatch):
    runners, forked, module = [], [], tmp_path / "geosss_workflow" / "module.py"
    module.parent.mkdir()
    module.touch()
    monkeypatch.setattr(launch, "WORKFLOW", tmp_path)
    monkeypatch.setattr(launch, "run_scripts_with", runners.append)
    monkeypatch.setattr(ForkServer, "run", forked.append)
    launch.fork_jobs(100)
    assert runners[0]("plain", tempfile.gettempdir())
    assert not runners[0]("elsewhere", str(tmp_path))
    os.utime(module, (0, 0))
    assert not runners[0]("edited", tempfile.gettempdir())
    assert forked == ["plain"]
