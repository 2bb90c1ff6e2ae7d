"""Where the files of one job are. Snakemake's process and the job itself both describe them in this way."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geosss_workflow import WORKFLOW
from geosss_workflow.provenance.contents import output_digest

TRIGGER_FOLDER = Path(".snakemake", "triggers")
# Which sections the page has as inputs depends on the targets. Its record lists them as files that it read.
_UNRECORDED = ("trigger", "record", "sections")


@dataclass(frozen=True)
class JobFiles:
    name: str  # the record's path under records/, such as "chains/mixture/fixed/shrink"
    inputs: list[Path]
    outputs: Mapping[str, Path]  # by their names in the rule, without the record
    record: Path
    log: Path

    @property
    def results(self) -> Path:
        return self.record.parents[len(Path(self.name).parts)]

    @property
    def trigger(self) -> Path:
        return TRIGGER_FOLDER / self.name / "trigger"

    def asks_for(self, output: str) -> bool:
        """Return whether the rule has the output that a record names so, or the folder that holds it."""
        return output.partition("/")[0] in self.outputs

    def existing_outputs(self) -> dict[str, Path]:
        """Return the output files that exist. A file in an output folder is named as in "linked/claims.csv"."""
        found: dict[str, Path] = {}
        for name, path in self.outputs.items():
            if path.is_dir():
                files = [file for file in sorted(path.rglob("[!.]*")) if not file.is_dir()]
                found |= {f"{name}/{file.relative_to(path).as_posix()}": file for file in files}
            elif path.exists() or path.is_symlink():
                found[name] = path
        return found

    def output_digests(self) -> dict[str, str]:
        return {name: output_digest(path) for name, path in self.existing_outputs().items()}


def is_shipped(path: str | Path) -> bool:
    """Return whether an input is a template or a structure of ours, which the rules name by their absolute paths."""
    return any(Path(path).is_relative_to(folder) for folder in (WORKFLOW, WORKFLOW.parent / "data"))


def recorded(named: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of a rule's named inputs or outputs whose digests go into the record."""
    return {name: files for name, files in named.items() if name not in _UNRECORDED}


def flattened(named: Mapping[str, Any]) -> list[Any]:
    """Return the files of a rule's named inputs in one list."""
    return [file for files in named.values() for file in ([files] if isinstance(files, str) else files)]
