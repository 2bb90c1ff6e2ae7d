"""Judge each of the paper's claims against our runs."""

from geosss_workflow.claims.judge import judge_paper
from geosss_workflow.claims.quantities import Estimator
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.summary import Summary
from geosss_workflow.studies.surveys import Baseline, Survey


@script
def main(job: Snakemake) -> None:
    summaries, survey = list(map(Summary.load, job.input.runs)), Survey.load(job.input.survey)
    baselines = {study: Baseline.load(job.input[study]) for study in ("mixture", "bingham_d10", "bingham_d50")}
    ours = Estimator(job.params.paper, summaries, baselines, survey, job.params.departures)
    verdicts = judge_paper(job.params.paper, ours, job.params.labels)
    write_csv(job.output.csv, verdicts.rows())
    save_json(job.output.json, verdicts)
