"""Write a study's ESS, R-hat and costs, with a row for each setting and sampler."""

from typing import Any

from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.tables import write_csv
from geosss_workflow.stored import save_json
from geosss_workflow.studies.diagnostics import Diagnosis, Diagnostics, diagnose
from geosss_workflow.studies.summary import Summary

_NO_COLUMNS = ("job", "look", "variant", "is_best", "is_near_best")


def row(each: Diagnosis, others: list[Diagnosis]) -> dict[str, Any]:
    job = each.job
    near = [f"{other.option_value:g}" for other in others if other.job is job and other.is_near_best]
    return {
        "setting": job.setting,
        "sampler": job.sampler,
        "option": job.swept_option,
        "option_value": each.option_value,
        "chains": job.chains,
        "draws": job.draws,
        **{name: value for name, value in vars(each).items() if name not in _NO_COLUMNS},
        "values_near_best": " ".join(near),
    }


@script
def main(job: Snakemake) -> None:
    summaries = map(Summary.load, job.input.runs)
    diagnoses = [each for summary in summaries for each in diagnose(summary, job.params.looks[summary.job.sampler])]
    write_csv(job.output.csv, [row(each, diagnoses) for each in diagnoses if each.is_best])
    save_json(job.output.json, Diagnostics(diagnoses))
