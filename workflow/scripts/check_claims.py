import json
from typing import Any

from geosss.files.storage import load_summary
from geosss_workflow.claims.quantities import Quantities
from geosss_workflow.claims.rules import judge
from geosss_workflow.job import run
from geosss_workflow.results import load_runs, write_csv


def main(job: Any) -> None:
    baselines, survey = map(load_summary, job.input.baselines), load_summary(job.input.survey)
    quantities = Quantities(load_runs(job), baselines, survey, json.loads(job.params.departures))
    write_csv(job.output[0], [judge(claim, quantities) for claim in json.loads(job.params.claims)])


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
