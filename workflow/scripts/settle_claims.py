"""Judge the open claims again on the second look's chains, and write those verdicts beside the first."""

from geosss_workflow.claims.first_look import FirstLook
from geosss_workflow.claims.verdicts import Verdicts
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.settling.open_claims import open_claims
from geosss_workflow.settling.part_file import load_part
from geosss_workflow.settling.reruns import Reruns
from geosss_workflow.settling.second_look import FreshChains, SecondLook
from geosss_workflow.settling.settled import COLUMNS
from geosss_workflow.stored import load_json, save_json


@script
def main(job: Snakemake) -> None:
    paper, first = job.params.paper, FirstLook.load(job)
    claims = open_claims(paper, first.ours)
    reruns = Reruns(paper, job.params.jobs, first.summaries, claims)
    fresh = FreshChains(paper, [summary for file in job.input.fresh for summary in load_part(file)], first.baselines)
    second_look = SecondLook(paper, reruns, first.ours, fresh, job.params.labels)
    settled = second_look.settle(load_json(job.input.verdicts, Verdicts), claims)
    write_csv(job.output.csv, settled.rows(), COLUMNS)
    save_json(job.output.json, settled)
