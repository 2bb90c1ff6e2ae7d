from typing import Any

from geosss_workflow.claims.verdicts import VERDICTS, Verdicts, tally
from geosss_workflow.diagnostics import comparison, load_diagnoses
from geosss_workflow.job import run
from geosss_workflow.page import write_section
from geosss_workflow.stored import load_json
from geosss_workflow.tables import Table


def main(job: Any) -> None:
    figures = job.params.figures
    write_section(
        job,
        pictures=dict(zip((figure.name for figure in figures), job.input.pictures, strict=True)),
        figures=figures,
        table=job.params.table,
        times=load_json(job.input.times, Table) if job.params.table else None,
        verdicts=load_json(job.input.verdicts, Verdicts) if job.input.get("verdicts") else None,
        verdict_names=VERDICTS,
        tally=tally,
        labels={each.name: each.label for each in (*figures, job.params.table) if each},
        diagnoses=load_diagnoses(job.input.diagnostics, every_variant=True),
        comparison=comparison,
    )


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
