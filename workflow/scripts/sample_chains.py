import math
import warnings
from pkgutil import resolve_name

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.run import run_study


@script
def main(job: Snakemake) -> None:
    asked, chains = job.params.job, job.output.get("chains")
    target, goal = build_target(asked.target, load_clouds(job.input.clouds)), asked.success_above
    if job.params.find_goal:
        goal = resolve_name(job.params.find_goal)(target, goal)
    summary = run_study(asked, target, math.inf if goal is None else goal, WORKING_FOLDER / chains if chains else None)
    summary.save(WORKING_FOLDER / job.output.summary)
    for text in summary.warnings:
        warnings.warn(f"{asked.name}: {text}", stacklevel=1)
