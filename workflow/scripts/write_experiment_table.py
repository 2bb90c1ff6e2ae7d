"""Write the table that compares an experiment's samplers."""

from geosss_workflow.job import Snakemake, script
from geosss_workflow.studies.diagnostics import comparison, load_diagnoses


@script
def main(job: Snakemake) -> None:
    table = comparison(load_diagnoses(job.input.diagnostics, every_variant=True))
    table.write(job.output.md, job.output.tex, is_wide=True)
