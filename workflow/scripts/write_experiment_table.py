from typing import Any

from geosss_workflow.diagnostics import comparison, load_diagnoses
from geosss_workflow.job import run


def main(job: Any) -> None:
    table = comparison(load_diagnoses(job.input.diagnostics, every_variant=True))
    table.write(job.output.md, job.output.tex, is_wide=True)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
