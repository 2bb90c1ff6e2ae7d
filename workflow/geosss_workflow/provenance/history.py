"""Earlier results, kept under history/ so that a rerun loses none, and going back samples nothing.

Snakemake deletes a job's outputs before it starts the job. So a job that samples adds hard links to its outputs to
the history as soon as it has finished. They take no space until the outputs are replaced.
"""

import contextlib
import os
import shutil
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from geosss_workflow.provenance.contents import data_digest
from geosss_workflow.provenance.density_check import DensityCheck
from geosss_workflow.provenance.job_files import JobFiles
from geosss_workflow.provenance.records import Record, has_its_outputs, load_record, why_unfit

_COSTLY = ("chains", "baselines", "references", "grid", "settle")  # the jobs under these records/ have a history
_MOST_ENTRIES = 5  # of one job, besides the paper's own runs and the results of other releases
_RECORD = "job.record.json"  # no output has such a name


class History:
    """The earlier results of one job. Each is an entry: a folder with the outputs and their record."""

    def __init__(self, files: JobFiles) -> None:
        self._files = files
        self._is_costly = Path(files.name).parts[0] in _COSTLY
        self.folder = files.results / "history" / files.name

    def record_files(self) -> list[Path]:
        """Return the record of each entry, starting with the one that was used last."""
        records = self.folder.glob(f"[!.]*/{_RECORD}")
        return sorted(records, key=lambda record: record.parent.stat().st_mtime_ns, reverse=True)

    def add(self, record: Record) -> None:
        """Keep the results that the job has just made, and drop the entries that are then too many."""
        if self._is_costly:
            self._link_into(self.folder / entry_name(record))
            self._prune()

    def rescue(self) -> None:
        """Keep the results in place unless they are kept already, as after the history was cleared.

        Those that have no record of this release are kept for good, whatever the job. So is a record with an output
        that the rule no longer has, such as a figure's SVG: that file stays, and only this record shows it to be ours.
        """
        record = load_record(self._files.record)
        if not self._files.existing_outputs():
            return
        if record and not self._is_costly and all(map(self._files.asks_for, record.outputs)):
            return
        name = entry_name(record) if record else f"unverified-{data_digest(self._files.output_digests())[:12]}"
        if not (self.folder / name).exists():
            self._link_into(self.folder / name)

    def candidates(self, script: str, params: Mapping[str, Any]) -> dict[Path, Record]:
        """Return the entries that are what the job would make now, provided that a user's density is unchanged."""
        found = {}
        for path in self.record_files():
            with contextlib.suppress(Exception):  # an entry that cannot be checked is not used
                record = load_record(path)
                if record is None or why_unfit(record, script, params, self._files.inputs):
                    continue
                if has_its_outputs(record, self._files_in(path.parent)):
                    found[path.parent] = record
        return found

    def restore(self, script: str, params: Mapping[str, Any], forced_from: str | None) -> bool:
        """Put an entry in the place of the job's outputs if one fits, and return whether one did.

        If the entry named `forced_from` fits, the user has asked to make that very result again, and none is restored.
        """
        candidates = self.candidates(script, params)
        check = DensityCheck(record.density for record in candidates.values())
        entries = [entry for entry, record in candidates.items() if not check.why_changed(record.density)]
        if not entries or forced_from in [entry.name for entry in entries]:
            return False
        _link_all(self._files_in(entries[0]), self._files)
        entries[0].touch()
        return True

    def _files_in(self, entry: Path) -> JobFiles:
        outputs = {name: entry / path.name for name, path in self._files.outputs.items()}
        return replace(self._files, outputs=outputs, record=entry / _RECORD)

    def _link_into(self, entry: Path) -> None:
        """Make the entry under another name first, so that it is whole or absent."""
        partial = entry.with_name(f".partial-{entry.name}")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        _link_all(self._files, self._files_in(partial))
        shutil.rmtree(entry, ignore_errors=True)
        partial.rename(entry)

    def _prune(self) -> None:
        records = {path.parent: load_record(path) for path in self.record_files()}
        entries = [entry for entry, record in records.items() if record and not record.settings.get("is_papers_own")]
        for entry in entries[_MOST_ENTRIES:]:
            shutil.rmtree(entry)


def entry_name(record: Record) -> str:
    """Return a digest of all that decides a result. A run that repeats another exactly takes that one's place."""
    density = record.density and vars(record.density)
    causes = [record.settings, record.code, record.inputs, record.files_read, density]
    return data_digest([*causes, sorted(record.outputs)])[:12]


def _link_all(source: JobFiles, destination: JobFiles) -> None:
    pairs = [(path, destination.outputs[name]) for name, path in source.outputs.items()]
    for old, new in [*pairs, (source.record, destination.record)]:
        if old.is_file():
            try:
                os.link(old, new)
            except OSError:  # this file system has no hard links
                shutil.copyfile(old, new)
