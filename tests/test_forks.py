"""A forked job behaves as one in a process of its own."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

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
    server.run(script(tmp_path, "good", "unclosed = open(folder + '/name', 'w')\nunclosed.write(__name__)"))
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


def test_jobs_share_the_imports_but_no_random_numbers(tmp_path):
    server = ForkServer("geosss_workflow.preload", ENVIRONMENT)
    source = """
assert "geosss_workflow.preload" in sys.modules
import numpy
print(numpy.random.random(), file=open(folder + "/drawn", "a"))
"""
    for _ in range(2):
        server.run(script(tmp_path, "draw", source))
    assert len(set((tmp_path / "drawn").read_text().split())) == 2
