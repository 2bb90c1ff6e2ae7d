"""Provide a PDB entry, from disk or from the archive."""

from pathlib import Path

from geosss.storage import write_text
from geosss_structures.files.archive import download_entry, read_entry
from geosss_workflow.job import Snakemake, script


@script
def main(job: Snakemake) -> None:
    code, archive = job.params.code, job.config["structures"]
    if job.input.on_disk:
        text = read_entry(code, Path(job.input.on_disk[0]))
    else:
        text = download_entry(
            code, archive["url"], archive["timeout"], archive["retries"], Path(archive["folder"]).resolve()
        )
    write_text(job.output.structure, text)
