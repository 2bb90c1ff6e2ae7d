from typing import Any

from geosss.files.storage import save_summary
from geosss.geometry.tessellation import rotation_grid
from geosss_workflow.job import run


def main(job: Any) -> None:
    save_summary(job.output[0], {"quaternions": rotation_grid(job.params.splits)}, {"splits": job.params.splits})


snakemake: Any  # Snakemake sets it
if __name__ == "__main__":
    run(main, snakemake)
