from typing import Any

from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.diagnostics import Diagnosis, Diagnostics, diagnose
from geosss_workflow.studies.summary import Summary


def row(each: Diagnosis) -> dict[str, Any]:
    job = each.job
    return {
        "setting": job.setting,
        "sampler": job.sampler,
        "option": job.swept_option,
        "option_value": each.option_value,
        "chains": job.chains,
        "draws": job.draws,
        **{name: value for name, value in vars(each).items() if name not in ("job", "look", "variant", "is_best")},
    }


@script
def main(job: Snakemake) -> None:
    summaries = map(Summary.load, job.input.runs)
    diagnoses = [each for summary in summaries for each in diagnose(summary, job.params.looks[summary.job.sampler])]
    write_csv(job.output.csv, [row(each) for each in diagnoses if each.is_best])
    save_json(job.output.json, Diagnostics(diagnoses))
