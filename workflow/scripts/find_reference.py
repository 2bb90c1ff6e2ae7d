"""Compute the known answer of a leaderboard's target, or check the one that the user gave."""

from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.answers import find_reference
from geosss_workflow.provenance.density_check import DensityValues
from geosss_workflow.studies.build import build_target, load_clouds
from geosss_workflow.studies.density_probe import DensityProbe


@script
def main(job: Snakemake) -> DensityValues | None:
    question, given = job.params.question, [WORKING_FOLDER / file for file in job.input.given]
    target = build_target(question.target, load_clouds(job.input.clouds))
    probe = DensityProbe(question.target, target)
    probe.add_start()
    find_reference(question, target, *given).save(WORKING_FOLDER / job.output.reference)
    return probe.values
