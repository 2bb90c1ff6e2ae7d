from geosss_workflow import WORKING_FOLDER
from geosss_workflow.job import Snakemake, script
from geosss_workflow.leaderboard.answers import check_error, find_reference
from geosss_workflow.leaderboard.reference import Reference
from geosss_workflow.studies.build import build_target, load_clouds


@script
def main(job: Snakemake) -> None:
    question = job.params.question
    if job.input.given:
        reference = Reference.load(job.input.given[0], question.dim, question.ignore_sign)
    else:
        reference = find_reference(question, build_target(question.target, load_clouds(job.input.clouds)))
    check_error(question, reference)
    reference.save(WORKING_FOLDER / job.output.reference)
