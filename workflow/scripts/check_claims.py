"""Judge the paper's claims, and write the verdicts with the numbers behind them."""

import dataclasses

from geosss_workflow.claims.first_look import FirstLook
from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.values import ClaimValue, claim_values
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json


@script
def main(job: Snakemake) -> None:
    paper, labels, ours = job.params.paper, job.params.labels, FirstLook.load(job).ours
    verdicts = judge_paper(paper, ours, labels)
    write_csv(job.output.csv, verdicts.rows())
    save_json(job.output.json, verdicts)
    columns = [field.name for field in dataclasses.fields(ClaimValue)]
    write_csv(job.output.numbers, [dataclasses.asdict(each) for each in claim_values(paper, ours, labels)], columns)
