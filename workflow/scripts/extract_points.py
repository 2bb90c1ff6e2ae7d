from pathlib import Path
from typing import Any

from geosss.files.points import read_points
from geosss.files.storage import save_summary
from geosss_workflow.job import run
from geosss_workflow.records import digest


def main(job: Any) -> None:
    file = Path(job.input[0])
    about = {"file": file.name, "sha256": digest(file), "chain": job.params.chain}
    save_summary(job.output[0], {"points": read_points(file, job.params.chain)}, about)


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
