"""Join the sections into index.html."""

from pathlib import Path

from geosss.storage import write_text
from geosss_workflow.job import Snakemake, script
from geosss_workflow.reporting.page import render


@script
def main(job: Snakemake) -> None:
    sections = {name: Path(file).read_text(encoding="utf-8") for name, file in job.params.sections.items()}
    page = render(job.input.template[0], sections=sections, left_out=job.params.left_out, command=job.params.command)
    write_text(job.output.page, page)
