"""Where a folder of results came from."""

import contextlib
import importlib.metadata
import platform
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geosss
from geosss.files.storage import load_summary
from geosss_workflow import WORKFLOW, read_yaml
from geosss_workflow.job import processor
from geosss_workflow.records import load_record

_PACKAGES = ("snakemake", "numpy", "scipy", "numba", "llvmlite", "matplotlib", "biopython", "arviz")


def versions() -> dict[str, str]:
    found = {"geosss-workflow": geosss.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def commit() -> str:
    """Asked only of our own checkout: an installed copy may lie inside someone else's."""
    if (WORKFLOW.parent / ".git").exists():
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            command = ["git", "describe", "--always", "--abbrev=12", "--dirty= with local changes"]
            return subprocess.run(command, cwd=WORKFLOW, capture_output=True, text=True, check=True).stdout.strip()
    return "unknown: not run from a git checkout"


def facts_of_run(saved_config: Path, clouds: Iterable[str]) -> dict[str, Any]:
    """The variables of the templates' `provenance` macro."""
    return {
        "config": read_yaml(saved_config),
        "settings": saved_config.read_text(encoding="utf-8"),
        "saved_as": saved_config.name,
        "versions": versions(),
        "commit": commit(),
        "processor": processor(),
        "structures": [load_summary(path)["about"] for path in dict.fromkeys(clouds)],
    }


@dataclass(frozen=True)
class Work:
    name: str
    jobs: int
    cpu_seconds: float
    peak_mb: int


def work_done(records: Path) -> list[Work]:
    """By script, from the records in this folder. All figures count as one, and the chains by their study."""
    usages = defaultdict(list)
    for record in filter(None, map(load_record, records.rglob("*.json"))):
        name = Path(record.script).parts[0].removesuffix(".py")
        usages[f"{name} ({record.settings['job']['study']})" if "job" in record.settings else name].append(record.usage)
    work = [
        Work(name, len(jobs), sum(job.cpu_seconds for job in jobs), max(job.peak_mb for job in jobs))
        for name, jobs in usages.items()
    ]
    return sorted(work, key=lambda each: -each.cpu_seconds)
