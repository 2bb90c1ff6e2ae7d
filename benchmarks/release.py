"""This checkout against the first release. The two run at the same time, so that they meet the same machine."""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cold_run import snakemake
from common import ROOT, duration, show

RELEASE = "f92c1c6"


def _install_release() -> Path:
    checkout = ROOT / ".venv-release"
    if not checkout.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        checkout.mkdir()
        subprocess.run(["tar", "-x", "-C", checkout], input=archive, check=True)
    subprocess.run([checkout / "run", "true"], check=True)
    return checkout


def _row(folder: Path, config: str, release: Path) -> list[str]:
    def cpu_seconds(name: str, checkout: Path, python: Path) -> float:
        arguments = ("--configfile", str(checkout / "config" / f"{config}.yaml"))
        return snakemake(folder / f"{name}-{config}", *arguments, checkout=checkout, python=python).cpu_seconds

    with ThreadPoolExecutor() as pool:
        ours = pool.submit(cpu_seconds, "ours", ROOT, Path(sys.executable))
        theirs = cpu_seconds("release", release, release / ".venv" / "bin" / "python")
    return [f"config/{config}.yaml", duration(ours.result()), duration(theirs), f"{ours.result() / theirs:.2f}"]


def main(keep: Path | None) -> None:
    release = _install_release()
    with tempfile.TemporaryDirectory() as temporary:
        rows = [_row(keep or Path(temporary), config, release) for config in ("quick", "config")]
    show("CPU time of a cold run", ["Config", "Ours", "Release", "Ratio"], rows)
