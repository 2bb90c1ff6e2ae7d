from typing import Any

from geosss_workflow.diagnostics import comparison, load_diagnoses
from geosss_workflow.job import run


def main(job: Any) -> None:
    comparison(load_diagnoses(job.input.diagnostics, every_variant=True)).write(job.output.md, job.output.tex)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
