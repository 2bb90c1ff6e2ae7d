"""The record that each job writes beside its results, and how it is compared with what is asked for now."""

import contextlib
import dataclasses
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss_workflow import CORE, WORKFLOW
from geosss_workflow.provenance.contents import content_of, data_digest, digest
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.provenance.job_files import JobFiles
from geosss_workflow.stored import load_json

# A record names our own files from these folders on, so that it holds for any checkout or install.
PROJECT = {
    "geosss": CORE,
    "geosss_inference": CORE.with_name("geosss_inference"),
    "geosss_structures": CORE.with_name("geosss_structures"),
    "geosss_workflow": WORKFLOW / "geosss_workflow",
    "scripts": WORKFLOW / "scripts",
}


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    peak_mb: int


@dataclass(frozen=True, kw_only=True)
class Record:
    """What made a job's outputs. Each mapping of files gives a digest for a name."""

    script: str  # its path under scripts/
    settings: Mapping[str, Any]  # the rule's params, as JSON has them
    code: Mapping[str, str]  # our modules, as the job loaded them
    inputs: list[str]  # digests, in the rule's order
    given_files: Mapping[str, str]  # those of the inputs that are no results
    files_read: Mapping[str, str]  # what else the job opened, such as a user's modules and their data
    density: DensityValues | None  # of a user's density, if the job ran one
    outputs: Mapping[str, str]
    usage: Usage
    versions: Mapping[str, str]


@dataclass(frozen=True)
class Sources:
    """The records of all jobs behind a section of the page, as they were when it was written."""

    records: list[Record]


def load_record(path: str | Path) -> Record | None:
    """Return the record, or None if it is missing, damaged or of another release, and so vouches for nothing."""
    with contextlib.suppress(OSError, ValueError):
        return load_json(path, Record)
    return None


def all_records(results: Path) -> list[Record]:
    return list(filter(None, map(load_record, sorted(results.glob("records/**/*.json")))))


def settings_of(params: Mapping[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(dict(params), default=dataclasses.asdict))


def project_file(name: str) -> Path:
    folder, _, rest = name.partition("/")
    return PROJECT[folder] / rest


def why_unfit(record: Record, script: str, params: Mapping[str, Any], inputs: Iterable[Path]) -> str | None:
    """Say why the record is not of the job that is asked for, or return None. A user's density is checked apart."""
    if record.script != script:
        return "was made by another script"
    settings = settings_of(params)
    for name in sorted(settings.keys() | record.settings.keys()):
        if data_digest(settings.get(name)) != data_digest(record.settings.get(name)):
            return f"was made with other settings ({name})"
    if why := why_sources_differ(record):
        return why
    if record.inputs != list(map(digest, inputs)):
        return "was made from other inputs"
    return None


def why_sources_differ(record: Record) -> str | None:
    """Say which of the modules and data files that the job read has changed since, or return None."""
    # With the same settings and the same code, a job would load no other code than it did.
    for name, content in record.code.items():
        if content_of(str(project_file(name))) != content:
            return f"was made by other code ({name})"
    for name, content in record.files_read.items():
        if content_of(name) != content:
            return f"was made from other inputs ({name})"
    return None


def has_its_outputs(record: Record, files: JobFiles) -> bool:
    """Return whether each output that the rule asks for is there, as the recorded job made it."""
    expected = {name: content for name, content in record.outputs.items() if files.asks_for(name)}
    return all(path.exists() for path in files.outputs.values()) and expected == files.output_digests()


def records_behind(inputs: Iterable[str | Path], results: Path) -> list[Record]:
    """Return the records of the jobs that made these files, of the jobs that made their inputs, and so on."""
    makers = {content: record for record in all_records(results) for content in record.outputs.values()}
    found: list[Record] = []
    pending = list(map(digest, inputs))
    while pending:
        record = makers.pop(pending.pop(), None)
        if record and record not in found:
            found.append(record)
            pending += record.inputs
    return found
