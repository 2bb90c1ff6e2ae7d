"""How Snakemake learns that a result is outdated, which the times of files alone cannot tell it.

Each rule has one more input, its trigger. While the job's record agrees with what is asked for, the trigger is
ancient. Otherwise it is written afresh, and Snakemake runs the job as it would for any input that is new.

Snakemake may ignore an exception from an input function, and then keeps the old output. So none leaves this module:
a check that fails means outdated, and anything else ends the run.
"""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from geosss_workflow.launch import forces_any
from geosss_workflow.provenance import forcing
from geosss_workflow.provenance.density_check import DensityCheck
from geosss_workflow.provenance.history import History, entry_name
from geosss_workflow.provenance.job_files import JobFiles, flattened, is_shipped, recorded
from geosss_workflow.provenance.ownership import foreign_files, refusal
from geosss_workflow.provenance.records import Record, all_records, has_its_outputs, load_record, why_unfit
from geosss_workflow.undocumented import local_copy


@dataclass(frozen=True)
class Outdated:
    rule: str
    output: str  # its first
    params: Mapping[str, Any]
    is_in_history: bool = False  # unless a user's density has changed, which its job will find out


@dataclass
class _Check:
    """What the planning found out about one job."""

    files: JobFiles
    script: str
    params: Mapping[str, Any]
    record: Record | None = None
    why_outdated: str | None = None
    will_run: bool = True  # even if the user forces nothing


class _Wildcards(dict[str, str]):
    """Wildcards that a rule's functions can read as attributes, like Snakemake's own."""

    __getattr__ = dict.__getitem__


class Triggers:
    def __init__(self, workflow: Any, rules: Any, say: Callable[[str], None], is_module: bool) -> None:
        self._workflow = workflow
        self._rules = rules
        self._say = say
        self._is_module = is_module
        self._checks: dict[str, _Check] = {}  # by the job's name
        self._planned: dict[Path, JobFiles] = {}  # the jobs behind this run's targets, by their triggers
        self._remade: set[Path] = set()  # the outputs of the jobs that will run
        self._densities: DensityCheck | None = None
        self.scripts: dict[str, str] = {}  # by the rule's name
        self.outdated: dict[Path, Outdated] = {}  # among the planned jobs, by their triggers
        forcing.name_this_run(forces_any(sys.argv))

    def of(self, rule_name: str, wildcards: Mapping[str, str]) -> Path:
        """Return the trigger of this rule's job, which is then among the `outdated` if the job has to run."""
        try:
            check = self._check(rule_name, _Wildcards(wildcards.items()))
            if check.files.trigger not in self._planned:
                self._planned[check.files.trigger] = check.files
                self._plan(check, rule_name, wildcards)
        except Exception as error:
            sys.exit(f"The rule {rule_name} cannot be planned. {type(error).__name__}: {error}")
        return check.files.trigger

    def will_run(self, rule_name: str, **wildcards: str) -> bool:
        return self._check(rule_name, _Wildcards(wildcards)).will_run

    def work_ahead(self, is_forced: bool) -> list[Mapping[str, Any]]:
        """Return the params of each job that will run. One that will take its results from the history has none."""
        work = []
        for check in (self._checks[files.name] for files in self._planned.values()):
            if is_forced:
                work.append(check.params)
            elif check.will_run:
                earlier = History(check.files).candidates(check.script, check.params).values()
                work.append({} if any(record.density is None for record in earlier) else check.params)
        return work

    def rescue_results(self) -> None:
        """Before any job starts, add to the history what the planned jobs could replace and it does not hold yet."""
        for files in self._planned.values():
            History(files).rescue()

    def _check(self, rule_name: str, wildcards: _Wildcards) -> _Check:
        rule = getattr(self._rules, rule_name)
        name = str(rule.output.record).rpartition("/records/")[2].removesuffix(".json").format(**wildcards)
        if name not in self._checks:
            outputs = {key: self._local(file, wildcards) for key, file in recorded(rule.output).items()}
            log = Path(str(rule.log[0]).format(**wildcards))
            files = JobFiles(name, [], outputs, self._local(rule.output.record, wildcards), log)
            check = self._checks[name] = _Check(files, self.scripts[rule_name], {})
            try:
                self._complete(check, rule, wildcards)
            except Exception as error:
                check.why_outdated = f"could not be checked ({type(error).__name__}: {error})"
            if check.will_run:
                self._remade.update(outputs.values())
        return self._checks[name]

    def _complete(self, check: _Check, rule: Any, wildcards: _Wildcards) -> None:
        check.params = _evaluated(rule.params, wildcards)
        inputs = flattened(_evaluated(recorded(rule.input), wildcards))
        check.files = replace(check.files, inputs=[self._local(file, wildcards) for file in inputs])
        check.record = load_record(check.files.record)
        check.why_outdated = self._why_outdated(check)
        check.will_run = bool(check.why_outdated) or self._has_new_input(check.files)

    def _why_outdated(self, check: _Check) -> str | None:
        record, files = check.record, check.files
        if record is None:
            return "has no record that this version can check"
        if why := why_unfit(record, check.script, check.params, files.inputs):
            return why
        if not has_its_outputs(record, files):
            return "is missing, or is not what its job made"
        if record.density is None:
            return None
        self._densities = self._densities or DensityCheck(each.density for each in all_records(files.results))
        return self._densities.why_changed(record.density)

    def _has_new_input(self, files: JobFiles) -> bool:
        """Return whether Snakemake will run a job that is current, for the sake of an input that is not ancient."""
        if self._remade.intersection(files.inputs):
            return True
        if not self._is_module:
            return False
        made = min(path.stat().st_mtime for path in (*files.outputs.values(), files.record))
        return any(path.stat().st_mtime > made for path in files.inputs if not is_shipped(path))

    def _plan(self, check: _Check, rule_name: str, wildcards: Mapping[str, str]) -> None:
        files = check.files
        if check.why_outdated and (foreign := foreign_files(files)):
            sys.exit(refusal(foreign))
        if self._is_module:  # Snakemake does not call a module's onstart
            History(files).rescue()

        files.trigger.parent.mkdir(parents=True, exist_ok=True)
        if check.why_outdated or not files.trigger.exists():
            files.trigger.write_text(f"{time.time_ns()}\n")  # Snakemake ignores a newer file whose checksum it knows
        if check.record and not check.will_run:
            forcing.note_as_current(files, entry_name(check.record))
        if check.why_outdated:
            first_output = next(iter(files.outputs.values()))
            history = History(files)
            is_in_history = any(
                each != check.record for each in history.candidates(check.script, check.params).values()
            )
            self.outdated[files.trigger] = Outdated(rule_name, str(first_output), check.params, is_in_history)
            if first_output.exists():
                self._say(f"{first_output} {check.why_outdated}.")
            if is_in_history:
                self._say(
                    f"{history.folder} has a result of these settings and this code, which its job will try first."
                )
            _date_before(files.trigger, [*files.outputs.values(), files.record])

    def _local(self, pattern: Any, wildcards: _Wildcards) -> Path:
        with contextlib.suppress(Exception):  # a file that its storage does not deliver counts as missing
            return Path(local_copy(self._workflow, pattern, wildcards))
        return Path(str(pattern).format(**wildcards))


def _evaluated(named: Mapping[str, Any], wildcards: _Wildcards) -> dict[str, Any]:
    return {name: value(wildcards) if callable(value) else value for name, value in named.items()}


def _date_before(trigger: Path, outputs: list[Path]) -> None:
    """Mend the date of an outdated output from the future or from 1970, which Snakemake would take for current."""
    for output in filter(Path.exists, outputs):
        if not 0 < output.stat().st_mtime < trigger.stat().st_mtime:
            os.utime(output, (1, 1))
            if output.is_dir():
                _date_before(trigger, list(output.iterdir()))
