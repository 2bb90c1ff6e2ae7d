"""How a job learns that the user forced it, as with --forceall, so that it takes nothing from the history.

Snakemake does not tell a job why it runs. So the planning leaves a note for each job that it finds current. If that
job runs all the same, it was forced. The note names the run, whose jobs inherit that name through the environment.

Snakemake also runs a job again if it did not see it end, as when it died before the job did. That result is whole.
So the notes count only in a run whose command line forces something.
"""

import os
import uuid
from pathlib import Path

from geosss_workflow.provenance.job_files import JobFiles

_VARIABLE = "GEOSSS_RUN"
_UNFORCED = "unforced"  # the name of every run that forces nothing


def name_this_run(forces_any: bool) -> None:
    """Name the run, unless this is the Snakemake process of a cluster's job, which belongs to a run that has a name."""
    os.environ.setdefault(_VARIABLE, uuid.uuid4().hex if forces_any else _UNFORCED)


def note_as_current(files: JobFiles, entry_name: str) -> None:
    if os.environ[_VARIABLE] != _UNFORCED:
        _note(files).write_text(f"{os.environ[_VARIABLE]} {entry_name}")


def forced_from(files: JobFiles) -> str | None:
    """Return the name in the history of the result that this run found current, if it did."""
    if not _note(files).is_file():
        return None
    run, _, entry_name = _note(files).read_text().partition(" ")
    return entry_name if run == os.environ.get(_VARIABLE) else None


def _note(files: JobFiles) -> Path:
    return files.trigger.with_name("current")
