"""Which of the files that a job would replace are not the workflow's own."""

from pathlib import Path

from geosss_workflow.provenance.contents import output_digest
from geosss_workflow.provenance.history import History
from geosss_workflow.provenance.job_files import JobFiles

LOG_HEADING = "The log of a geosss_workflow job"
_BENCHMARK_HEADING = "s\th:m:s"


def foreign_files(files: JobFiles) -> list[Path]:
    """Return the files in the job's places that the workflow did not write, or that were edited since."""
    record, log = _text(files.record), _text(files.log)
    has_record = '"format_version"' in record and '"outputs"' in record
    # The logs of earlier releases have no heading, but a traceback names our package, and a success left a benchmark.
    benchmark = files.results / "benchmarks" / f"{files.name}.tsv"
    has_run_here = has_record or "geosss_workflow" in log or _text(benchmark).startswith(_BENCHMARK_HEADING)
    outputs = list(files.existing_outputs().values())
    if not has_run_here:
        return outputs + [path for path in (files.record, files.log) if _text(path)]
    if not has_record and files.log.is_file() and "Traceback" not in log:
        return []  # the job was killed before it wrote its record, or the record was lost

    # The records are searched as text, so that those of every release count.
    vouched = record + "".join(map(_text, History(files).record_files()))
    changed = [path for path in outputs if f'"{output_digest(path)}"' not in vouched or not path.exists()]
    # Nobody edits an array file by hand. One that differs from its record is damaged, and is made again.
    return [path for path in changed if not (has_record and path.suffix == ".npz")]


def refusal(foreign: list[Path]) -> str:
    """Return the message with which the run ends."""
    return (
        f"This run would replace {', '.join(map(str, foreign))}, which the workflow did not write, or which was "
        "changed since. No job has run. Move it elsewhere, or delete it to have it made again, or choose another "
        "folder with --config results=DIR."
    )


def _text(path: Path) -> str:
    return path.read_text("utf-8", errors="replace") if path.is_file() else ""
