import functools
import http.server
import os
import shutil
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import pytest
import yaml
from hypothesis import settings

import geosss as gs

ROOT = Path(__file__).resolve().parent.parent
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Figure 7 from four jobs that take a second each.
SMALL = {
    "grid_splits": 2,
    "studies": {
        "mixture_by_kappa": {
            "samplers": ["shrink", "rwmh"],
            "chains": 2,
            "draws": 1000,
            "sweep": {"values": [50, 150]},
        }
    },
}


class Workflow:
    """Runs Snakemake in a folder, as a user would."""

    def __init__(self, folder, project=ROOT, config=SMALL):
        self.folder, self.project, self.config = folder, project, config
        self.results = folder / "results"
        folder.mkdir(parents=True, exist_ok=True)

    def command(self, *arguments, changes=None):
        files = []
        for name, content in (("base.yaml", self.config), ("changes.yaml", changes)):
            if isinstance(content, dict):
                (self.folder / name).write_text(yaml.safe_dump(content))
            if content:
                files.append(str(self.folder / name if isinstance(content, dict) else content))
        snakefile = self.project / "workflow" / "Snakefile"
        options = ["-c2", "--snakefile", str(snakefile), "--directory", str(self.folder)]
        return [
            sys.executable,
            "-m",
            "snakemake",
            *options,
            *arguments,
            *(["--configfile", *files] if files else []),
        ]

    def run(self, *arguments, changes=None, fails=False, **options):
        done = subprocess.run(
            self.command(*arguments, changes=changes),
            cwd=self.folder,
            text=True,
            timeout=800,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **options,
        )
        assert (done.returncode != 0) == fails, done.stdout[-4000:]
        return done.stdout

    def pending(self, *arguments, changes=None):
        """The outputs that a run would make, under the results, without records, figures' data and diagnostics."""
        lines = self.run("--dry-run", *arguments, changes=changes).splitlines()
        outputs = [line.partition("output: ")[2] for line in lines if line.strip().startswith("output: ")]
        names = {name.removeprefix("results/") for line in outputs for name in line.split(", ")}
        return {name for name in names if not name.startswith(("records", "figure_data", "diagnostics"))}


def assert_mean(values, expected):
    """Within five standard errors, which must be small enough for that to mean something."""
    error = values.std() / (gs.relative_ess(values) * values.size) ** 0.5
    assert error < 0.15 * values.std()
    assert abs(values.mean() - expected) < 5 * error


def sampling_warnings(target, **arguments):
    """Return the text of the SamplingWarnings of a short run."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gs.sample(target, **{"draws": 300, "warmup": 200, "chains": 2, "seed": 0} | arguments)
    return " ".join(str(each.message) for each in caught if each.category is gs.SamplingWarning)


def copy_project(folder):
    for name in ("src", "workflow", "config", "data", "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.tmp.*"))
    return folder


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def wait_for(condition, seconds=200):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


@pytest.fixture
def workflow(tmp_path):
    return Workflow(tmp_path / "a folder with spaces")


@pytest.fixture(scope="session")
def kinase():
    """The Cα atoms of the closed and the open structure."""
    return tuple(gs.read_points(ROOT / "data" / f"{code}.cif") for code in ("1AKE", "4AKE"))


class _Archive(http.server.BaseHTTPRequestHandler):
    def __init__(self, answers, requests, *args):
        self.answers, self.requests = answers, requests
        super().__init__(*args)

    def do_GET(self):
        self.requests.append(self.path)
        queue = self.answers.get(self.path.lstrip("/"), [404])
        answer = queue.pop(0) if len(queue) > 1 else queue[0]
        if answer == "silence":
            time.sleep(1)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(answer)

    def log_message(self, *args):
        pass


@pytest.fixture
def archive(monkeypatch):
    """A PDB archive on loopback. `answers` maps a file's name to its successive answers."""
    monkeypatch.setitem(os.environ, "no_proxy", "127.0.0.1")
    answers, requests = {}, []
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(_Archive, answers, requests)) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        server.answers, server.requests, server.url = (
            answers,
            requests,
            f"http://127.0.0.1:{server.server_port}",
        )
        yield server
        server.shutdown()
