"""Run the sampling jobs of one part of the second look."""

import math

from geosss_workflow.job import Snakemake, script
from geosss_workflow.settling.part_file import save_part
from geosss_workflow.settling.parts import Parts
from geosss_workflow.stored import load_json
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.run import run_study


@script
def main(job: Snakemake) -> None:
    summaries = []
    for asked in load_json(job.input.plan, Parts).jobs[job.params.part - 1]:
        print(f"{asked.name}: {asked.chains:,} chains of {asked.draws:,} draws", flush=True)
        clouds = load_clouds(job.input.clouds) if asked.target.kind == "registration" else []
        summaries.append(run_study(asked, build_target(asked.target, clouds), float(asked.success_above or math.inf)))
    save_part(job.output.summaries, summaries)
