"""Evaluate the registration posterior on the grid of rotations."""

from geosss.storage import load_summary
from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.landscape import success_threshold, survey
from geosss_workflow.studies.streams import stream


@script
def main(job: Snakemake) -> None:
    seed, success_above = job.params.seed, job.params.success_above
    target = build_target(job.params.target, load_clouds(job.input.clouds))
    grid, threshold = load_summary(job.input.grid)["quaternions"], success_threshold(target, success_above)
    about = {"seed": seed, "target": job.params.target.about(), "success_above": success_above}
    survey(target, grid, threshold, stream(seed, "slice")).save(job.output.survey, about)
