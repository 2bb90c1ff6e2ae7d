"""Run all chains of one sampler at one setting, and summarise them."""

import math
import warnings
from pkgutil import resolve_name

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.density_probe import DensityProbe
from geosss_workflow.studies.run import run_study


@script
def main(job: Snakemake) -> DensityValues | None:
    asked = job.params.job
    chain_file = WORKING_FOLDER / job.output.chains if job.output.get("chains") else None
    target = build_target(asked.target, load_clouds(job.input.clouds))
    probe = DensityProbe(asked.target, target)
    goal = asked.success_above
    if job.params.find_goal:
        goal = resolve_name(job.params.find_goal)(target, goal)
    summary = run_study(asked, target, math.inf if goal is None else goal, chain_file, probe.observe)
    summary.save(WORKING_FOLDER / job.output.summary)
    for text in summary.warnings:
        warnings.warn(f"{asked.name}: {text}", stacklevel=1)
    probe.add_draws()
    return probe.values
