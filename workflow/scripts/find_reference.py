from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.answers import find_reference
from geosss_workflow.studies.build import build_target, load_clouds


@script
def main(job: Snakemake) -> None:
    question, given = job.params.question, [WORKING_FOLDER / file for file in job.input.given]
    target = build_target(question.target, load_clouds(job.input.clouds))
    find_reference(question, target, *given).save(WORKING_FOLDER / job.output.reference)
