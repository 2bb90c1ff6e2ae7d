"""What made each result: its settings, its code and the contents of its inputs.

A result is used again only if its record agrees with what is asked for now. Paths and times play no part.
"""

import contextlib
import dataclasses
import functools
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss.sources import PACKAGE_PARENT, fingerprint, source_files
from geosss_workflow import WORKFLOW
from geosss_workflow.stored import load_json


@dataclass(frozen=True)
class Code:
    """A job's script and all that it imports. Each of our rules has one, as its param `code`."""

    script: str
    fingerprint: str
    files: Mapping[str, str]  # the digest of each, by which a job sees an edit made since it was planned

    def was_edited(self) -> bool:
        """In more than comments and layout."""
        if all(digest(file) == planned for file, planned in self.files.items()):
            return False
        with contextlib.suppress(OSError, ValueError):
            return fingerprint(map(Path, self.files)) != self.fingerprint
        return True


@functools.cache
def code_of(script: str, *modules: str, own_files: tuple[str, ...] = ()) -> Code:
    """`modules` are those that the script loads by name. A user's files may import their neighbours."""
    own = [Path(file).resolve() for file in own_files]
    roots = (PACKAGE_PARENT, WORKFLOW, *(file.parent for file in own))
    files = source_files([WORKFLOW / "scripts" / script, *modules, *own], roots)
    targets = PACKAGE_PARENT / "geosss" / "targets"
    if targets / "seeded.py" in files:
        files.add(targets / "pinned_normals.npz")
    return Code(script, fingerprint(files), {str(file): digest(file) for file in files})


def digest(path: str | Path) -> str:
    try:
        status = Path(path).stat()
    except (FileNotFoundError, NotADirectoryError):
        return "missing"
    return _digest(Path(path), status.st_ctime_ns, status.st_size)


def content_of(path: str) -> str:
    """The digest of data, and the fingerprint of a module."""
    with contextlib.suppress(OSError, ValueError):
        return fingerprint([Path(path)]) if path.endswith(".py") else digest(path)
    return "missing"


@functools.cache
def _digest(path: Path, changed: int, size: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Usage:
    cpu_seconds: float
    peak_mb: int


@dataclass(frozen=True)
class Record:
    script: str
    code: str
    settings: Mapping[str, Any]  # the job's params, as JSON has them
    inputs: list[str]  # digests, in the rule's order
    outputs: list[str]
    files_read: Mapping[str, str]  # the data and modules that a user's code read, beyond those of `code`
    usage: Usage


def load_record(path: str | Path) -> Record | None:
    """None for a record that is missing, damaged or of another format, which vouches for nothing."""
    with contextlib.suppress(OSError, ValueError):
        return load_json(path, Record)
    return None


def settings_of(params: Any) -> dict[str, Any]:
    settings = {name: value for name, value in params.items() if name != "code"}
    return json.loads(json.dumps(settings, default=dataclasses.asdict))


def why_outdated(record: Record | None, params: Any, inputs: Sequence[str], outputs: Sequence[str]) -> str | None:
    if record is None:
        return "No record says what made its output"
    settings = settings_of(params)
    for name in sorted(settings.keys() | record.settings.keys()):
        # As text, since Python takes 1 and 1.0 for equal, and a compiled density does not.
        if json.dumps(settings.get(name), sort_keys=True) != json.dumps(record.settings.get(name), sort_keys=True):
            return f"Its output was made with other settings ({name})"
    if record.code != params.code.fingerprint:
        return "Its output was made by other code"
    if record.inputs != list(map(digest, inputs)):
        return "Its output was made from other inputs"
    for file, content in record.files_read.items():
        if content_of(file) != content:
            return f"Its output was made from other inputs ({file})"
    if record.outputs != list(map(digest, outputs)):
        return "Its output is missing, or is not the one that it made"
    return None
