"""All that we use of Snakemake's undocumented parts. tests/test_internals.py says which of them an upgrade broke."""

import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from snakemake import report
from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.jobs import Reason
from snakemake.script import PythonScript
from snakemake.settings.types import DeploymentMethod
from snakemake.shell import shell

from geosss_workflow.records import Code, load_record, why_outdated

_DEFAULT_RATE_LIMIT = (100, 1)  # jobs, seconds


class _RecordedReason(Reason):
    """Why one of our jobs runs. Snakemake's own evidence, which is files' times and .snakemake/, is left out."""

    def __init__(self, outdated: str | None) -> None:
        super().__init__()
        self._outdated = outdated

    def __bool__(self) -> bool:
        return (
            bool(self._outdated or self.forced or self.missing_output or self.updated_input_run) and not self.finished
        )

    def __str__(self) -> str:
        return super().__str__() or self._outdated or ""

    def get_names(self) -> Iterator[str]:
        yield from list(super().get_names()) or ["the record of what made the output differs, or is missing"]


@functools.cache
def judge_jobs_by_their_records() -> None:
    """For the rules that have a `Code` among their params. Those of a workflow around ours are left alone."""
    update_needrun, finish = DAG.update_needrun, DAG.finish

    async def with_records(dag: Any, *args: Any, **options: Any) -> None:
        fetch = functools.cache(_fetch)
        for job in dag.jobs if dag.workflow.is_main_process else ():
            if _is_ours(job) and not isinstance(dag.reason(job), _RecordedReason):
                dag._reason[job] = _RecordedReason(_why_outdated(job, fetch))
        await update_needrun(dag, *args, **options)

    async def with_new_record(dag: Any, finished: Any, *args: Any, **options: Any) -> Any:
        """The page reads the records, and a job on another machine has left its own in the storage."""
        if dag.workflow.is_main_process and not dag.workflow.local_exec:
            for job in filter(_is_ours, finished.jobs if finished.is_group() else [finished]):
                _fetch(job.log.record)
        return await finish(dag, finished, *args, **options)

    DAG.update_needrun, DAG.finish = with_records, with_new_record  # type: ignore[method-assign, assignment]


@functools.cache
def refuse_outdated_reports() -> None:
    """--report would put today's captions under whatever pictures it finds."""
    auto_report = report.auto_report

    async def if_up_to_date(dag: Any, *args: Any, **options: Any) -> None:
        outdated = (file for job in filter(_is_ours, dag.needrun_jobs()) for file in job.output)
        if shown := next((file for file in outdated if "report" in file.flags), None):
            raise WorkflowError(f"{shown} is not up to date: run the same command without --report first.")
        await auto_report(dag, *args, **options)

    report.auto_report = if_up_to_date  # type: ignore[assignment]


def _is_ours(job: Any) -> bool:
    return "code" in job.rule.params.keys() and isinstance(job.params.code, Code)  # noqa: SIM118


def _why_outdated(job: Any, fetch: Callable[[Any], None]) -> str | None:
    fetch(job.log.record)
    record = load_record(job.log.record)
    for file in (*job.input, *job.output) if record else ():
        fetch(file)
    return why_outdated(record, job.params, job.input, job.output)


def _fetch(file: Any) -> None:
    """Make the local copy of a file in storage what the storage holds, whatever their times."""
    if stored := getattr(file, "flags", {}).get("storage_object"):
        stored.local_path().unlink(missing_ok=True)
        if stored.exists():
            stored.local_path().parent.mkdir(parents=True, exist_ok=True)
            stored.retrieve_object()


def earlier_output(rule: Any, path: str) -> str:
    """Where to read a file that is no input of any job: under this rule's module's prefix, or from the storage."""
    file = rule.rule.apply_path_modifier(path, rule.rule.output_modifier, property="output")
    _fetch(file)
    return str(file)


def name_script(rule: Any, script: str) -> None:
    """For a rule whose `script:` is a template, which --report and the archive of sources cannot fill in."""
    rule.rule.script = script


def asked_for(workflow: Any, rule: Any) -> bool:
    """Whether the command line names this rule."""
    return rule.rule.name in workflow.dag_settings.targets


def config_sources(workflow: Any) -> tuple[list[Path], list[str]]:
    """The config's files, in the order in which they count, and what followed --config."""
    given = list(workflow.config_settings.configfiles)
    declared = [Path(file) for file in workflow.configfiles if file not in given]
    return declared + given, list(workflow.config_settings.config_args or ())


def uses_conda(workflow: Any) -> bool:
    return DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method


def extend_shell_prefix(commands: str) -> None:
    shell._process_prefix = f"{shell._process_prefix or 'set -euo pipefail;'} {commands}"


def local_jobs(workflow: Any) -> list[Any]:
    """The jobs that are about to run, if that is on this machine."""
    return list(workflow.dag.needrun_jobs()) if workflow.local_exec else []


def limit_memory(workflow: Any, megabytes: int) -> None:
    """As --resources mem_mb does, unless that was given."""
    for budget in (workflow.scheduler.global_resources, workflow.scheduler.resources):
        budget.setdefault("mem_mb", megabytes)


def stop_polling(workflow: Any) -> None:
    """For the sake of the rate limit, every job that ends makes the scheduler wake once more in each later second."""
    limiter = workflow.scheduler.job_rate_limiter
    if limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_RATE_LIMIT:
        workflow.scheduler.job_rate_limiter = None


def run_scripts_with(runner: Callable[[str, str], bool]) -> None:
    """`runner` gets a script and its folder for temporary files, and says whether it ran it.

    It is asked only about those of our jobs that Snakemake would run in its own Python and folder, on one thread.
    """
    execute_script = PythonScript.execute_script

    def with_runner(script: Any, fname: str, edit: bool = False) -> None:
        surroundings = (script.conda_env, script.container_img, script.env_modules, script.shadow_dir)
        is_plain = script.threads == 1 and not any(surroundings) and script.bench_record is None
        if not (is_plain and isinstance(script.params.get("code"), Code) and runner(fname, script.resources.tmpdir)):
            execute_script(script, fname, edit)

    PythonScript.execute_script = with_runner  # type: ignore[method-assign, assignment]
