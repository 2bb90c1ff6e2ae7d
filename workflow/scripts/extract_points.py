"""Read the Cα atoms or other points of a structure."""

import warnings
from pathlib import Path

from geosss.storage import save_summary
from geosss_structures.files.points import read_points
from geosss_workflow.job import Snakemake, script
from geosss_workflow.provenance.contents import digest


@script
def main(job: Snakemake) -> None:
    file = Path(job.input.structure[0])
    with warnings.catch_warnings(record=True) as caught:  # for the page, since a later run would not repeat them
        points = read_points(file, job.params.chain)
    remarks = [str(each.message) for each in caught]
    about = {"file": file.name, "sha256": digest(file), "chain": job.params.chain, "warnings": remarks}
    save_summary(job.output.points, {"points": points}, about)
    for text in remarks:
        warnings.warn(text, stacklevel=1)
