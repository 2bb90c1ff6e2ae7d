from pathlib import Path
from typing import Any

from geosss.files.archive import download_entry, read_entry
from geosss.files.storage import write_text
from geosss_workflow.job import run


def main(job: Any) -> None:
    code, archive = job.wildcards.code, job.config["structures"]
    if job.input:
        text = read_entry(code, Path(job.input[0]))
    else:
        text = download_entry(
            code, archive["url"], archive["timeout"], archive["retries"], Path(archive["folder"]).resolve()
        )
    write_text(job.output[0], text)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
