"""What made a result: its settings, its code and the contents of its inputs. Each job writes one as an output."""

import contextlib
import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geosss_workflow import CORE, WORKFLOW
from geosss_workflow.provenance.contents import content_of, digest, output_digest
from geosss_workflow.stored import load_json

# A record names our own files from these folders on, so that it holds for any checkout or install.
PROJECT = {
    "geosss": CORE,
    "geosss_inference": CORE.with_name("geosss_inference"),
    "geosss_structures": CORE.with_name("geosss_structures"),
    "geosss_workflow": WORKFLOW / "geosss_workflow",
    "scripts": WORKFLOW / "scripts",
}
# Which of its sections the page has as inputs depends on the targets. It records them all as files that it read.
_UNRECORDED = ("trigger", "record", "sections")


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    peak_mb: int


@dataclass(frozen=True)
class Record:
    script: str
    code: str  # one digest of the `code_files`, as the job loaded them
    settings: Mapping[str, Any]  # the job's params, as JSON has them
    inputs: list[str]  # digests, in the rule's order
    outputs: list[str]
    files_read: Mapping[str, str]  # what else it read or looked for, such as a user's modules and their data
    usage: Usage
    code_files: Sequence[str] = ()
    versions: Mapping[str, str] = field(default_factory=dict)


def load_record(path: str | Path) -> Record | None:
    """None for a record that is missing, damaged or of another format, which vouches for nothing."""
    with contextlib.suppress(OSError, ValueError):
        return load_json(path, Record)
    return None


def recorded_files(named: Mapping[str, Any]) -> list[str]:
    """Those of a job's inputs or outputs whose digests its record holds."""
    groups = [files for name, files in named.items() if name not in _UNRECORDED]
    return [file for files in groups for file in ([files] if isinstance(files, str) else files)]


def settings_of(params: Mapping[str, Any]) -> dict[str, Any]:
    return json.loads(json.dumps(dict(params), default=dataclasses.asdict))


def code_digest(contents: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(contents, sort_keys=True).encode()).hexdigest()


def project_file(name: str) -> Path:
    folder, _, rest = name.partition("/")
    return PROJECT[folder] / rest


def why_outdated(record: Record, params: Mapping[str, Any], inputs: list[str], outputs: list[str]) -> str | None:
    settings = settings_of(params)
    for name in sorted(settings.keys() | record.settings.keys()):
        # As text, since Python takes 1 and 1.0 for equal, and a compiled density does not.
        if json.dumps(settings.get(name), sort_keys=True) != json.dumps(record.settings.get(name), sort_keys=True):
            return f"was made with other settings ({name})"
    # With the same settings and the same code, a job would load no other code than it did.
    if record.code != code_digest({name: content_of(str(project_file(name))) for name in record.code_files}):
        return "was made by other code"
    if record.inputs != list(map(digest, inputs)):
        return "was made from other inputs"
    for file, content in record.files_read.items():
        if content_of(file) != content:
            return f"was made from other inputs ({file})"
    if record.outputs != list(map(output_digest, outputs)):
        return "is missing, or is not what its job made"
    return None


def trigger_of(record: str) -> Path:
    """The small input that makes the job with this record run again."""
    return Path(".snakemake", "triggers", record.rpartition("/records/")[2].removesuffix(".json"), "trigger")
