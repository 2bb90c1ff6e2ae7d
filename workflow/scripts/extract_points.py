from pathlib import Path

from geosss.files.storage import save_summary
from geosss_structures.files.points import read_points
from geosss_workflow.job import Snakemake, script
from geosss_workflow.provenance.contents import digest


@script
def main(job: Snakemake) -> None:
    file = Path(job.input.structure[0])
    about = {"file": file.name, "sha256": digest(file), "chain": job.params.chain}
    save_summary(job.output.points, {"points": read_points(file, job.params.chain)}, about)
