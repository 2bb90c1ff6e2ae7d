"""Make an even grid of rotations from the 600-cell."""

from geosss.geometry.tessellation import rotation_grid
from geosss.storage import save_summary
from geosss_workflow.job import Snakemake, script


@script
def main(job: Snakemake) -> None:
    save_summary(job.output.grid, {"quaternions": rotation_grid(job.params.splits)}, {"splits": job.params.splits})
