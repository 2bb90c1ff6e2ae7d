"""Renders the templates under report/, and gathers what the pages say of where their results came from."""

import base64
import contextlib
import importlib.metadata
import platform
import shutil
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import yaml

import geosss
from geosss.storage import load_summary
from geosss_workflow import WORKFLOW
from geosss_workflow.job import processor
from geosss_workflow.provenance.contents import digest
from geosss_workflow.provenance.records import load_record

_PACKAGES = ("snakemake", "numpy", "scipy", "numba", "llvmlite", "matplotlib", "biopython", "arviz")


def render(template: str, /, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(template).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["yaml"] = lambda data: yaml.safe_dump(data, default_flow_style=None, allow_unicode=True)
    return environment.get_template(Path(template).name).render(values)


def embedded(picture: str) -> str:
    """Return a picture in base64. A page holds its pictures, so a later figure never appears under its words."""
    return base64.b64encode(Path(picture).read_bytes()).decode()


class Links:
    """Gives a page its own copy of each file that it links to, which a later run with other settings leaves alone."""

    def __init__(self, inputs: Iterable[str], copies: str, results: Path) -> None:
        self._inputs = set(map(Path, inputs))
        self._copies = Path(copies)
        self._results = results

    def __call__(self, name: str) -> str:
        """Copy the file of this name under the results, and return the copy's address from there."""
        file = self._results / name
        if file not in self._inputs:
            raise ValueError(f"the page links to {name}: add that to its rule's inputs")
        # With the digest in its path, an older page finds the very file or none.
        copy = self._copies / digest(file)[:12] / name
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
        return quote(copy.relative_to(self._results).as_posix())


def versions() -> dict[str, str]:
    found = {"geosss-workflow": geosss.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def commit() -> str:
    """Return the commit of our own checkout. An installed copy has none, though it may lie inside someone else's."""
    if (WORKFLOW.parent / ".git").exists():
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            command = ["git", "describe", "--always", "--abbrev=12", "--dirty= with local changes"]
            return subprocess.run(command, cwd=WORKFLOW, capture_output=True, text=True, check=True).stdout.strip()
    return "unknown: not run from a git checkout"


@dataclass(frozen=True)
class StudyCost:
    """What the sampling jobs of one study took."""

    study: str
    jobs: int
    cpu_seconds: float
    peak_mb: int
    versions: str  # of the packages that they ran on


def work_done(records: Iterable[str | Path]) -> list[StudyCost]:
    by_study = defaultdict(list)
    for record in filter(None, map(load_record, records)):
        by_study[record.settings["job"]["study"]].append(record)
    work = []
    for study, jobs in by_study.items():
        versions = dict.fromkeys(f"{name} {version}" for job in jobs for name, version in job.versions.items())
        seconds, peak = sum(job.usage.cpu_seconds for job in jobs), max(job.usage.peak_mb for job in jobs)
        work.append(StudyCost(study, len(jobs), seconds, peak, ", ".join(versions)))
    return sorted(work, key=lambda each: -each.cpu_seconds)


@dataclass(frozen=True)
class Origin:
    """The provenance that a page states."""

    commit: str
    processor: str
    versions: Mapping[str, str]
    work: list[StudyCost]
    structures: list[tuple[str, str]]  # each one's file and its SHA-256
    warnings: list[str]  # from reading the structures


def origin_of(records: Iterable[str], clouds: Iterable[str]) -> Origin:
    abouts = [load_summary(path)["about"] for path in dict.fromkeys(clouds)]
    structures = [(about["file"], about["sha256"]) for about in abouts]
    warnings = list(dict.fromkeys(text for about in abouts for text in about["warnings"]))
    return Origin(commit(), processor(), versions(), work_done(records), structures, warnings)
