"""./run, with Pythons that install nothing."""

import os
import shutil
import subprocess
import sys

import pytest

from conftest import ROOT

# It makes an environment whose pip only keeps a tally, and fails on request. `setup` runs before any program.
FAKE_PYTHON = """#!/bin/sh
case "$1 $2" in
    "--version ") echo Python {version} ;;
    "-m venv") mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
    "-m pip") sleep "${{DELAY:-0}}" && [ -z "$INTERRUPT" ] && echo {version} >>"{tally}" ;;
    *) code=$2 && shift 2 && exec "{real}" -S -c "import sys; sys.version_info = {version_info}; {setup}
$code" "$@" ;;
esac
"""
NO_VENV = "sys.modules['ensurepip'] = None"
# As on NFS, where flock is lockf underneath, and as on a Lustre that is mounted without locks.
NFS = "import fcntl; fcntl.flock = fcntl.lockf"
NO_LOCKS = "import fcntl, os; fcntl.flock = fcntl.lockf = lambda *_: os.close(-1)"


class Machine:
    def __init__(self, folder):
        self.checkout, self.programs, self.tally = folder / "a checkout", folder / "bin", folder / "tally"
        self.checkout.mkdir()
        self.programs.mkdir()
        self.tally.touch()
        for name in ("run", "requirements.lock"):
            shutil.copy(ROOT / name, self.checkout)
        for name in ("sh", "bash", "cat", "cksum", "cp", "dirname", "grep", "mkdir", "printf", "rm", "sleep"):
            (self.programs / name).symlink_to(shutil.which(name))

    def add_python(self, version, name="python3", setup=""):
        numbers = tuple(map(int, version.split(".")))
        script = FAKE_PYTHON.format(
            version=version, version_info=numbers, setup=setup, tally=self.tally, real=sys.executable
        )
        (self.programs / name).write_text(script)
        (self.programs / name).chmod(0o755)

    def start(self, shell=("sh",), **variables):
        return subprocess.Popen(
            [*shell, self.checkout / "run", "printf", "%s|", "a b", "$c"],
            env=os.environ | {"PATH": str(self.programs), "PYTHON": ""} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, **options):
        output, errors = self.start(**options).communicate()
        assert output == "a b|$c|", errors
        return self.installs()

    def refusal(self, **options):
        process = self.start(**options)
        output, errors = process.communicate()
        assert (process.returncode, output) == (1, "")
        return errors

    def installs(self):
        """The version of Python in each."""
        return self.tally.read_text().split()[::2]


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize("shell", [["sh"], ["bash", "--posix"]], ids=["sh", "bash as on macOS"])
def test_it_installs_once_and_again_when_it_has_to(machine, shell):
    machine.add_python("3.11")
    assert "could not be installed with Python 3.11" in machine.refusal(shell=shell, INTERRUPT="yes")
    assert machine.run(shell=shell) == machine.run(shell=shell) == ["3.11"]
    (machine.checkout / "requirements.lock").write_text("numpy==0\n")
    assert len(machine.run(shell=shell)) == 2
    machine.checkout = machine.checkout.rename(machine.checkout.with_name("moved"))
    assert len(machine.run(shell=shell)) == 3
    assert not (machine.checkout / ".venv-geosss").exists()


@pytest.mark.parametrize("kind", ["folder", "folder with a file named ready", "link", "broken link"])
def test_a_venv_that_the_user_made_is_left_alone(machine, kind):
    machine.add_python("3.11")
    venv, elsewhere = machine.checkout / ".venv", machine.checkout.with_name("elsewhere")
    if "link" in kind:
        venv.symlink_to(elsewhere)
    theirs = elsewhere if "link" in kind else venv
    names = {"broken link": [], "folder with a file named ready": ["pyvenv.cfg", "ready"]}.get(kind, ["pyvenv.cfg"])
    for name in names:
        theirs.mkdir(exist_ok=True)
        (theirs / name).write_text("mine\n")

    assert machine.run() == machine.run() == ["3.11"]
    assert {path.name: path.read_text() for path in theirs.glob("*")} == dict.fromkeys(names, "mine\n")
    assert venv.is_symlink() == ("link" in kind)


def test_it_refuses_when_both_names_are_the_users(machine):
    machine.add_python("3.11")
    for name in (".venv", ".venv-geosss"):
        (machine.checkout / name).mkdir()
    assert "made neither .venv nor .venv-geosss" in machine.refusal()


def test_an_environment_with_an_outdated_stamp_is_renewed(machine):
    machine.add_python("3.11")
    (machine.checkout / ".venv" / "stale").mkdir(parents=True)
    (machine.checkout / ".venv" / "ready").write_text("/another/checkout 123 456\n")
    assert machine.run() == ["3.11"]
    assert not (machine.checkout / ".venv" / "stale").exists()


def test_two_first_runs_on_nfs_install_once(machine):
    machine.add_python("3.11", setup=NFS)
    processes = [machine.start(DELAY="0.3") for _ in range(2)]
    assert [process.communicate()[0] for process in processes] == ["a b|$c|"] * 2
    assert machine.installs() == ["3.11"]


def test_it_installs_where_nothing_can_be_locked(machine):
    machine.add_python("3.11", setup=NO_LOCKS)
    assert machine.run() == ["3.11"]


@pytest.mark.parametrize(
    ("default", "setup", "other", "chosen"),
    [
        ("3.11", "", "3.13", "3.11"),
        ("3.9", "", "3.12", "3.12"),
        ("3.14", "", "3.11", "3.11"),
        ("3.15", "", "3.14", "3.14"),
        ("3.11", NO_VENV, "3.12", "3.12"),
    ],
)
def test_it_prefers_a_python_that_works(machine, default, setup, other, chosen):
    machine.add_python(default, setup=setup)
    machine.add_python(other, name=f"python{other}")
    assert machine.run() == [chosen]


def test_it_takes_the_python_that_is_named_unless_that_is_too_old(machine):
    machine.add_python("3.12")
    machine.add_python("3.9", name="old")
    machine.add_python("3.14", name="new")
    assert "needs Python 3.11 or later, and found Python 3.9" in machine.refusal(PYTHON="old")
    assert machine.run(PYTHON="new") == ["3.14"]
