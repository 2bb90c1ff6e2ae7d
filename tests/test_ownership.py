"""The workflow replaces only the files that it made."""

import hashlib
import json
from dataclasses import replace

import pytest

from geosss_workflow.provenance.history import History
from geosss_workflow.provenance.job_files import JobFiles
from geosss_workflow.provenance.ownership import LOG_HEADING, foreign_files
from geosss_workflow.provenance.records import Record, Usage
from geosss_workflow.stored import save_json

from conftest import Workflow

RECORD = json.dumps({"format_version": 1, "outputs": [hashlib.sha256(b"ours").hexdigest()]})
FINISHED = {"records/job.json": RECORD, "job.log": "", "benchmarks/job.tsv": "s\th:m:s"}
FAILED = {"job.log": f"{LOG_HEADING}\nTraceback"}


@pytest.mark.parametrize(
    ("present", "foreign"),
    [
        ({}, []),
        ({"out.csv": "theirs"}, ["out.csv"]),
        ({"out.npz": "theirs"}, ["out.npz"]),
        ({"job.log": "their notes", "records/job.json": "{}"}, ["records/job.json", "job.log"]),
        (FINISHED | {"out.csv": "ours", "linked/a/b.pdf": "ours", "linked/.DS_Store": ""}, []),
        (FINISHED | {"out.csv": "ours, edited"}, ["out.csv"]),
        (FINISHED | {"linked/notes.txt": "theirs"}, ["linked/notes.txt"]),
        (FINISHED | {"out.npz": "cut sh"}, []),
        (FINISHED | {"records/job.json": "{", "out.csv": "ours"}, []),
        (FAILED | {"out.csv": "put there after a download failed"}, ["out.csv"]),
        (FAILED | {"out.csv": "ours", "history/job/entry/job.record.json": RECORD}, []),
        ({"job.log": LOG_HEADING, "out.csv": "left by a job that was killed"}, []),
    ],
)
def test_a_file_is_ours_if_a_record_or_the_log_says_so(tmp_path, present, foreign):
    for name, text in present.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    outputs = {name: tmp_path / name for name in ("out.csv", "out.npz", "linked")}
    files = JobFiles("job", [], outputs, tmp_path / "records/job.json", tmp_path / "job.log")
    assert foreign_files(files) == [tmp_path / name for name in foreign]


def test_a_format_that_was_dropped_for_one_run_is_still_ours(tmp_path):
    def run(files):
        assert foreign_files(files) == []
        History(files).rescue()
        for path in files.outputs.values():
            path.unlink(missing_ok=True)
            path.write_text(f"{path.name} of {list(files.outputs)}")
        nothing = {key: {} for key in ("settings", "code", "given_files", "files_read", "versions")}
        outputs = files.output_digests()
        save_json(
            files.record, Record(script="", inputs=[], density=None, outputs=outputs, usage=Usage(0, 0), **nothing)
        )

    (tmp_path / "records").mkdir()
    pdf, svg = tmp_path / "figure.pdf", tmp_path / "figure.svg"
    both = JobFiles("figure", [], {"pdf": pdf, "svg": svg}, tmp_path / "records/figure.json", tmp_path / "figure.log")
    run(both)
    run(both)
    assert not (tmp_path / "history").exists()
    run(replace(both, outputs={"pdf": pdf}))
    run(both)
    svg.write_text("edited")
    assert foreign_files(both) == [svg]


@pytest.mark.parametrize("name", ["results/structures/1AKE.cif", "run1/config.yaml"])
def test_a_users_file_in_the_way_stops_the_run_before_any_job(tmp_path, name):
    path, results = tmp_path / name, name.partition("/")[0]
    path.parent.mkdir(parents=True)
    path.write_text(f"results: {results}\n")
    output = Workflow(tmp_path, config=path).run(fails=True)
    assert f"This run would replace {name}," in output
    assert [each for each in (tmp_path / results).rglob("*") if each.is_file()] == [path]
    assert path.read_text() == f"results: {results}\n"
